"""This package holds the analytical methods: series, coefficient matching and interpolation."""
