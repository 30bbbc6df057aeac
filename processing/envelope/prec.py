"""The algorithm `prec`."""

from __future__ import annotations

from ...core.envelope.prec import prec_tables
from ...core.pooling.homogeneity import Tester
from .. import common
from .. import parameters as p
from ..algorithm import Algorithm, Results


class Prec(Algorithm):
    """Builds each group's probabilistic regional envelope curve, ln(Q/A) = intercept + slope ln A. The slope
    is that of the mean floods, and the curve touches the largest flood of record. Its return period follows
    from the group's effective years, which correlation makes fewer than its station-years.

    The table names the governing flood and gives the curve without it, and what nesting does to the return
    period. Each member and target gets its flood, and its leave-one-out error against the index flood.
    """

    TITLE = "Probabilistic envelope curve (PREC)"
    SOURCE = "Guse (2010), sections 2.2.4, 2.2.6 and 3.2."
    EXAMPLE = "GAUGES from Catchments, MAXIMA annual_maxima.csv, GROUPS from Pooling groups."
    PARAMETERS = [
        common.GAUGES,
        common.MAXIMA,
        common.GROUPS,
        *common.LAMBDAS,
        *p.advanced(common.PLOTTING, common.SIMULATIONS, common.SEED, common.CRS),
        *common.RECORDS,
        p.sink("OUTPUT", "Envelope curves"),
        p.sink("OUTPUT_SITES", "PREC floods at sites"),
    ]

    def compute(self, given: p.Given) -> Results:
        network, groups = common.network_and_groups(given)
        tester = Tester(network.sites, given["SIMULATIONS"], given["SEED"])
        return dict(
            zip(
                ("OUTPUT", "OUTPUT_SITES"),
                prec_tables(common.prec_method(given, network, groups), groups, tester, given.progress),
            )
        )
