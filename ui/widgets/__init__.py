"""Widgets that need Qt but not QGIS."""
