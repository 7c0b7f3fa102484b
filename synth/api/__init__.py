"""This package holds the public functions, one for each command. Each checks its arguments and calls the library."""
