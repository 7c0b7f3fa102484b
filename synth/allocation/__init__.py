"""This package works back from a required yield to the cheapest tolerances, whole grades, or the best means."""
