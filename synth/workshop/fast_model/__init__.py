"""The first-order model of built units, which the search evaluates for many candidates at once."""
