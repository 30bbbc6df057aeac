"""Agency files and tables, read into gauges and annual maxima, and their screening."""
