"""The algorithms of regional formulas and allowances."""

from __future__ import annotations

from ...core.frequency.distributions import DISTRIBUTIONS
from ...core.national import regression
from .. import common
from .. import parameters as p
from ..algorithm import Algorithm, Results


class QuantileRegression(Algorithm):
    """Fits each return period's at-site floods as a product of powers of the area and the descriptors, and
    gives every catchment, gauged or not, its floods with 90 % prediction intervals. The equations can be
    typed into Regional formula.
    """

    TITLE = "Regression of quantiles"
    SOURCE = "Castellarin and others (2012), Germany and Spain."
    EXAMPLE = "GAUGES from Catchment descriptors, DESCRIPTORS rainfall."
    PARAMETERS = [
        common.GAUGES,
        common.MAXIMA,
        common.DESCRIPTORS,
        common.PERIODS,
        *p.advanced(
            p.choice("DISTRIBUTION", "At-site distribution", DISTRIBUTIONS),
            p.number("MIN_YEARS", "Years that a gauge needs", 20, 5),
        ),
        *common.RECORDS,
        p.sink("OUTPUT", "Floods by regression"),
        p.sink("OUTPUT_EQUATIONS", "Equations"),
    ]

    def compute(self, given: p.Given) -> Results:
        network, _ = common.network_and_groups(given)
        tables = regression.fitted_regression(
            network,
            common.descriptors(given, network),
            given["RETURN_PERIODS"],
            given.progress,
            given["DISTRIBUTION"],
            given["MIN_YEARS"],
        )
        return dict(zip(("OUTPUT", "OUTPUT_EQUATIONS"), tables))


class RegionalFormula(Algorithm):
    """Works out a published formula for each catchment, times a growth factor. Use the table's columns, T for
    the return period, + - * / ^, ln, log10, exp and sqrt. Either may be given by return period, as in 10:
    1.6; 100: 2.5.

    A preset holds a formula of the European review. Its regional constants are columns that you supply.
    """

    TITLE = "Regional formula"
    SOURCE = "Castellarin and others (2012), Lithuania, Norway, Poland, Slovakia, Spain and Turkey."
    EXAMPLE = "FORMULA 0.8 * area_km2^0.82, GROWTH 10: 1.6; 100: 2.6."
    PARAMETERS = [
        common.GAUGES,
        p.choice("PRESET", "Preset", ["none", *regression.PRESETS.index]),
        p.text("FORMULA", "Formula (m³/s)"),
        p.text("GROWTH", "Growth factors"),
        common.PERIODS,
        *p.advanced(*common.FORMAT),
        p.sink("OUTPUT", "Floods by formula"),
    ]

    def compute(self, given: p.Given) -> Results:
        preset = "" if given["PRESET"] == "none" else given["PRESET"]
        return {
            "OUTPUT": regression.typed_formula(
                common.gauges(given),
                given["FORMULA"],
                given["GROWTH"],
                given["RETURN_PERIODS"],
                given.progress,
                preset,
            )
        }


class Allowance(Algorithm):
    """Multiplies the floods and limits of any result by your factors, such as a climate allowance. Give
    one factor, a column, or factors by return period, between which they are interpolated and beyond which
    they stay the same.
    """

    TITLE = "Climate allowance"
    SOURCE = "Castellarin and others (2012), Baden-Württemberg. No factor is built in."
    EXAMPLE = "FLOODS from River quantiles, FACTORS 10: 1.3; 100: 1.15; 1000: 1."
    PARAMETERS = [
        p.table("FLOODS", "Floods"),
        p.needed(p.text("FACTORS", "Factors")),
        p.sink("OUTPUT", "Floods with allowance"),
    ]

    def compute(self, given: p.Given) -> Results:
        return {
            "OUTPUT": regression.with_allowance(
                common.needed_table(given, "FLOODS"), given["FACTORS"], given.progress
            )
        }
