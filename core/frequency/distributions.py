"""Every distribution and way of fitting it, under the name that users give."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from scipy import special

from ..base.columns import split_list
from ..base.errors import InputError, choose
from . import families, flexible, likelihood
from .families import Array
from .lmoments import sample_lmoments

SHAPED = ("xi", "alpha", "k")


@dataclass(frozen=True)
class Distribution:
    """With `of_logs`, the functions and parameters are those of the flows' logarithms.

    `from_samples`, where set, fits in place of L-moments.
    """

    label: str
    parameters: tuple[str, ...]
    ppf: Callable[[Array, Array], Array]
    from_lmoments: Callable[[Array], Array]
    of_logs: bool = False
    log_density: likelihood.LogDensity | None = None
    from_samples: Callable[[Array], Array] | None = None

    def scaled(self, flows: Array) -> Array:
        return np.log(flows) if self.of_logs else flows

    def unscaled(self, values: Array) -> Array:
        return np.exp(np.minimum(values, 700)) if self.of_logs else values

    def fit(self, values: Array) -> Array:
        """Parameters for each row of scaled values."""
        return self.from_samples(values) if self.from_samples else self.from_lmoments(sample_lmoments(values))

    def quantile(self, f: Array, parameters: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.unscaled(self.ppf(f, parameters))

    def cdf(self, flows: Array, parameters: Array) -> Array:
        """By bisection, since the Wakeby has no other. It is 0 or 1 beyond a bound."""
        logit = np.zeros(np.shape(flows))
        for step in 18 * 0.5 ** np.arange(36):
            logit += np.where(self.quantile(special.expit(logit), parameters) <= flows, step, -step)
        return np.where(np.abs(logit) > 35.9, logit > 0, special.expit(logit))

    def by_likelihood(self) -> Distribution:
        def fit(values: Array) -> Array:
            return likelihood.maximum_likelihood(values, self.log_density, self.fit(values))  # type: ignore[arg-type]

        return replace(self, label=f"{self.label}, maximum likelihood", from_samples=fit)


GEV = Distribution(
    "GEV", SHAPED, families.gev_quantile, families.gev_fit, log_density=likelihood.gev_log_density
)
GUMBEL = Distribution(
    "Gumbel",
    SHAPED[:2],
    families.gumbel_quantile,
    families.gumbel_fit,
    log_density=likelihood.gumbel_log_density,
)
PEARSON = Distribution("Pearson III", ("mu", "sigma", "gamma"), families.pe3_quantile, families.pe3_fit)
# Those that L-moment ratios alone can fit, and so can serve as a regional growth curve.
REGIONAL = {
    "gev": GEV,
    "glo": Distribution("Generalized logistic", SHAPED, families.glo_quantile, families.glo_fit),
    "gno": Distribution("Generalized normal", SHAPED, families.gno_quantile, families.gno_fit),
    "pe3": PEARSON,
    "gpa": Distribution("Generalized Pareto", SHAPED, families.gpa_quantile, families.gpa_fit),
    "gum": GUMBEL,
    "kap": Distribution("Kappa", (*SHAPED, "h"), flexible.kappa_quantile, flexible.kappa_fit),
    "wak": Distribution(
        "Wakeby", ("xi", "alpha", "beta", "gamma", "delta"), flexible.wakeby_quantile, flexible.wakeby_fit
    ),
}
DISTRIBUTIONS = {
    **REGIONAL,
    "lp3": replace(PEARSON, label="Log-Pearson III", of_logs=True),
    "ln2": Distribution(
        "Log-normal", ("mu", "sigma"), families.normal_quantile, families.normal_fit, of_logs=True
    ),
    "gev_ml": GEV.by_likelihood(),
    "gum_ml": GUMBEL.by_likelihood(),
}


def parse_distributions(names: str | Iterable[str], known: Iterable[str] = DISTRIBUTIONS) -> list[str]:
    listed = split_list(names if isinstance(names, str) else ",".join(names))
    if not listed:
        raise InputError("Name at least one distribution, such as gev.")
    return list(dict.fromkeys(choose(name, known, "distribution") for name in listed))


def parameter_text(distribution: Distribution, parameters: Array) -> str:
    return ", ".join(f"{name}={value:.8g}" for name, value in zip(distribution.parameters, parameters))
