"""L-moments, distributions and fits at one site."""
