"""Every distribution and way of fitting it, under the name that users give."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from scipy import special

from ..base.columns import split_list
from ..base.errors import InputError, choose
from . import bounded_below as below
from . import families, flexible, likelihood, moments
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

    def by_likelihood(self, own: Callable[[Array], Array] | None = None) -> Distribution:
        def fit(values: Array) -> Array:
            return likelihood.maximum_likelihood(values, self.log_density, self.fit(values))  # type: ignore[arg-type]

        return replace(self, label=f"{self.label}, maximum likelihood", from_samples=own or fit)

    def by_moments(self, parameters: Callable[[Array], Array]) -> Distribution:
        return replace(
            self,
            label=f"{self.label}, product moments",
            from_samples=lambda values: parameters(moments.sample_moments(values)),
        )

    def restricted(self) -> Distribution:
        """For a family that lacks some locations or skews, which the inverse bootstrap would need."""
        return replace(self, from_samples=self.fit)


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
PEARSON = Distribution(
    "Pearson III",
    ("mu", "sigma", "gamma"),
    families.pe3_quantile,
    families.pe3_fit,
    log_density=likelihood.pe3_log_density,
)
NORMAL = Distribution(
    "Normal",
    ("mu", "sigma"),
    families.normal_quantile,
    families.normal_fit,
    log_density=likelihood.normal_log_density,
)
LOG_PEARSON, LOG_NORMAL = (
    replace(PEARSON, label="Log-Pearson III", of_logs=True),
    replace(NORMAL, label="Log-normal", of_logs=True),
)
GAMMA = Distribution(
    "Gamma", ("shape", "scale"), below.gamma_quantile, below.gamma_fit, log_density=below.gamma_log_density
)
WEIBULL = Distribution(
    "Weibull",
    ("zeta", "beta", "delta"),
    below.weibull_quantile,
    below.weibull_fit,
    log_density=below.weibull_log_density,
)
LOG_NORMAL_3 = Distribution(
    "Three-parameter log-normal",
    ("zeta", "mu", "sigma"),
    below.lognormal3_quantile,
    below.lognormal3_fit,
    log_density=below.lognormal3_log_density,
)
SQRT = Distribution(
    "SQRT-ETmax", ("kappa", "rate"), below.sqrt_quantile, below.sqrt_fit, log_density=below.sqrt_log_density
)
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
    "lp3": LOG_PEARSON,
    "ln2": LOG_NORMAL,
    "nor": NORMAL,
    "ln3": LOG_NORMAL_3.restricted(),
    "gam": GAMMA.restricted(),
    "wei": WEIBULL.restricted(),
    "sqrt": SQRT.restricted(),
    "gev_ml": GEV.by_likelihood(),
    "gum_ml": GUMBEL.by_likelihood(),
    "pe3_ml": PEARSON.by_likelihood(),
    "lp3_ml": LOG_PEARSON.by_likelihood(),
    "ln2_ml": LOG_NORMAL.by_likelihood(),
    "ln3_ml": LOG_NORMAL_3.by_likelihood(below.lognormal3_by_likelihood),
    "gam_ml": GAMMA.by_likelihood(below.gamma_by_likelihood),
    "wei_ml": WEIBULL.by_likelihood(below.weibull_by_likelihood),
    "sqrt_ml": SQRT.by_likelihood(below.sqrt_by_likelihood),
    "gev_mom": GEV.by_moments(moments.gev_by_moments),
    "gum_mom": GUMBEL.by_moments(moments.gumbel_by_moments),
    "pe3_mom": PEARSON.by_moments(lambda three: three),
    "lp3_mom": LOG_PEARSON.by_moments(lambda three: three),
    "ln2_mom": LOG_NORMAL.by_moments(lambda three: three[..., :2]),
    "nor_mom": NORMAL.by_moments(lambda three: three[..., :2]),
    "ln3_mom": LOG_NORMAL_3.by_moments(moments.lognormal3_by_moments),
    "gam_mom": GAMMA.by_moments(moments.gamma_by_moments),
    "wei_mom": WEIBULL.by_moments(
        lambda three: below.weibull_of_gev(moments.gev_by_moments(three * below.MIRROR[:3]))
    ),
}


def parse_distributions(names: str | Iterable[str], known: Iterable[str] = DISTRIBUTIONS) -> list[str]:
    listed = split_list(names if isinstance(names, str) else ",".join(names))
    if not listed:
        raise InputError("Name at least one distribution, such as gev.")
    return list(dict.fromkeys(choose(name, known, "distribution") for name in listed))


def parameter_text(distribution: Distribution, parameters: Array) -> str:
    return ", ".join(f"{name}={value:.8g}" for name, value in zip(distribution.parameters, parameters))
