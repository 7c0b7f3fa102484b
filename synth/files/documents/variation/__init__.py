"""This package reads tolerances and random variables, as specs and studies write them."""
