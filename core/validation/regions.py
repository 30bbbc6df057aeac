"""Simulated annual maxima whose true quantiles are known."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..base.columns import non_exceedance
from ..frequency.families import gev_fit, gev_quantile, pack


@dataclass(frozen=True)
class Truth:
    """A GEV at each site, joined by a normal copula with the correlations `rho`.

    `has_value` is by site and year.
    """

    mean: np.ndarray
    t: np.ndarray
    t3: np.ndarray
    rho: np.ndarray
    has_value: np.ndarray

    @cached_property
    def gev(self) -> np.ndarray:
        return gev_fit(pack(self.mean, self.mean * self.t, self.t3))

    def quantiles(self, periods: np.ndarray | tuple[float, ...]) -> np.ndarray:
        return gev_quantile(non_exceedance(periods), self.gev)

    @cached_property
    def _mixing(self) -> np.ndarray:
        """The symmetric square root, of the nearest valid matrix if `rho` is none."""
        values, vectors = np.linalg.eigh(self.rho)
        root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        return root / np.linalg.norm(root, axis=1, keepdims=True)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        f = special.ndtr(self._mixing @ rng.standard_normal(self.has_value.shape))
        return np.where(self.has_value, np.maximum(gev_quantile(f, self.gev), 0), np.nan)
