"""This package proves a design's verdict in ball arithmetic."""
