"""This package gives each figure as lines, texts and placed dimensions."""
