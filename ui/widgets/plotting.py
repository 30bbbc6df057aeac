"""pyqtgraph: the copy in the plugin's ZIP or else an installed one, on QGIS's own Qt binding."""

from __future__ import annotations

import importlib
import os
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import PYQT_VERSION_STR

BINDING = "PYQTGRAPH_QT_LIB"


def _load() -> Any:
    """The copy is imported under our package, so that it cannot clash with another plugin's."""
    earlier, os.environ[BINDING] = os.environ.get(BINDING), f"PyQt{PYQT_VERSION_STR[0]}"
    try:
        is_bundled = (Path(__file__).parents[2] / "vendor" / "pyqtgraph").is_dir()
        return importlib.import_module("...vendor.pyqtgraph" if is_bundled else "pyqtgraph", __package__)
    finally:
        if earlier is None:
            del os.environ[BINDING]
        else:
            os.environ[BINDING] = earlier


pg = _load()
