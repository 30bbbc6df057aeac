"""One flood statistic, kriged from the gauges to every basin."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..descriptors.kriging import System
from .covariances import Part

ITERATIONS, BLOCK = 60, 4000


@dataclass(frozen=True)
class Field:
    """`left_out[g, j]` is the estimate at gauge j without gauge g. Its variance is that at g."""

    values: np.ndarray
    variance: np.ndarray
    left_out: np.ndarray
    left_out_variance: np.ndarray


def fit_weights(
    parts: Sequence[np.ndarray], errors: np.ndarray, values: np.ndarray, drift: np.ndarray
) -> np.ndarray:
    """Restricted maximum likelihood, by multiplicative steps that keep every weight positive."""
    weights = np.array([max(values.var(), 1e-8) / len(parts) / part.diagonal().mean() for part in parts])
    for _ in range(ITERATIONS):
        precision = System(np.tensordot(weights, parts, 1) + np.diag(errors), values, drift).precision
        dual = precision @ values
        weights *= np.sqrt(
            [max(dual @ part @ dual, 1e-12) / max((precision * part).sum(), 1e-12) for part in parts]
        )
        weights = np.maximum(weights, 1e-10)
    return weights


def krige(
    parts: Sequence[Part], gauged: np.ndarray, values: np.ndarray, errors: np.ndarray, drift: np.ndarray
) -> Field:
    """`errors` are sampling variances. `drift` has a row for every basin, and begins with a constant.

    What no part explains is taken as each place's own, and so widens the variance everywhere.
    """
    between = [part.towards[gauged].astype(float) for part in parts] + [np.eye(len(gauged))]
    weights = fit_weights(between, errors, values, drift[gauged])
    system = System(np.tensordot(weights, between, 1) + np.diag(errors), values, drift[gauged])
    own = sum(weight * part.own for weight, part in zip(weights, parts)) + weights[-1]
    found = np.empty((2, len(drift)))
    for start in range(0, len(drift), BLOCK):
        rows = slice(start, start + BLOCK)
        towards = np.tensordot(weights[:-1], [part.towards[rows] for part in parts], 1)
        found[:, rows] = (
            system.estimate(towards, drift[rows]),
            system.variance(towards, own[rows], drift[rows]),
        )
    at_gauges = np.tensordot(weights[:-1], between[:-1], 1)
    return Field(
        found[0],
        found[1],
        system.estimates_without(at_gauges, drift[gauged]),
        np.maximum(system.leave_one_out()[1] - errors, 0),
    )
