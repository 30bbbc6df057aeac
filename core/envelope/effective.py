"""The effective years of a group's correlated records (thesis, equations 2.5 and 3.8)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from ..base.errors import NoEstimate, choose
from ..frequency.atsite import plotting_periods

PLOTTING = ("hazen", "gev")
LARGEST_BETA = 1e4
BLOCK_PAIRS = 15_000  # small enough to stay in the processor's cache


@dataclass(frozen=True)
class Subsets:
    """The years that have exactly the same gauges: `present` by site and subset, and each one's `years`."""

    present: np.ndarray
    years: np.ndarray

    @classmethod
    def of(cls, has_value: np.ndarray) -> Subsets:
        has_value = has_value[:, has_value.any(axis=0)]
        packed = np.ascontiguousarray(np.packbits(has_value, axis=0).T)
        _, first, years = np.unique(
            packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_counts=True
        )
        return cls(has_value[:, first].astype(float), years)

    def pair_sums(self, pairs: np.ndarray, left_out: np.ndarray) -> np.ndarray:
        """Sums over each subset's ordered pairs: a row for all sites, then one without each of `left_out`.

        `pairs` has zeros on its diagonal, and may be a stack of matrices.
        """
        by_site = (pairs @ self.present) * self.present
        whole = by_site.sum(axis=-2, keepdims=True)
        return np.concatenate([whole, whole - 2 * by_site[..., left_out, :]], axis=-2)

    def merged_years(self, left_out: np.ndarray) -> np.ndarray:
        """Without a site, two subsets that differed in it alone are one."""
        sizes = self.present.sum(axis=0)
        larger, smaller = np.nonzero((sizes[:, None] == sizes + 1) & (self.present.T @ self.present == sizes))
        site = (self.present[:, larger] - self.present[:, smaller]).argmax(axis=0)
        years = np.tile(self.years, (len(self.present), 1))
        years[site, larger] = years[site, smaller] = self.years[larger] + self.years[smaller]
        return np.vstack([self.years, years[left_out]])


def effective_years(subsets: Subsets, rho: np.ndarray, left_out: np.ndarray | None = None) -> np.ndarray:
    """n_eff of the whole group, followed by that without each of the sites `left_out`."""
    left_out = np.zeros(0, dtype=int) if left_out is None else left_out
    sizes = subsets.present.sum(axis=0) - np.vstack([0 * subsets.years, subsets.present[left_out]])
    pairs, apart = np.maximum(sizes * (sizes - 1), 1), 1 - np.eye(len(rho))
    independence = subsets.pair_sums((1 - rho) ** 0.376 * apart, left_out) / pairs
    beta = (
        1.4
        * (np.maximum(sizes, 1) * subsets.merged_years(left_out)) ** 0.176
        / np.maximum(independence, 1e-9)
    )
    log_beta = np.log(np.minimum(beta, LARGEST_BETA))
    shared = sizes > 1
    if not shared.any():
        return sizes @ subsets.years
    # Every subset has its own beta. The mean of rho^beta is smooth in ln beta, so a few nodes serve them all.
    low, high = log_beta[shared].min() - 1e-6, log_beta[shared].max() + 1e-6
    nodes, to_series = _chebyshev(int(7 + 5 * (high - low)))
    log_rho = np.log(np.maximum(rho * apart, 1e-300))
    betas = np.exp(low + (nodes + 1) * (high - low) / 2)[:, None, None]
    at_once = max(BLOCK_PAIRS // rho.size, 1)
    at_nodes = np.concatenate(
        [
            subsets.pair_sums(np.exp(np.maximum(betas[first : first + at_once] * log_rho, -700)), left_out)
            for first in range(0, len(nodes), at_once)
        ]
    )
    series = (to_series @ at_nodes.reshape(len(nodes), -1)).reshape(at_nodes.shape)
    mean = (
        chebyshev.chebval(np.clip(2 * (log_beta - low) / (high - low) - 1, -1, 1), series, tensor=False)
        / pairs
    )
    return (sizes / (1 + np.clip(mean, 0, 1) * np.maximum(sizes - 1, 0))) @ subsets.years


@lru_cache(maxsize=64)
def _chebyshev(count: int) -> tuple[np.ndarray, np.ndarray]:
    nodes = chebyshev.chebpts1(count)
    return nodes, np.linalg.inv(chebyshev.chebvander(nodes, count - 1))


def degree_of_nesting(subsets: Subsets, nested: np.ndarray) -> float:
    """The share of nested pairs, averaged over the years that have a pair."""
    sizes = subsets.present.sum(axis=0)
    count = subsets.pair_sums(nested * (1 - np.eye(len(nested))), np.zeros(0, dtype=int))[0]
    shared = sizes > 1
    return (
        float(np.average(count[shared] / (sizes * (sizes - 1))[shared], weights=subsets.years[shared]))
        if shared.any()
        else np.nan
    )


def envelope_period(n_eff: np.ndarray | float, plotting: str = "hazen", k: float = np.nan) -> np.ndarray:
    """T = 2 n_eff, or the quantile-unbiased one for a GEV (Castellarin, 2007, equations 6 and 7)."""
    if choose(plotting, PLOTTING, "plotting position") == "hazen":
        return plotting_periods(n_eff, 1, 0.5)
    if not abs(k) < 0.5 or np.min(n_eff) < 10:
        raise NoEstimate(
            f"the GEV plotting position needs |k| < 0.5 (it is {k:.2f}) and 10 effective years: use hazen"
        )
    return plotting_periods(n_eff, 1, 0.439 - 0.462 * k)
