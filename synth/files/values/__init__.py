"""This package reads one value as people type it: a number, its unit, and perhaps a tolerance."""
