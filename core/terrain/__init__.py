"""Flow directions, snapping and catchments."""
