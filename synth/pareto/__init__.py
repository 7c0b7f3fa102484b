"""This package finds trade-offs: the Pareto front of the error against one other criterion.

It is not called tradeoff, since importing it would then hide the function synth.tradeoff.
"""
