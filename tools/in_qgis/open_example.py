"""Loads the example."""

from qgis.utils import plugins

plugins["floodenvelope"].interface.load_example()
