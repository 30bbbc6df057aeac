"""Ordinary kriging with an exponential variogram, fitted to the data."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize
from scipy.spatial.distance import cdist, pdist

from ..base.errors import NoEstimate

FEWEST_POINTS, MOST_POINTS, LAGS = 6, 5000, 12


@dataclass(frozen=True)
class Variogram:
    """nugget + sill (1 - exp(-h / scale)) for h above 0."""

    nugget: float
    sill: float
    scale: float

    def covariance(self, distance: np.ndarray) -> np.ndarray:
        """Between different points, so without the nugget."""
        return self.sill * np.exp(-distance / self.scale)


def fit_variogram(points: np.ndarray, values: np.ndarray) -> Variogram:
    """Least squares on lags up to half the largest distance, weighted by their pairs over their distance."""
    if not FEWEST_POINTS <= len(values) <= MOST_POINTS:
        raise NoEstimate(
            f"kriging needs {FEWEST_POINTS} to {MOST_POINTS:,} stations with a position and a value, not "
            f"{len(values)}"
        )
    distance, semivariance = pdist(points), pdist(values[:, None], "sqeuclidean") / 2
    if not distance.max() > 0:
        raise NoEstimate("all stations have the same position")
    reach = max(distance.max() / 2, np.median(distance))
    lag = (distance / reach * LAGS).astype(int)
    pairs, lags, means = (np.bincount(lag, column, LAGS)[:LAGS] for column in (None, distance, semivariance))
    lags, means, pairs = (
        (lags / np.maximum(pairs, 1))[pairs > 0],
        (means / np.maximum(pairs, 1))[pairs > 0],
        pairs[pairs > 0],
    )
    root, fits = np.sqrt(pairs / np.maximum(lags, reach / LAGS / 2)), []
    for scale in np.geomspace(reach / 30, reach * 3, 60):
        parts, misfit = optimize.nnls(
            root[:, None] * np.column_stack([lags * 0 + 1, -np.expm1(-lags / scale)]), root * means
        )
        fits.append((misfit, Variogram(float(parts[0]), float(parts[1]), float(scale))))
    return min(fits, key=lambda fit: fit[0])[1]


@dataclass(frozen=True)
class System:
    """The kriging equations for observations with the given covariances, errors included.

    `drift` holds the terms of the mean, here and at each target. Left out, the mean is an unknown constant.
    """

    covariance: np.ndarray
    values: np.ndarray
    drift: np.ndarray | None = None

    @cached_property
    def _inverse(self) -> np.ndarray:
        count = len(self.values)
        sides = self._sides(self.covariance, self.drift)
        matrix = np.vstack([sides, np.pad(sides[:, count:].T, ((0, 0), (0, sides.shape[1] - count)))])
        matrix[range(count), range(count)] += 1e-10  # lets two observations share a place
        return np.linalg.inv(matrix)

    @cached_property
    def _unit(self) -> float:
        return float(self.covariance.diagonal().mean()) or 1.0

    def _sides(self, towards: np.ndarray, drift: np.ndarray | None) -> np.ndarray:
        return np.column_stack([towards / self._unit, np.ones(len(towards)) if drift is None else drift])

    @property
    def precision(self) -> np.ndarray:
        """The inverse covariance, less what the drift explains."""
        return self._inverse[: len(self.values), : len(self.values)] / self._unit

    def weights(self, towards: np.ndarray, drift: np.ndarray | None = None) -> np.ndarray:
        """`towards` has a row for each target, of its covariances with the observations."""
        return self._sides(towards, drift) @ self._inverse[:, : len(self.values)]

    def estimate(self, towards: np.ndarray, drift: np.ndarray | None = None) -> np.ndarray:
        return self._sides(towards, drift) @ (self._inverse[:, : len(self.values)] @ self.values)

    def variance(
        self, towards: np.ndarray, own: np.ndarray | float, drift: np.ndarray | None = None
    ) -> np.ndarray:
        sides = self._sides(towards, drift)
        return np.maximum(own - self._unit * (sides @ self._inverse * sides).sum(axis=1), 0)

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Each observation's estimate from the others, and its error's variance (Dubrule, 1983)."""
        variance = 1 / np.maximum(self.precision.diagonal(), 1e-12)
        return self.values - self.precision @ self.values * variance, variance

    def estimates_without(self, towards: np.ndarray, drift: np.ndarray | None = None) -> np.ndarray:
        """By the observation that is left out, and target.

        Leaving it out is putting its estimate in its place.
        """
        surprise = self.values - self.leave_one_out()[0]
        return self.estimate(towards, drift) - surprise[:, None] * self.weights(towards, drift).T


def point_system(points: np.ndarray, values: np.ndarray, variogram: Variogram) -> System:
    return System(
        variogram.covariance(cdist(points, points)) + variogram.nugget * np.eye(len(values)), values
    )
