"""The algorithm `study`."""

from __future__ import annotations

from typing import Any

from ...core.base.errors import FloodEnvelopeError, InputError
from ...core.envelope.bounded import INFLECTION
from ...core.envelope.empirical import BoundChoice
from ...core.frequency.distributions import REGIONAL
from ...core.report.methods import METHODS
from ...core.study.run import run_study
from ...core.study.settings import Inputs, Settings
from .. import common
from .. import parameters as p
from ..algorithm import Algorithm, Results, load_later
from ..project import loaded, remember, study_sources, write_project


class Study(Algorithm):
    """Takes gauges, their annual maxima and a DEM to design floods. It derives catchments and descriptors,
    pools similar gauges, builds probabilistic regional envelope curves (PRECs), and gives each gauge its
    floods four ways: at site, by index flood, by the GEV with PREC quantiles, and by the mixed bounded
    distribution.

    Without a DEM, it takes areas and centroids from the gauge table, and pools on the descriptors that you
    name. The default upper bound is one of Mediterranean flash floods: choose one for your region.

    The folder gets study.gpkg, report.html and a styled project. Running again into it keeps your choices.
    """

    TITLE = "Flood study"
    SOURCE = "Guse (2010); Guse, Hofherr and Merz (2010); Hosking and Wallis (1997)."
    EXAMPLE = (
        "the files of Example inputs: gauges.csv, annual_maxima.csv, dem.tif, land_use.tif (worldcover) "
        "and rainfall.tif."
    )
    PARAMETERS = [
        p.optional(p.table("GAUGES", "Gauges")),
        p.optional(common.MAXIMA),
        p.optional(common.DEM),
        *common.LAND,
        p.words("DESCRIPTORS", "Columns of the gauges to pool on, such as a,b,c"),
        *common.bound("BOUND_"),
        *p.advanced(
            p.optional(p.several("FILES", "Further files of records")),
            p.optional(p.table("CATCHMENTS", "Your own catchments", "polygons")),
            common.PERIODS,
            p.choice("ADOPTED", "Adopted estimate", METHODS, "index_flood"),
            p.choice("DISTRIBUTION", "Distribution at site and of the growth curve", REGIONAL),
            p.words("EXCLUDE", "Gauges that may not be members"),
            *common.MEMBERS,
            common.H_LIMIT,
            common.SNAP_RADIUS,
            *common.ROUTING,
            common.USE_FLAGGED,
            *common.LAMBDAS,
            common.PLOTTING,
            p.number("INFLECTION", "Inflection point (years)", INFLECTION, 1),
            *common.NEARER,
            p.number("BOOTSTRAP", "Bootstrap samples for the limits of the PREC-based curves", 0, 0),
            p.switch("RIVER_FLOODS", "Estimate floods along the rivers too", True),
            common.SEED,
            common.CRS,
        ),
        *common.RECORDS,
        p.folder_output("OUTPUT", "Study folder"),
    ]
    study: Any = None

    def compute(self, given: p.Given) -> Results:
        records = [source for source in (given["MAXIMA"], *(given["FILES"] or ())) if source is not None]
        if not records:
            raise InputError("Give MAXIMA: a table of annual maxima, a series, or agency files.")
        settings = given.make(
            Settings,
            periods=given["RETURN_PERIODS"],
            bound=given.make(BoundChoice, "BOUND_"),
            nearer_bound=common.nearer_bound(given),
            reading=common.reading(given),
        )
        inputs = given.make(Inputs, gauges=given["GAUGES"], maxima=records)
        self.study = run_study(inputs, given["OUTPUT"], settings, given.progress)
        return {"OUTPUT": given["OUTPUT"]}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> Results:
        """Layers and projects belong to the main thread."""
        if self.study is None:
            return {}
        try:
            write_project(self.study)
        except FloodEnvelopeError as error:
            feedback.pushWarning(str(error))
        if context.project() is not None:
            remember(context.project(), self.study.path)
            for source, name, style in study_sources(self.study):
                shown = loaded(context.project(), source)
                for layer in shown:
                    layer.reload()
                if not shown and style != "relief":
                    load_later(context, source, name, style)
        return {}
