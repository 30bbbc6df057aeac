"""The algorithm `multivariateenvelope`."""

from __future__ import annotations

import math

from ...core.envelope.multivariate import FITS
from ...core.envelope.multivariate_tables import multivariate_envelope, summary_network
from .. import common
from .. import parameters as p
from ..algorithm import Algorithm, Results


class MultivariateEnvelope(Algorithm):
    """An envelope over several descriptors: the mean flood as a product of their powers, chosen stepwise, and
    shifted up to the floods of record. The fit is by least squares on the flows, as in the paper, or on their
    logs.

    With annual maxima it also gives the effective years, and compares leave-one-out quantiles with those of
    the envelope on area and of the index flood. Without them it takes columns of means and floods of record,
    and N_EFF.
    """

    TITLE = "Multivariate envelope"
    SOURCE = "Castellarin, Vogel and Matalas (2007)."
    EXAMPLE = (
        "GAUGES italian_basins.csv, DESCRIPTORS impermeable_area_km2,elev,map, N_EFF 593, PLOTTING gev, "
        "SHAPE -0.111."
    )
    PARAMETERS = [
        common.GAUGES,
        p.optional(common.MAXIMA),
        common.DESCRIPTORS,
        p.number("N_EFF", "Effective years (without maxima)", least=1),
        *p.advanced(
            p.column("MEAN_FIELD", "Column of mean floods"),
            p.column("RECORD_FIELD", "Column of floods of record"),
            p.column("YEARS_FIELD", "Column of record lengths"),
            p.choice("FIT", "Least squares on", FITS),
            p.switch("STEPWISE", "Choose among the descriptors and the area", True),
            p.column(
                "CLIMATIC", "Descriptors of the climatic factor (by their names, if left out)", many=True
            ),
            common.PLOTTING,
            p.number("SHAPE", "GEV shape k for that position (without maxima)", None, -0.5, 0.5),
            *common.LAMBDAS,
            common.CRS,
        ),
        *common.RECORDS,
        p.sink("OUTPUT", "Multivariate envelope"),
        p.sink("OUTPUT_SITES", "Envelope at sites"),
    ]

    def compute(self, given: p.Given) -> Results:
        if given["MAXIMA"] is None:
            columns = given.pick("MEAN_FIELD", "RECORD_FIELD", "YEARS_FIELD")
            network, method = summary_network(common.gauges(given), given.progress, *columns), None
        else:
            network, groups = common.network_and_groups(given)
            method = common.prec_method(given, network, groups)
        result = multivariate_envelope(
            network,
            common.descriptors(given, network),
            given.progress,
            method,
            given["N_EFF"],
            given["PLOTTING"],
            math.nan if given["SHAPE"] is None else given["SHAPE"],
            *given.pick("FIT", "STEPWISE", "CLIMATIC"),
        )
        return {"OUTPUT": result.summary, "OUTPUT_SITES": result.sites}
