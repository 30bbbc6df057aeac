"""The name, icons and translation that the toolbox and the windows share."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QIcon

NAME = "Flood Envelope"
RESOURCES = Path(__file__).parents[1] / "resources"


def tr(text: str) -> str:
    return QCoreApplication.translate("FloodEnvelope", text)


def icon_path(name: str) -> str:
    return str(RESOURCES / "icons" / f"{name}.svg")


def icon(name: str) -> QIcon:
    return QIcon(icon_path(name))
