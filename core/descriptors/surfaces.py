"""Rainfall indices joined to their stations and kriged to rasters."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from ..base import crs as systems
from ..base import shapes
from ..base.columns import GEOMETRY, OK, id_order
from ..base.errors import InputError, NoEstimate
from ..base.grid import Grid, Raster
from ..base.progress import Progress
from ..base.table import Table, result_frame
from ..records import cells
from .kriging import fit_variogram, point_system
from .rainfall import INDICES

CELLS_ACROSS, MOST_CELLS, MARGIN = 250, 25_000_000, 0.15
VALIDATION = [
    "index",
    "n_stations",
    "nugget",
    "sill",
    "scale_km",
    "bias",
    "rmse",
    "efficiency",
    "standardised_rmse",
    "status",
]


@dataclass(frozen=True)
class Surfaces:
    rasters: dict[str, Raster]
    validation: pd.DataFrame


def at_stations(indices: pd.DataFrame, stations: Table) -> Table:
    """A point for each station of either table, with the station table's other columns that hold numbers."""
    own = stations.frame[["id", "name", "x", "y"]].copy()
    for column in stations.attributes.columns[stations.frame.columns.get_loc("problem") + 1 :]:
        values, unreadable = cells.numbers(stations, column)
        if column not in indices and np.isfinite(values).any() and not unreadable.any():
            own[column] = values
    frame = own.merge(indices, on="id", how="outer")
    frame = frame.iloc[
        sorted(range(len(frame)), key=lambda row: id_order(frame["id"].iloc[row]))
    ].reset_index(drop=True)
    frame["status"] = frame["status"].fillna("no rainfall record")
    frame["warning"] = np.where(
        frame[["x", "y"]].isna().any(axis=1), "no position, so it is not kriged", ""
    ).astype(object)
    frame[GEOMETRY] = pd.Series([shapes.point(x, y) for x, y in zip(frame["x"], frame["y"])], dtype=object)
    return Table(frame, "stations", stations.crs, "Point")


def krige_indices(
    stations: Table,
    progress: Progress,
    cell_m: float = 0,
    extent: tuple[float, float, float, float] | None = None,
) -> Surfaces:
    """On a grid in the stations' system: over `extent`, or a little beyond the stations."""
    placed = stations.frame.dropna(subset=["x", "y"])
    x, y = placed["x"].to_numpy(), placed["y"].to_numpy()
    points, rasters, rows = systems.plane_km(x, y, stations.crs), {}, []
    for name in progress.each(INDICES):
        known = placed[name].notna().to_numpy()
        values = placed[name].to_numpy()[known]
        try:
            variogram = fit_variogram(points[known], values)
        except NoEstimate as reason:
            progress.warn(f"No raster of {name}: {reason}.")
            rows.append({"index": name, "n_stations": known.sum(), "status": str(reason)})
            continue
        system, grid = (
            point_system(points[known], values, variogram),
            _grid(x, y, stations.crs, cell_m, extent),
        )
        plane = systems.local_plane(x, y, stations.crs)
        surface = np.empty(grid.shape, dtype=np.float32)
        for row in range(grid.rows):
            east, north = systems.transform(
                *grid.to_map(np.full(grid.columns, row + 0.5), np.arange(grid.columns) + 0.5),
                stations.crs,
                plane,
            )
            cells_km = np.column_stack([east, north]) * systems.metres_per_unit(plane) / 1000
            surface[row] = np.maximum(
                system.estimate(variogram.covariance(cdist(cells_km, points[known]))), 0
            )
        rasters[name] = Raster(surface, grid, name)
        estimates, variances = system.leave_one_out()
        errors = estimates - values
        figures = [
            variogram.nugget,
            variogram.sill,
            variogram.scale,
            errors.mean(),
            np.sqrt((errors**2).mean()),
        ]
        figures += [
            1 - (errors**2).mean() / (values.var() or np.nan),
            np.sqrt((errors**2 / variances).mean()),
        ]
        rows.append(dict(zip(VALIDATION, [name, len(values), *figures, OK])))
    return Surfaces(rasters, result_frame(rows, VALIDATION, text=["index"], whole=["n_stations"]))


def _grid(
    x: np.ndarray,
    y: np.ndarray,
    crs: str | None,
    cell_m: float,
    extent: tuple[float, float, float, float] | None,
) -> Grid:
    margin = MARGIN * max(np.ptp(x), np.ptp(y))
    west, south, east, north = extent or (
        x.min() - margin,
        y.min() - margin,
        x.max() + margin,
        y.max() + margin,
    )
    step = (
        cell_m / (111_195 if systems.is_geographic(crs) else systems.metres_per_unit(crs))
        or max(east - west, north - south) / CELLS_ACROSS
    )
    rows, columns = int(np.ceil((north - south) / step)), int(np.ceil((east - west) / step))
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"Cells of {cell_m:g} m would make rasters of {rows * columns:,} cells. Choose larger ones."
        )
    return Grid(west, north, step, step, rows, columns, crs)
