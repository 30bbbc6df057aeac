"""The provider `floodenvelope`, which offers every algorithm in the groups' folders."""

from __future__ import annotations

import importlib
import pkgutil

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import Algorithm
from .appearance import NAME, icon, icon_path

GROUPS = ("study", "records", "terrain", "pooling", "envelope", "hazard", "national")


def algorithm_classes() -> list[type[Algorithm]]:
    found = []
    for group in (importlib.import_module(f".{name}", __package__) for name in GROUPS):
        for file in pkgutil.iter_modules(group.__path__):
            module = importlib.import_module(f".{file.name}", group.__name__)
            found += [
                value
                for value in vars(module).values()
                if isinstance(value, type)
                and issubclass(value, Algorithm)
                and value.__module__ == module.__name__
            ]
    return found


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "floodenvelope"

    def name(self) -> str:
        return NAME

    def icon(self) -> QIcon:
        return icon("study")

    def svgIconPath(self) -> str:
        return icon_path("study")

    def loadAlgorithms(self) -> None:
        for kind in algorithm_classes():
            self.addAlgorithm(kind())
