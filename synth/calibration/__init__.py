"""This package judges a built unit from its test sheet, and works out how to adjust it."""
