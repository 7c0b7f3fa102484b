"""This package writes each command's files, without losing any of the user's."""
