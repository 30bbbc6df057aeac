"""study.gpkg. docs/formats.md describes its layers."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..base import geofiles
from ..base.errors import FloodEnvelopeError, InputError
from ..base.table import Table, plain_values

FORMAT_VERSION = 1
STUDY_FILE, REPORT_FILE, PROJECT_FILE = "study.gpkg", "report.html", "study.qgz"
DELETE, INSERT = "DELETE FROM {} WHERE {} = ?", "INSERT INTO {} ({}) VALUES ({})"
SELECT, UPDATE = "SELECT {}, fid FROM {}", "UPDATE {} SET {} WHERE fid = ?"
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
    "rivers",
    "river_validation",
)
# The columns of the layer `gauges` that hold results, beside which the descriptors stand.
GAUGE_RESULTS = (
    r"n_years|mean_flood|record_flood|membership|adopted_method|h1|status|warning|q_[\d_]+(lo|hi)?"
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
            f"{path} is in format {version}, from a newer Flood Envelope; this one reads up to "
            f"{FORMAT_VERSION}. Update the plugin."
        )
    return about


def read_tables(path: Path, names: tuple[str, ...] = LAYERS) -> dict[str, Table]:
    tables = {name: geofiles.read_layer(path, name) for name in names}
    return {name: replace(table, frame=table.frame.reset_index(drop=True)) for name, table in tables.items()}


def change_rows(
    path: Path, replaced: Mapping[str, tuple[str, str, pd.DataFrame]], updated: Mapping[str, pd.DataFrame]
) -> None:
    """In one transaction and in place, since Windows lets nobody replace a file that QGIS has open.

    `replaced` gives for a layer without geometry a column, the value whose rows go, and the rows that come.
    `updated` gives for any layer new values, for the rows that its first column names.
    """
    try:
        with closing(sqlite3.connect(path, timeout=20)) as database, database:
            for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):
                database.create_function(
                    name, 1, lambda _: None
                )  # the index's triggers name them, and never fire here
            # Names are quoted, and values are bound.
            for layer, (column, value, frame) in replaced.items():
                table, columns, marks = (
                    _quoted(layer),
                    ", ".join(map(_quoted, frame)),
                    ", ".join("?" * frame.shape[1]),
                )
                database.execute(DELETE.format(table, _quoted(column)), (value,))
                database.executemany(
                    INSERT.format(table, columns, marks), zip(*(plain_values(frame[name]) for name in frame))
                )
            for layer, frame in updated.items():
                key, *names = frame
                rows = dict(database.execute(SELECT.format(_quoted(key), _quoted(layer))))
                database.executemany(
                    UPDATE.format(_quoted(layer), ", ".join(f"{_quoted(name)} = ?" for name in names)),
                    zip(*(plain_values(frame[name]) for name in names), map(rows.get, frame[key])),
                )
    except sqlite3.Error as error:
        raise FloodEnvelopeError(
            f"{path} could not be changed ({error}). Stop any editing of its layers, and check that you "
            "may write there."
        ) from None


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
