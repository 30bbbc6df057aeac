"""Unbiased sample L-moments (Hosking and Wallis, 1997, section 2.7), for many samples at once."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

# Coefficients of the shifted Legendre polynomials, which turn probability-weighted moments into L-moments.
LEGENDRE = np.array(
    [[1, 0, 0, 0, 0], [-1, 2, 0, 0, 0], [1, -6, 6, 0, 0], [-1, 12, -30, 20, 0], [1, -20, 90, -140, 70]],
    dtype=float,
)


@lru_cache(maxsize=512)
def order_weights(n: int) -> np.ndarray:
    """An n by 5 matrix that takes a sorted sample to l1 ... l5. Those that need more values are NaN."""
    below, weights = np.arange(n, dtype=float), np.zeros((n, 5))
    weights[:, 0] = 1 / n
    for order in range(1, min(n, 5)):
        weights[:, order] = weights[:, order - 1] * (below - order + 1) / (n - order)
    weights = weights @ LEGENDRE.T
    weights[:, n:] = np.nan
    return weights


def sample_lmoments(samples: np.ndarray, is_sorted: bool = False) -> np.ndarray:
    """l1, l2, t3, t4 and t5 along the last axis. A constant sample has l2 = 0 and no ratios."""
    ordered = samples if is_sorted else np.sort(samples, axis=-1)
    lowest = ordered[..., :1]
    moments = (ordered - lowest) @ order_weights(ordered.shape[-1])
    moments[..., :1] += lowest
    moments[..., 2:] /= np.where(moments[..., 1:2] > 0, moments[..., 1:2], np.nan)
    return moments


def sorted_logits(rng: np.random.Generator, samples: int, n: int) -> np.ndarray:
    """Logits of sorted uniforms, from exponential spacings, which need no sorting."""
    sums = np.cumsum(rng.standard_exponential((samples, n + 1)), axis=1)
    return np.log(sums[:, :-1] / (sums[:, -1:] - sums[:, :-1]))
