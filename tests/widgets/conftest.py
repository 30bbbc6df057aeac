"""Without QGIS these run on PyQt6, which QGIS 4 uses.

`qgis.PyQt` is only QGIS's other name for its binding.
"""

import importlib
import sys
import types
from importlib.util import find_spec

import pytest

if find_spec("qgis") is None:
    sys.modules["qgis"] = types.ModuleType("qgis")
    sys.modules["qgis.PyQt"] = types.ModuleType("qgis.PyQt")
    for name in ("QtCore", "QtGui", "QtWidgets"):
        sys.modules[f"qgis.PyQt.{name}"] = importlib.import_module(f"PyQt6.{name}")


@pytest.fixture(scope="session")
def view(example_study):
    from floodenvelope.core.study.views import GaugeView

    return GaugeView(example_study.analysis("0203"))
