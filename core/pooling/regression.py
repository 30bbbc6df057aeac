"""Weighted least squares of a flood's logarithm on descriptors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np
import pandas as pd
from scipy import special

from ..base.errors import NoEstimate

SITES_PER_TERM = 4


@dataclass(frozen=True)
class LinearFit:
    """`coefficients` begin with the constant.

    `left_out` holds each site's residual when it is not in the fit.
    """

    names: tuple[str, ...]
    coefficients: np.ndarray
    covariance: np.ndarray
    residuals: np.ndarray
    left_out: np.ndarray
    weights: np.ndarray
    variance: float
    adjusted_r2: float

    @property
    def freedom(self) -> int:
        return len(self.residuals) - len(self.coefficients)

    @property
    def left_out_rmse(self) -> float:
        return float(np.sqrt(np.average(self.left_out**2, weights=self.weights)))

    def predict(self, terms: pd.DataFrame) -> np.ndarray:
        return design(terms, self.names) @ self.coefficients

    def prediction_error(self, terms: pd.DataFrame) -> np.ndarray:
        """The standard error of a new site's value."""
        rows = design(terms, self.names)
        return np.sqrt(self.variance + np.einsum("ij,jk,ik->i", rows, self.covariance, rows))

    def t_value(self, probability: float) -> float:
        return float(special.stdtrit(self.freedom, probability))


def design(terms: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    return np.column_stack([np.ones(len(terms)), terms[list(names)].to_numpy(dtype=float)])


def linear_fit(
    terms: pd.DataFrame, values: np.ndarray, names: Sequence[str], weights: np.ndarray | None = None
) -> LinearFit:
    rows = design(terms, names)
    weights = np.ones(len(values)) if weights is None else weights / weights.mean()
    weighted = rows * np.sqrt(weights)[:, None]
    if len(values) < rows.shape[1] + 2 or np.linalg.matrix_rank(weighted) < rows.shape[1]:
        raise NoEstimate(
            f"{len(values)} gauges are too few or too alike for a regression on "
            f"{', '.join(names) or 'a constant'}"
        )
    inverse = np.linalg.pinv(weighted)
    coefficients = inverse @ (values * np.sqrt(weights))
    residuals, leverage = values - rows @ coefficients, np.einsum("ij,ji->i", weighted, inverse)
    variance = weights @ residuals**2 / (len(values) - rows.shape[1])
    total = weights @ (values - np.average(values, weights=weights)) ** 2 / (len(values) - 1)
    left_out = residuals / np.maximum(1 - leverage, 1e-9)
    return LinearFit(
        tuple(names),
        coefficients,
        variance * inverse @ inverse.T,
        residuals,
        left_out,
        weights,
        variance,
        1 - variance / total if total else 0.0,
    )


def stepwise(
    terms: pd.DataFrame,
    values: np.ndarray,
    merit: Callable[[LinearFit], float],
    weights: np.ndarray | None = None,
    always: Sequence[str] = (),
    most: int = 99,
) -> LinearFit:
    """Add the term that gains most, drop any that then isn't worth its place, and stop when nothing gains."""
    best = linear_fit(terms, values, always, weights)
    most = min(most, max(len(values) // SITES_PER_TERM, 1))
    while True:
        fewer = [[name for name in best.names if name != gone] for gone in best.names if gone not in always]
        more = [
            [*best.names, name] for name in sorted(terms) if name not in best.names and len(best.names) < most
        ]
        for options in (fewer, more):
            fits = []
            for names in options:
                try:
                    fits.append(linear_fit(terms, values, names, weights))
                except NoEstimate:
                    continue
            if fits and merit(top := max(fits, key=merit)) > merit(best) + 1e-12:
                best = top
                break
        else:
            return best


@dataclass(frozen=True)
class IndexModel:
    """The index flood of a catchment without a record. `logged` descriptors enter as logarithms."""

    fit: LinearFit
    logged: tuple[str, ...]
    sites: np.ndarray
    ranges: pd.DataFrame

    @classmethod
    def fitted(cls, descriptors: pd.DataFrame, index: np.ndarray, eligible: np.ndarray) -> IndexModel:
        """Chosen by leave-one-out error, which a term must cut by 2 %. Any `area_km2` is always in."""
        descriptors = descriptors.loc[:, descriptors[eligible].notna().mean() > 0.8]
        sites = np.flatnonzero(eligible & (index > 0) & descriptors.notna().all(axis=1).to_numpy())
        own = descriptors.iloc[sites]
        # Shares are 0 in many catchments, where a logarithm would fail.
        logged = tuple(
            name
            for name in own
            if own[name].min() > 0 and (name == "area_km2" or own[name].min() > own[name].median() / 50)
        )
        always = [name for name in own if name == "area_km2"]
        fit = stepwise(
            _terms(own, logged),
            np.log(index[sites]),
            lambda fit: -np.log(fit.left_out_rmse + 1e-12) - 0.02 * len(fit.names),
            always=always,
        )
        return cls(
            fit, logged, sites, own[list(fit.names)].agg(["min", "max"]) if fit.names else pd.DataFrame()
        )

    def terms(self, descriptors: pd.DataFrame) -> pd.DataFrame:
        return _terms(descriptors[list(self.fit.names)], self.logged)

    def predict(self, descriptors: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        """The index, and the standard error of its logarithm."""
        terms = self.terms(descriptors)
        return np.exp(self.fit.predict(terms)), self.fit.prediction_error(terms)

    def outside(self, descriptors: pd.Series) -> list[str]:
        return [
            name
            for name in self.fit.names
            if not self.ranges[name]["min"] <= descriptors[name] <= self.ranges[name]["max"]
        ]

    @property
    def formula(self) -> str:
        terms = (f"ln({name})" if name in self.logged else name for name in self.fit.names)
        return f"ln(index) = {self.fit.coefficients[0]:.5g}" + "".join(
            f" {value:+.5g} {term}" for value, term in zip(self.fit.coefficients[1:], terms)
        )


def _terms(descriptors: pd.DataFrame, logged: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            name: np.log(values.where(values > 0)) if name in logged else values
            for name, values in descriptors.items()
        },
        index=descriptors.index,
    )
