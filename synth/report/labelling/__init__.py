"""This package places the dimensions and notes of the page's drawing and of the workshop's."""
