"""The algorithm `example`."""

from __future__ import annotations

from ...core.validation.example import write_example
from .. import common
from .. import parameters as p
from ..algorithm import Algorithm, Results


class Example(Algorithm):
    """Writes a synthetic island to practise on: a DEM, land use, rainfall, 60 gauges with correlated annual
    maxima, and the true quantiles that they were drawn from. The table of 34 Italian basins comes with it.
    """

    TITLE = "Example inputs"
    SOURCE = "generated here; the Italian basins are table 1 of Castellarin, Vogel and Matalas (2007)."
    EXAMPLE = "choose an empty folder, then run Flood study on its files."
    PARAMETERS = [*p.advanced(common.SEED), p.folder_output("OUTPUT", "Folder")]

    def compute(self, given: p.Given) -> Results:
        write_example(given["OUTPUT"], given["SEED"], given.progress)
        return {"OUTPUT": given["OUTPUT"]}
