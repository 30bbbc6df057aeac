"""The algorithm `screenrecords`."""

from __future__ import annotations

from ...core.records.screening import screen
from .. import common
from .. import parameters as p
from ..algorithm import Algorithm, Results


class ScreenRecords(Algorithm):
    """Tests what a frequency analysis assumes: no trend, no change point, no serial correlation and no
    outliers. It also counts gaps, zeros and ties, and gives the floods' mean day of the year. Nothing is
    removed.
    """

    TITLE = "Screen records"
    SOURCE = "Mann and Kendall, with Sen's slope; Pettitt; Grubbs and Beck; Rayleigh."
    EXAMPLE = "MAXIMA annual_maxima.csv; then read the column warning."
    PARAMETERS = [common.MAXIMA, *common.RECORDS, p.sink("OUTPUT", "Screening")]

    def compute(self, given: p.Given) -> Results:
        return {"OUTPUT": screen(common.records(given), given.progress)}
