"""This package gives the words for units that were tested at the bench."""
