"""This package reads the [envelope] table, with its limits of error and accuracy classes."""
