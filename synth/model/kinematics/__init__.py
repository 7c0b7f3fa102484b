"""This package describes one mechanism: its formulas, and where its parts are."""
