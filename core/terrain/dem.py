"""Reading a DEM, and burning rivers into it."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np
from shapely import wkb

from ..base import crs as systems
from ..base import memory, shapes
from ..base.columns import GEOMETRY
from ..base.errors import InputError, listing
from ..base.geofiles import PathLike, RasterFile, open_raster
from ..base.grid import Raster
from ..base.progress import Progress
from ..base.table import Table

BYTES_PER_CELL = 50
MOST_CELLS = 2_000_000_000  # cells are numbered in 32 bits
# Nothing on land lies outside these heights, in metres or in feet.
LOWEST, HIGHEST = -1500, 30_000
FILL_VALUES_IN_RANGE = (-999, -999.9, 9999)
BURN_DEPTH, FOOT = 10.0, 0.3048


def check_fits_in_memory(file: RasterFile) -> None:
    cells = file.grid.rows * file.grid.columns
    most = min(memory.usable_bytes() // BYTES_PER_CELL, MOST_CELLS)
    if cells > most:
        raise InputError(
            f"{file.name} has {cells:,} cells and needs about {cells * BYTES_PER_CELL / 1e9:,.1f} GB of "
            "memory. "
            f"This computer can route {most:,} cells, about {math.isqrt(most):,} by {math.isqrt(most):,}. "
            "Clip it to "
            f"the catchments, or resample it to cells {math.ceil(math.sqrt(cells / most))} times as wide."
        )


def read_dem(path: PathLike, progress: Progress | None = None) -> Raster:
    """Heights in metres, with undeclared fill values turned into nodata."""
    file = open_raster(path)
    check_fits_in_memory(file)
    dem = file.read()
    to_metres(dem, file, progress or Progress())
    if np.isnan(dem.values).all():
        raise InputError(f"{file.name} holds no heights: every cell is nodata.")
    return dem


def to_metres(dem: Raster, file: RasterFile, progress: Progress) -> None:
    """In place, for what was read from `file`."""
    _clear_fill_values(dem, progress)
    if re.search(r"\b(ft(us)?|f[oe]{2}t)(\b|_)", file.unit, re.I):
        dem.values[...] *= FOOT
    elif not file.unit and abs(systems.metres_per_unit(file.grid.crs) - FOOT) < 1e-3:
        progress.warn(
            f"{file.name} has coordinates in feet and states no unit for its heights, which are taken as "
            "metres. If they are feet, elevations and slopes come out too large: multiply the DEM by 0.3048."
        )


def _clear_fill_values(dem: Raster, progress: Progress) -> None:
    heights = dem.values
    if np.fmin.reduce(heights, axis=None) < -500 or np.fmax.reduce(heights, axis=None) > 9000:
        fill = (
            (heights < LOWEST)
            | (heights > HIGHEST)
            | np.isin(heights, np.array(FILL_VALUES_IN_RANGE, np.float32))
        )
        if fill.any():
            progress.warn(
                f"{dem.source}: some cells hold "
                f"{listing((f'{v:g}' for v in np.unique(heights[fill])), 3)}, which is no "
                "height on land. They are treated as nodata. Declare the nodata value to confirm it."
            )
            heights[fill] = np.nan


def burn_rivers(dem: Raster, rivers: Table, depth: float = BURN_DEPTH) -> Raster:
    """A copy of the DEM that is `depth` metres lower under the lines."""
    grid = dem.grid
    under = np.zeros(grid.shape, dtype=bool)
    for shape in rivers.frame[GEOMETRY].dropna() if rivers.geometry_type else ():
        for line in shapes.parts(wkb.loads(shape), "LineString"):
            vertices = shapes.move(line, rivers.crs, grid.crs)
            if not np.isfinite(vertices).all():
                continue
            rows, columns = grid.to_cells(*vertices.T)
            along = np.r_[0, np.cumsum(np.hypot(np.diff(rows), np.diff(columns)))]
            samples = np.linspace(0, along[-1], int(3 * along[-1]) + 2)
            row, column = (np.floor(np.interp(samples, along, axis)).astype(int) for axis in (rows, columns))
            inside = (row >= 0) & (row < grid.rows) & (column >= 0) & (column < grid.columns)
            under[row[inside], column[inside]] = True
    if not under.any():
        raise InputError(f"No line of {rivers.source} crosses {dem.source}. Check its coordinate system.")
    return replace(dem, values=dem.values - under * dem.values.dtype.type(depth))
