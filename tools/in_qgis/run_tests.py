"""Runs the tests that click on the real desktop."""

import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.exit(pytest.main([str(ROOT / "tests" / "ui"), "-q", "-p", "no:cacheprovider", *sys.argv[1:]]))
