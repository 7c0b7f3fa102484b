"""This package finds the best design of each chain, and ranks the chains."""
