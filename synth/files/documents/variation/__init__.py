"""Tolerances and random variables, as specs and studies write them."""
