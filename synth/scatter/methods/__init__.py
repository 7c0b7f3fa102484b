"""Each file here holds one way to find a mean, a standard deviation and pf, the probability of failure."""
