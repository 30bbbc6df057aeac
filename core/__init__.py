"""The hydrology. Nothing here imports QGIS or Qt."""
