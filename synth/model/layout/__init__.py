"""This package lays a plane movement out in its case.

`footprints.py` gives each stage and each mesh as seen from the front, and
`movement.py` swings them about their shafts, for many candidates at once. `arrangement.py` chooses the layout of one
design, and `closing.py` sets the start angle with which the input's tip comes to its place.

A place in the plane is a complex number, x + iy, seen from the front with the pointer's shaft at 0.
"""
