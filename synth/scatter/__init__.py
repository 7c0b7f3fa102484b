"""This package finds how a study or a built unit scatters. Begin with analysis.py, which chooses among the methods."""
