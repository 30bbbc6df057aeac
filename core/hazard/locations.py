"""Floods at a user's own points and cross-sections."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from shapely import wkb
from shapely.geometry import MultiLineString, Point

from ..base import crs as systems
from ..base import shapes
from ..base.columns import GEOMETRY, OK, join_notes, periods_of, quantile_columns
from ..base.errors import InputError
from ..base.progress import Progress
from ..base.table import Table, result_frame
from ..records import cells, names
from ..terrain.snapping import SNAP_RADIUS

SPELLINGS = {
    "river": ("river", "rivercode", "rivername"),
    "reach": ("reach", "reachcode", "reachname"),
    "station": ("riverstation", "riverstat", "rs", "station", "chainage", "profilem"),
}
FACTS = ["area_km2", "channel_length_km", "channel_slope"]
TEXTS = ["name", "river", "reach", "station", "method", GEOMETRY]


@dataclass(frozen=True)
class Naming:
    """The columns that name each place. One that is left out is known by its usual spellings."""

    id_field: str = ""
    river_field: str = ""
    reach_field: str = ""
    station_field: str = ""


def as_locations(table: Table) -> Table:
    """Reaches at their downstream ends, or the rows of any table of floods, as places of their own."""
    periods, frame = periods_of(table), table.frame
    if frame.empty:
        raise InputError(
            f"{table.source} has no rows. Check its filter and selection, or choose another table."
        )
    id_column = "reach_id" if "reach_id" in frame else names.require(table, "id")
    found: dict[str, Any] = {"id": cells.identifiers(table, id_column)}
    found.update(
        {
            name: cells.numbers(table, name if name in frame else None)[0]
            for name in (*FACTS, *quantile_columns(periods))
        }
    )
    found.update(
        {
            name: cells.texts(table, name if name in frame else None)
            for name in ("name", "method", "status", "warning")
        }
    )
    found["status"] = np.where(found["status"] == "", OK, found["status"])
    found[GEOMETRY] = frame[GEOMETRY].tolist() if GEOMETRY in frame else [None] * len(frame)
    found["x"], found["y"] = np.array([_end(shape) for shape in found[GEOMETRY]]).T
    rows = pd.DataFrame(found).assign(reach_id=found["id"] if id_column == "reach_id" else None)
    return _table(rows.to_dict("records"), periods, table)


def _end(shape: object) -> tuple[float, float]:
    lines = shapes.parts(wkb.loads(shape), "LineString") if isinstance(shape, bytes) else []
    return lines[-1].coords[-1][:2] if lines else shapes.point_xy(shape)


def _table(rows: list[Any], periods: tuple[float, ...], like: Table) -> Table:
    columns = [
        "id",
        *TEXTS[:-1],
        "x",
        "y",
        "reach_id",
        "distance_m",
        *FACTS,
        *quantile_columns(periods),
        "status",
        "warning",
        GEOMETRY,
    ]
    return Table(
        result_frame(rows, columns, text=TEXTS), like.source, like.crs, like.geometry_type or "Point"
    )


def floods_at(
    reaches: Table,
    places: Table,
    progress: Progress,
    naming: Naming | None = None,
    radius: float = SNAP_RADIUS,
) -> Table:
    """A cross-section takes the largest reach that it crosses, and otherwise, like a point, the nearest."""
    naming, known = naming or Naming(), as_locations(reaches).frame
    ends = known[["x", "y"]].dropna().to_numpy()
    if not len(ends) or "Line" not in (reaches.geometry_type or ""):
        raise InputError(f"{reaches.source} has no lines. Give the output of River quantiles.")
    plane = systems.local_plane(ends[:, 0], ends[:, 1], reaches.crs)
    lines = [_moved(shape, reaches.crs, plane) for shape in known[GEOMETRY]]
    boxes = np.array([line.bounds if line is not None else [np.nan] * 4 for line in lines])
    places, metres, rows = _with_geometry(places, reaches.crs), systems.metres_per_unit(plane), []
    for row, shape in zip(progress.each(_labels(places, naming)), places.frame[GEOMETRY]):
        row.update({GEOMETRY: shape, "status": "it has no position"})
        rows.append(row)
        own = _moved(shape, places.crs, plane)
        if own is None:
            continue
        low, high = np.reshape(own.bounds, (2, 2)) + np.array([[-1], [1]]) * radius / metres
        near = np.flatnonzero((boxes[:, :2] <= high).all(axis=1) & (boxes[:, 2:] >= low).all(axis=1))
        ranked = sorted(
            (round(lines[index].distance(own) * metres, 2), -known["area_km2"].iloc[index], index)
            for index in near
        )
        if not ranked or ranked[0][0] > radius:
            row["status"] = f"no reach lies within {radius:g} m"
            continue
        distance, least, index = ranked[0]
        rival = any(gap <= radius and size < 2 * least for gap, size, _ in ranked)
        reach = known.iloc[index]
        row.update({**reach.drop(["id", *TEXTS[:4], GEOMETRY]).to_dict(), "distance_m": distance})
        row["warning"] = join_notes(
            reach["warning"] or "", "a river of over twice the area is also near" if rival else ""
        )
        crossing = lines[index].intersection(own) if own.geom_type != "Point" and not distance else own
        row["x"], row["y"] = shapes.move(
            (own if crossing.is_empty else crossing).centroid, plane, places.crs
        )[0]
    return _table(rows, periods_of(reaches), places)


def _with_geometry(places: Table, crs: str | None) -> Table:
    if places.frame.empty:
        raise InputError(
            f"{places.source} has no rows. Check its filter and selection, or choose another table."
        )
    if GEOMETRY in places.frame:
        return Table(places.frame, places.source, places.crs or crs, places.geometry_type)
    in_degrees = not names.find(places, "x") and names.find(places, "longitude")
    x, y = (
        cells.numbers(places, names.require(places, role))[0]
        for role in (("longitude", "latitude") if in_degrees else "xy")
    )
    points = pd.Series([shapes.point(*place) for place in zip(x, y)], places.frame.index, object)
    return Table(
        places.frame.assign(**{GEOMETRY: points}),
        places.source,
        systems.WGS84 if in_degrees else crs,
        "Point",
    )


def _labels(places: Table, naming: Naming) -> list[dict[str, Any]]:
    found = {
        "id": cells.identifiers(places, names.find(places, "id", "name", chosen=naming.id_field)),
        "name": cells.texts(places, names.find(places, "name")),
    }
    for role, usual in SPELLINGS.items():
        chosen = getattr(naming, f"{role}_field")
        found[role] = cells.texts(
            places,
            names.named(places, chosen) if chosen else names.optional(places, *usual),
        )
    found["id"] = np.array([own or str(row) for row, own in enumerate(found["id"], 1)], dtype=object)
    return [dict(zip(found, row)) for row in zip(*found.values())]


def _moved(shape: object, source: str | None, target: str | None) -> Any:
    """Lines as lines, and anything else as its centre. None if it has no place in the target system."""
    lines = shapes.parts(wkb.loads(shape), "LineString") if isinstance(shape, bytes) else []
    parts = [
        shapes.move(part, source, target)
        for part in lines or [Point(shapes.point_xy(shape))]
        if not part.is_empty
    ]
    if not parts or not all(np.isfinite(part).all() for part in parts):
        return None
    return MultiLineString(parts) if lines else Point(parts[0][0])
