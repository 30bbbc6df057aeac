"""Descriptor sets, groups, homogeneity, cross-correlation and the index flood."""
