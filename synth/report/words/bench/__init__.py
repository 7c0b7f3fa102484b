"""The words for units that were tested at the bench."""
