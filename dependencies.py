"""The packages that the plugin needs from QGIS's Python, and how to get those that are missing."""

from __future__ import annotations

import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("numpy", "scipy", "pandas", "shapely", "pyproj", "openpyxl")
# The ZIP brings this along. A checkout doesn't.
WINDOW_PACKAGES = () if Path(__file__).with_name("vendor").is_dir() else ("pyqtgraph",)


def missing_packages(wanted: tuple[str, ...]) -> list[str]:
    return [name for name in wanted if find_spec(name) is None]


def install_command(packages: list[str]) -> str:
    if sys.platform == "linux" and shutil.which("apt"):
        return "sudo apt install " + " ".join(f"python3-{name}" for name in packages)
    return "python -m pip install " + " ".join(packages)
