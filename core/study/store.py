"""study.gpkg. docs/formats.md describes its layers."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from ..base import geofiles
from ..base.errors import FloodEnvelopeError, InputError
from ..base.table import Table, plain_values

FORMAT_VERSION = 1
STUDY_FILE, REPORT_FILE, PROJECT_FILE = "study.gpkg", "report.html", "study.qgz"
RIVERS_FILE = "rivers.gpkg"
LAYERS = (
    "gauges",
    "catchments",
    "quantiles",
    "maxima",
    "groups",
    "prec",
    "prec_sites",
    "descriptor_sets",
    "correlation",
    "screening",
    "choices",
)


def study_file(place: geofiles.PathLike) -> Path:
    """From a study's folder, or any of its files."""
    path = Path(str(place).partition("|")[0])
    return path if path.suffix == ".gpkg" else (path.parent if path.is_file() else path) / STUDY_FILE


def write_study(path: Path, tables: Mapping[str, Table], about: Mapping[str, Any]) -> None:
    entries = {"format_version": FORMAT_VERSION, **about}
    metadata = pd.DataFrame(
        {
            "key": list(entries),
            "value": [json.dumps(value, ensure_ascii=False) for value in entries.values()],
        },
        dtype=object,
    )
    geofiles.write_geopackage(path, {**{name: tables[name] for name in LAYERS}, "metadata": Table(metadata)})


def read_about(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"{path.parent} holds no {path.name}. Choose the folder that Flood study wrote.")
    try:
        frame = geofiles.read_layer(path, "metadata").frame
        about = {key: json.loads(value) for key, value in zip(frame["key"], frame["value"])}
        version = int(about["format_version"])
    except (InputError, KeyError, ValueError, TypeError):
        raise InputError(
            f"{path} is not a flood study, or is damaged. Move it away, or choose another folder."
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} is in format {version}, from a newer Flood Envelope; this one reads up to {FORMAT_VERSION}. Update the plugin."
        )
    return about


def read_tables(path: Path, names: tuple[str, ...] = LAYERS) -> dict[str, Table]:
    tables = {name: geofiles.read_layer(path, name) for name in names}
    for table in tables.values():
        table.frame.reset_index(drop=True, inplace=True)
    return tables


def change_rows(
    path: Path, replaced: Mapping[str, tuple[str, str, pd.DataFrame]], gauge: pd.DataFrame
) -> None:
    """In one transaction and in place, since Windows lets nobody replace a file that QGIS has open.

    `replaced` gives for a layer without geometry a column, the value whose rows go, and the rows that come.
    `gauge` is one row of new values for the layer `gauges`.
    """
    try:
        with closing(sqlite3.connect(path, timeout=20)) as database, database:
            for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):
                database.create_function(
                    name, 1, lambda _: None
                )  # the index's triggers name them, and never fire here
            for layer, (column, value, frame) in replaced.items():
                database.execute(f"DELETE FROM {_quoted(layer)} WHERE {_quoted(column)} = ?", (value,))  # nosec B608
                statement = f"INSERT INTO {_quoted(layer)} ({', '.join(map(_quoted, frame))}) VALUES ({', '.join('?' * frame.shape[1])})"  # nosec B608
                database.executemany(statement, zip(*(plain_values(frame[name]) for name in frame)))
            assignments = ", ".join(f"{_quoted(name)} = ?" for name in gauge)
            database.execute(
                f"UPDATE gauges SET {assignments} WHERE id = ?",
                [*(plain_values(gauge[name])[0] for name in gauge), gauge["id"].iloc[0]],
            )  # nosec B608
    except sqlite3.Error as error:
        raise FloodEnvelopeError(
            f"{path} could not be changed ({error}). Stop any editing of its layers, and check that you may write there."
        ) from None


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
