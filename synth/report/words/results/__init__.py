"""The words for what a command found."""
