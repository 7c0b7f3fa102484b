"""This package gives the words that tell a workshop how to make and assemble an instrument."""
