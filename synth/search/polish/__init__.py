"""The local search takes each candidate to its nearest local minimum of the largest error."""
