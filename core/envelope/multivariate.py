"""Probabilistic multivariate envelopes (Castellarin, Vogel and Matalas, 2007)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize

from ..base.errors import NoEstimate, choose
from ..pooling.regression import design, linear_fit, stepwise

FITS = ("flows", "logs")


def efficiency(observed: np.ndarray, modelled: np.ndarray) -> float:
    """Nash and Sutcliffe's."""
    return float(1 - ((observed - modelled) ** 2).sum() / ((observed - observed.mean()) ** 2).sum())


@dataclass(frozen=True)
class Basins:
    """`logs` holds the logarithms of the descriptors, and `years` the record lengths that weight the fit."""

    ids: tuple[str, ...]
    logs: pd.DataFrame
    mean: np.ndarray
    record: np.ndarray
    years: np.ndarray

    def without(self, row: int) -> Basins:
        keep = np.arange(len(self.ids)) != row
        return Basins(
            self.ids[:row] + self.ids[row + 1 :],
            self.logs[keep],
            self.mean[keep],
            self.record[keep],
            self.years[keep],
        )


@dataclass(frozen=True)
class MultivariateEnvelope:
    """ln(mean) = constant + sum of exponent × ln(descriptor).

    The envelope has `intercept` for the constant.
    """

    names: tuple[str, ...]
    constant: float
    exponents: np.ndarray
    intercept: float
    governing: int

    def log_factor(self, logs: pd.DataFrame, only: Sequence[str] | None = None) -> np.ndarray:
        """Of the product of the descriptors' powers (equation 16), or of some of them."""
        used = [only is None or name in only for name in self.names]
        return design(logs, self.names)[:, 1:] @ (self.exponents * used)

    def index_flood(self, logs: pd.DataFrame) -> np.ndarray:
        return np.exp(self.constant + self.log_factor(logs))

    def flood(self, logs: pd.DataFrame) -> np.ndarray:
        return np.exp(self.intercept + self.log_factor(logs))


def choose_descriptors(basins: Basins) -> tuple[str, ...]:
    """Stepwise, by the adjusted R² of the logarithms."""
    names = stepwise(basins.logs, np.log(basins.mean), lambda fit: fit.adjusted_r2, basins.years).names
    if not names:
        raise NoEstimate("no descriptor explains any of the mean floods")
    return names


def fit_multivariate(basins: Basins, names: Sequence[str], fit: str = "flows") -> MultivariateEnvelope:
    """Least squares weighted by record length: on the flows, as in the paper, or on their logarithms."""
    coefficients = linear_fit(basins.logs, np.log(basins.mean), names, basins.years).coefficients
    rows = design(basins.logs, names)
    if choose(fit, FITS, "kind of fit") == "flows":
        root = np.sqrt(basins.years / basins.years.sum()) / basins.mean.mean()
        coefficients = optimize.least_squares(
            lambda x: root * (np.exp(rows @ x) - basins.mean),
            coefficients,
            lambda x: (root * np.exp(rows @ x))[:, None] * rows,
            method="lm",
            xtol=1e-13,
            ftol=1e-13,
        ).x
    levels = np.log(basins.record) - rows[:, 1:] @ coefficients[1:]
    return MultivariateEnvelope(
        tuple(names), float(coefficients[0]), coefficients[1:], float(levels.max()), int(levels.argmax())
    )


def leave_one_out(basins: Basins, names: Sequence[str], fit: str) -> tuple[np.ndarray, np.ndarray]:
    """Each basin's index flood and envelope flood, from all the others."""
    found = np.full((len(basins.ids), 2), np.nan)
    for row in range(len(basins.ids)):
        try:
            envelope, own = fit_multivariate(basins.without(row), names, fit), basins.logs.iloc[[row]]
        except NoEstimate:
            continue
        found[row] = envelope.index_flood(own)[0], envelope.flood(own)[0]
    return found[:, 0], found[:, 1]
