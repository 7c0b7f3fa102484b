"""This package prepares designs for building: it finds the best as built, its yield, and its rounded lengths."""
