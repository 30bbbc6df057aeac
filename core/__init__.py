"""The hydrology. Nothing here imports QGIS or Qt."""

__version__ = "0.1.0"
