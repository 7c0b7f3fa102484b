"""This package gives the words for what a command found."""
