"""Errors, progress, column names, and the seam to rasters and GeoPackages."""
