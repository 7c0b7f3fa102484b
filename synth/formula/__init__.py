"""This package turns a formula's text into an expression graph, and finds its values, derivatives, bounds and
dimensions.

It knows nothing of mechanisms. Begin with expression.py.
"""
