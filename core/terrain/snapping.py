"""Moving a gauge onto the routed river that it stands for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.errors import NoEstimate
from .d8 import FlowGrid

SNAP_RADIUS = 500.0
AREA_TOLERANCE = 0.1
OUTSIDE_DEM = "outside the DEM"
# A move of the whole radius is worth this error in the logarithm of the reported area ...
AREA_ERROR_PER_RADIUS = 0.03
# ... or, with no reported area, this gain in the logarithm of the upstream area.
AREA_GAIN_PER_RADIUS = 8.0


@dataclass(frozen=True)
class Snap:
    cell: int
    distance_m: float
    largest_nearby_km2: float


def areas_agree(ratio: np.ndarray | float) -> np.ndarray:
    return np.abs(ratio - 1) <= AREA_TOLERANCE


def _nearby(flow: FlowGrid, x: float, y: float, radius: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cells, with their areas and distances. The cell under the point always counts as within the radius."""
    grid = flow.grid
    row, column = (float(position) for position in grid.to_cells(np.array(x), np.array(y)))
    if not (0 <= row < grid.rows and 0 <= column < grid.columns):
        raise NoEstimate(OUTSIDE_DEM)
    width, height = (size[int(row)] for size in grid.cell_sizes[:2])
    sides = np.array([-radius, radius])
    rows, columns = np.mgrid[grid.window(row + sides / height, column + sides / width, margin=1)]
    distance = np.hypot((rows + 0.5 - row) * height, (columns + 0.5 - column) * width)
    area = flow.area[rows + 1, columns + 1]
    near = ((distance <= radius) | ((rows == int(row)) & (columns == int(column)))) & ~np.isnan(area)
    if not near.any():
        raise NoEstimate(f"{OUTSIDE_DEM}: it has no data within {radius:g} m")
    return ((rows + 1) * flow.width + columns + 1)[near], area[near], distance[near]


def largest_nearby(flow: FlowGrid, x: float, y: float, radius: float) -> int:
    """The nearest cell of the largest river within `radius` metres."""
    cells, area, distance = _nearby(flow, x, y, radius)
    return int(cells[np.where(area > area.max() / 2, distance, np.inf).argmin()])


def snap(
    flow: FlowGrid, x: float, y: float, reported_km2: float = np.nan, radius: float = SNAP_RADIUS
) -> Snap:
    """The best cell within `radius` metres."""
    cells, area, distance = _nearby(flow, x, y, radius)
    moved = distance / max(radius, 1)
    if reported_km2 > 0:
        cost = (
            np.abs(np.log(area / reported_km2))
            + AREA_ERROR_PER_RADIUS * moved
            + ~areas_agree(area / reported_km2)
        )
    else:
        cost = AREA_GAIN_PER_RADIUS * moved - np.log(area)
    best = int(cost.argmin())
    return Snap(int(cells[best]), float(distance[best]), float(area.max()))
