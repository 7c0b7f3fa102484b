"""This package holds the curves of a spec: its characteristics and its envelope."""
