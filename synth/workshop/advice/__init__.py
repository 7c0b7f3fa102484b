"""This package advises what to build: the simplest design that a workshop can make, and the tolerance it needs."""
