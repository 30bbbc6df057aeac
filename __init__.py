"""Flood Envelope: regional flood frequency analysis, as a QGIS plugin and a Python package."""

from typing import Any

from .core import __version__ as __version__


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import is late so that the package works without QGIS."""
    from .plugin import FloodEnvelopePlugin

    return FloodEnvelopePlugin(iface)
