"""A synthetic island, worn by its own rivers, with rainfall and land use."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..base.grid import Grid, Raster
from ..base.progress import Progress
from ..terrain import d8
from ..terrain.routing import route

# Open Atlantic, so that it is taken for no real place.
GRID = Grid(400_000.0, 5_100_000.0, 150.0, 150.0, 540, 720, "EPSG:32626")
EROSION_ROUNDS, SUMMIT_M, RAIN_CELLS = 10, 1150.0, 6
FOREST, SHRUB, GRASS, CROPS, BUILT = 10, 20, 30, 40, 50  # ESA WorldCover's codes


@dataclass(frozen=True)
class Landscape:
    dem: Raster
    rainfall: Raster
    land_use: Raster


def _noise(rng: np.random.Generator, roughness: float) -> np.ndarray:
    """A fractal field with a standard deviation of 1."""
    frequency = np.hypot(np.fft.fftfreq(GRID.rows, 1)[:, None], np.fft.rfftfreq(GRID.columns, 1))
    field = np.fft.irfft2(
        np.fft.rfft2(rng.standard_normal(GRID.shape)) / (frequency + 0.004) ** roughness, GRID.shape
    )
    return (field - field.mean()) / field.std()


def make_landscape(rng: np.random.Generator, progress: Progress) -> Landscape:
    south, east = np.meshgrid(*(np.linspace(-1, 1, size) for size in GRID.shape), indexing="ij")
    inland = 0.84 - (np.abs(east) ** 2.6 + np.abs(south) ** 2.6) ** (1 / 2.6) + 0.055 * _noise(rng, 2.1)
    inland[np.maximum(np.abs(east), np.abs(south)) > 0.985] = 0
    pieces = ndimage.label(inland > 0)[0]
    land = ndimage.binary_fill_holes(pieces == pieces[GRID.rows // 2, GRID.columns // 2])
    uplift = (0.22 + np.exp(-(((east + 0.42) / 0.45) ** 2) - ((south + 0.2) / 0.75) ** 2)) * np.exp(
        0.2 * _noise(rng, 2.2)
    )
    heights = np.where(land, 300 * np.maximum(inland, 0) ** 0.3 * uplift + 22 * _noise(rng, 1.6), np.nan)
    for _ in progress.each(range(EROSION_ROUNDS)):
        heights = _in_balance(
            route(Raster(heights.astype(np.float32), GRID)), uplift * np.exp(0.25 * _noise(rng, 0.8))
        )
        heights = np.where(land, ndimage.gaussian_filter(np.nan_to_num(heights), 0.6), np.nan)
    heights = np.round(heights * SUMMIT_M / np.nanmax(heights), 1).astype(np.float32)
    ground = np.nan_to_num(heights)
    rain = (720 + 1.5 * ndimage.gaussian_filter(ground, 18) - 130 * east) * np.exp(0.04 * _noise(rng, 2.2))
    coarse = Grid(
        GRID.west,
        GRID.north,
        GRID.step_x * RAIN_CELLS,
        GRID.step_y * RAIN_CELLS,
        GRID.rows // RAIN_CELLS,
        GRID.columns // RAIN_CELLS,
        GRID.crs,
    )
    belt = ground + 70 * _noise(rng, 1.3)
    cover = np.select(
        [(_noise(rng, 1.4) > 1.5) & (ground < 220), belt < 170, belt < 330, belt < 680],
        [BUILT, CROPS, GRASS, FOREST],
        SHRUB,
    )
    rainfall = Raster(
        rain[RAIN_CELLS // 2 :: RAIN_CELLS, RAIN_CELLS // 2 :: RAIN_CELLS].round().astype(np.float32),
        coarse,
        "rainfall",
    )
    return Landscape(
        Raster(heights, GRID, "dem"), rainfall, Raster((cover * land).astype(np.uint8), GRID, "land use")
    )


def _in_balance(flow: d8.FlowGrid, uplift: np.ndarray) -> np.ndarray:
    """The heights at which erosion by stream power, slope ∝ uplift / area^0.45, just keeps up."""
    heights = np.full(flow.directions.size, np.nan)
    front = np.flatnonzero(flow.directions == d8.OUTLET)
    heights[front] = 0
    while front.size:
        below = heights[front]
        front, receiver = flow.donors(front)
        heights[front] = (
            below[receiver]
            + flow.lengths(front) * flow.values_at(uplift, front) / (flow.area.take(front) + 0.15) ** 0.45
        )
    return heights.reshape(flow.directions.shape)[1:-1, 1:-1]
