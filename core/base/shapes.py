"""Geometries as WKB, with what is needed of them in both shapely 1.8 and 2."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely import wkb
from shapely.geometry import MultiPolygon, Point, Polygon
from shapely.validation import make_valid

from . import crs as systems


def point(x: float, y: float) -> bytes | None:
    return Point(x, y).wkb if np.isfinite(x) and np.isfinite(y) else None


def point_xy(shape: object) -> tuple[float, float]:
    """A point's position, or the centroid of any other geometry."""
    geometry = wkb.loads(shape) if isinstance(shape, bytes) else None
    if geometry is None or geometry.is_empty:
        return np.nan, np.nan
    centre = geometry if geometry.geom_type == "Point" else geometry.centroid
    return centre.x, centre.y


def parts(geometry: Any, kind: str) -> list[Any]:
    """The simple geometries of one kind within any geometry."""
    if hasattr(geometry, "geoms"):
        return [part for member in geometry.geoms for part in parts(member, kind)]
    return [geometry] if geometry.geom_type == kind and not geometry.is_empty else []


def polygons(shape: object, source: str | None = None, target: str | None = None) -> MultiPolygon:
    """The valid polygons in a WKB geometry, in the target system. Empty if it has none there."""
    found = parts(wkb.loads(shape), "Polygon") if isinstance(shape, bytes) else []
    if source and target and source != target:
        moved = [[move(ring, source, target) for ring in (part.exterior, *part.interiors)] for part in found]
        if not all(np.isfinite(ring).all() for rings in moved for ring in rings):
            return MultiPolygon()
        found = [Polygon(rings[0], rings[1:]) for rings in moved]
    whole = MultiPolygon(found)
    return whole if whole.is_valid else MultiPolygon(parts(make_valid(whole), "Polygon"))


def multi(shape: object) -> bytes | None:
    """A polygon's WKB as a multipolygon's, for a layer that holds one type."""
    if isinstance(shape, bytes) and shape[:5] == b"\x01\x06\x00\x00\x00":
        return shape
    outline = polygons(shape)
    return None if outline.is_empty else outline.wkb


def move(line: Any, source: str | None, target: str | None) -> np.ndarray:
    """A line's vertices in the target system."""
    vertices = np.asarray(line.coords)
    return np.column_stack(systems.transform(vertices[:, 0], vertices[:, 1], source, target))


def area_and_centroid(outline: MultiPolygon, crs: str | None) -> tuple[float, float, float]:
    """True area in km², and the centroid's x and y in `crs`."""
    if outline.is_empty:
        return np.nan, np.nan, np.nan
    corners = np.reshape(outline.bounds, (2, 2))
    plane = systems.local_plane(corners[:, 0], corners[:, 1], crs)
    flat = outline if plane == crs else polygons(outline.wkb, crs, plane)
    if flat.is_empty:
        return np.nan, np.nan, np.nan
    x, y = move(flat.centroid, plane, crs)[0]
    return flat.area * systems.metres_per_unit(plane) ** 2 / 1e6, x, y
