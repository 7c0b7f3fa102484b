"""A proved lower bound on a chain's utilisation, by branch and bound. Begin with branch_and_bound.py."""
