"""This package checks a design against its envelope, over the continuous range."""
