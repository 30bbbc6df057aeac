"""The bootstrap over years. A year is drawn for all gauges at once, which keeps their correlation."""

from __future__ import annotations

import numpy as np
from scipy import special

from ..base.seeds import generator
from .bootstrap import central_limits
from .lmoments import LEGENDRE

SAMPLES = 500


def year_counts(years: np.ndarray, samples: int, seed: int) -> np.ndarray:
    """How often each sample holds each year. The first row is the record itself.

    Each year has its own stream, so a gauge's limits don't depend on which others are in the run.
    """
    draws = [generator(seed, "year count", int(year)).poisson(1, samples) for year in years]
    return np.vstack(
        [np.ones(len(years), dtype=int), np.array(draws, dtype=int).reshape(len(years), samples).T]
    )


def _sorted(values: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
    return values[order], np.cumsum(counts[:, order], axis=1)


def counted_lmoments(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """l1, l2 and t3 of each sample. `values` are by year, with NaN in gaps."""
    ordered, ranks = _sorted(values, counts)
    with np.errstate(invalid="ignore", divide="ignore"):
        ways = special.binom(ranks[..., None], np.arange(1, 4))
        weighted = np.einsum("sir,i->sr", np.diff(ways, axis=1, prepend=0), ordered) / (
            ways[:, -1] * np.arange(1, 4)
        )
        moments = weighted @ LEGENDRE[:3, :3].T
        moments[:, 2] /= moments[:, 1]
    return moments


def counted_medians(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    ordered, ranks = _sorted(values, counts)
    return (
        sum(
            ordered[(ranks > middle).argmax(axis=1)]
            for middle in ((ranks[:, -1:] - 1) // 2, ranks[:, -1:] // 2)
        )
        / 2
    )


def estimate_and_limits(floods: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """From the floods of the record, followed by those of its samples."""
    floods = np.maximum(floods, 0)
    if len(floods) == 1:
        return floods[0], None
    low, high = central_limits(floods[1:])
    return floods[0], np.array([np.minimum(low, floods[0]), np.maximum(high, floods[0])])
