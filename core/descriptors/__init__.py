"""Catchment means and fractions, rainfall indices and kriging."""
