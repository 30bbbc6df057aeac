"""From a DEM to flow directions and upstream areas."""

from __future__ import annotations

import numpy as np

from ..base.errors import choose
from ..base.grid import Raster
from ..base.progress import Progress
from ..base.table import Table
from . import d8
from .accumulate import upstream_area
from .dem import BURN_DEPTH, burn_rivers
from .depressions import drain_depressions
from .descent import drain_flats, steepest_descent

CONDITIONING = ("breach", "fill")


def route_with_rivers(
    dem: Raster, rivers: Table | None, conditioning: str, progress: Progress, depth: float = BURN_DEPTH
) -> d8.FlowGrid:
    return route(dem if rivers is None else burn_rivers(dem, rivers, depth), conditioning, progress)


def route(dem: Raster, conditioning: str = "breach", progress: Progress | None = None) -> d8.FlowGrid:
    """Route every cell to the raster's edge or to nodata, by D8 (O'Callaghan and Mark, 1984)."""
    progress = progress or Progress()
    fill = choose(conditioning, CONDITIONING, "way to drain depressions") == "fill"
    heights = np.pad(
        dem.values.astype(np.result_type(dem.values, np.float32), copy=False), 1, constant_values=np.nan
    )
    directions = steepest_descent(heights, d8.step_lengths(dem.grid), progress.part(0, 0.15))
    drain_flats(heights, directions, progress.part(0.15, 0.25))
    drain_depressions(heights, directions, fill, progress.part(0.25, 0.7))
    del heights
    return d8.FlowGrid(
        directions, upstream_area(directions, dem.grid.cell_sizes[2], progress.part(0.7, 1)), dem.grid
    )
