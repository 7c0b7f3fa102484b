"""This package gives plots, and the SVG elements that drawings are written in."""
