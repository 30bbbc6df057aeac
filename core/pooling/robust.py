"""Robust discordancy, by the minimum covariance determinant (European review, Bulgaria).

The search is Rousseeuw and Van Driessen's FAST-MCD, followed by their reweighting.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from ..base.seeds import generator

FEWEST_SITES, STARTS, STEPS, SHARE = 10, 300, 15, 0.75
DIMENSIONS, KEPT = 3, 0.975
ROBUST_LIMIT = float(np.sqrt(special.chdtri(DIMENSIONS, 1 - KEPT)))


def _squared_distances(points: np.ndarray, subsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the mean of each subset, in units of its covariance, and that covariance's determinant."""
    chosen = points[subsets]
    centre = chosen.mean(axis=1, keepdims=True)
    covariance = (chosen - centre).transpose(0, 2, 1) @ (chosen - centre) / (
        subsets.shape[1] - 1
    ) + 1e-14 * np.eye(DIMENSIONS)
    offsets = points - centre
    return (offsets @ np.linalg.inv(covariance) * offsets).sum(axis=2), np.linalg.det(covariance)


def _consistency(share: float) -> float:
    """The central share of a normal sample has this much of its covariance."""
    return special.chdtr(DIMENSIONS + 2, special.chdtri(DIMENSIONS, 1 - share)) / share


def robust_distances(ratios: np.ndarray) -> np.ndarray:
    """RD of each site's t, t3 and t4.

    Up to a quarter of the sites may be outliers without hiding each other.
    """
    points, count = ratios[:, :DIMENSIONS], len(ratios)
    if count < FEWEST_SITES or np.linalg.matrix_rank(points - points.mean(axis=0), 1e-9) < DIMENSIONS:
        return np.full(count, np.nan)
    size = int(np.ceil(SHARE * count))
    subsets = np.argsort(generator(0, "mcd", count).random((STARTS, count)), axis=1)[:, : DIMENSIONS + 1]
    for _ in range(STEPS):
        subsets = np.argsort(_squared_distances(points, subsets)[0], axis=1)[:, :size]
    squares, determinants = _squared_distances(points, subsets)
    kept = np.flatnonzero(squares[determinants.argmin()] * _consistency(size / count) <= ROBUST_LIMIT**2)
    return np.sqrt(_squared_distances(points, kept[None])[0][0] * _consistency(KEPT))
