"""This package reads mechanism files, with their points and links."""
