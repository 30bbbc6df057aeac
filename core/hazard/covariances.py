"""How alike the floods of two catchments are, as parts whose weights are fitted to the gauges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..base.progress import Progress
from ..terrain.tree import Tree
from .basins import Basins

# A sum of Gaussian covariances with these ranges can take the shape of any usual point variogram.
RANGES_KM = (4.0, 12.0, 36.0)
CELLS_ACROSS, FINEST_KM, NUGGET_KM2 = 256, 1.0, 100.0


@dataclass(frozen=True)
class Part:
    """Covariances of every basin with the gauged ones, and each basin's own variance."""

    towards: np.ndarray
    own: np.ndarray


def shared_area(tree: Tree, area: np.ndarray, gauged: np.ndarray) -> np.ndarray:
    """The smaller area over the larger for catchments on one river, and 0 for any others."""
    ratio = (area[:, None] / area[gauged]).astype(np.float32)
    return np.where(tree.nested(np.arange(len(area)), gauged), np.minimum(ratio, 1 / ratio), np.float32(0))


def centroid_parts(basins: Basins, gauged: np.ndarray) -> list[Part]:
    """By the distance between centroids, and by lying on one river."""
    squares, ones = (
        cdist(basins.centroid, basins.centroid[gauged], "sqeuclidean").astype(np.float32),
        np.ones(len(basins.area)),
    )
    near = [Part(np.exp(squares / np.float32(-2 * reach**2)), ones) for reach in RANGES_KM]
    return [*near, Part(shared_area(basins.tree, basins.area, gauged), ones)]


def catchment_parts(basins: Basins, gauged: np.ndarray, progress: Progress) -> list[Part]:
    """Top-kriging's (Skøien, Merz and Blöschl, 2006): point covariances averaged over both catchments.

    The land is gathered on a coarse grid, where a Gaussian covariance is one product along each axis.
    The last part is the point nugget, which averages to the shared area over the product of both areas.
    """
    tree, area = basins.tree, basins.tree.sums(basins.own_area)
    step = max(np.ptp(basins.own_centre, axis=0).max() / CELLS_ACROSS, FINEST_KM)
    cells = ((basins.own_centre - basins.own_centre.min(axis=0)) / step).astype(int)
    axis = step * np.arange(cells.max() + 1)
    kernels = np.exp(-((axis[:, None] - axis) ** 2) / (2 * np.array(RANGES_KM)[:, None, None] ** 2))
    (east, north), weights = tree.numbered(cells).T, tree.numbered(basins.own_area)

    def image(basin: int) -> tuple[np.ndarray, slice, slice]:
        own = slice(tree.start[basin], tree.end[basin])
        left, bottom = east[own].min(), north[own].min()
        width, height = east[own].max() - left + 1, north[own].max() - bottom + 1
        shares = (
            np.bincount((east[own] - left) * height + north[own] - bottom, weights[own], width * height)
            / area[basin]
        )
        return shares.reshape(width, height), slice(left, left + width), slice(bottom, bottom + height)

    towards, own = (
        np.empty((len(kernels), len(area), len(gauged)), np.float32),
        np.empty((len(kernels), len(area))),
    )
    for column, basin in enumerate(progress.part(0, 0.5).each(gauged.tolist())):
        shares, across, up = image(basin)
        smooth = (kernels[:, :, across] @ shares @ kernels[:, up])[:, cells[:, 0], cells[:, 1]]
        towards[:, :, column] = tree.sums((smooth * basins.own_area).T).T / area
    for basin in progress.part(0.5, 1).each(range(len(area))):
        shares, across, up = image(basin)
        own[:, basin] = (kernels[:, across, across] @ shares @ kernels[:, up, up] * shares).sum(axis=(1, 2))
    nugget = tree.nested(np.arange(len(area)), gauged) * (
        NUGGET_KM2 / np.maximum(area[:, None], area[gauged])
    )
    return [*map(Part, towards, own), Part(nugget.astype(np.float32), NUGGET_KM2 / area)]
