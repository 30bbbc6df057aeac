"""The algorithm `correlation`."""

from __future__ import annotations

from ...core.pooling.correlation import LEAST_OVERLAP, fit_correlation
from .. import common
from .. import parameters as p
from ..algorithm import Algorithm, Results


class Correlation(Algorithm):
    """Fits rho = exp(-λ1 d / (1 + λ2 d)) to the correlations of annual maxima, with d the distance between
    centroids in km and the common years as weights: for all pairs, and apart for nested and unnested ones,
    which the gauges' downstream_id tells.
    """

    TITLE = "Cross-correlation"
    SOURCE = "Guse (2010), equation 2.4 and chapter 3."
    EXAMPLE = "GAUGES from Catchments, MAXIMA annual_maxima.csv."
    PARAMETERS = [
        common.GAUGES,
        common.MAXIMA,
        *p.advanced(p.number("MIN_OVERLAP", "Common years that a pair needs", LEAST_OVERLAP, 3), common.CRS),
        *common.RECORDS,
        p.sink("OUTPUT", "Correlation function"),
        *p.advanced(p.sink("OUTPUT_PAIRS", "Pairs, for a plot")),
    ]

    def compute(self, given: p.Given) -> Results:
        fit = fit_correlation(common.network_and_groups(given)[0], None, given.progress, given["MIN_OVERLAP"])
        return {"OUTPUT": fit.table, "OUTPUT_PAIRS": fit.pairs}
