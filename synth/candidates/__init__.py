"""This package gives a chain the coordinates in which it is searched, and evaluates many candidates in one array."""
