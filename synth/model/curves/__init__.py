"""The curves of a spec: its characteristics and its envelope."""
