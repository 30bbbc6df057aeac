"""The real data and other programs' answers, which lie beside the project and are never copied into it."""

import json
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def shared(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent")
    return path


def british(name):
    return shared(f"data/gb-nrfa/{name}")


def reference(name):
    path = shared(f"reference/{name}")
    return json.loads(path.read_text()) if path.suffix == ".json" else read_csv(path)


def read_csv(path):
    return pd.read_csv(path, dtype={"id": str, "group_id": str, "station_id": str})
