"""From a DEM and rasters to described catchments."""

TITLE = "Catchments and descriptors"
