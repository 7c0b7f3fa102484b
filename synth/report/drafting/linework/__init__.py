"""Each figure as lines, texts and placed dimensions."""
