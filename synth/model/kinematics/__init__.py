"""One mechanism: its formulas, and where its parts are."""
