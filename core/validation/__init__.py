"""Simulated regions with a known truth, and comparisons of methods."""
