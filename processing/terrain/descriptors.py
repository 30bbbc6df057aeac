"""The algorithm `descriptors`."""

from __future__ import annotations

from ...core.base.geofiles import open_raster
from ...core.descriptors.describe import LEAST_COVERAGE, describe_catchments
from ...core.records.files import read_table
from ...core.study.prepare import descriptor_sources
from ...core.study.settings import Inputs
from .. import common
from .. import parameters as p
from ..algorithm import Algorithm, Results


class Descriptors(Algorithm):
    """Describes any catchment polygons. The DEM gives the mean, lowest and highest elevation, the mean slope
    (%) and range_norm, the range of heights over the area. Land use and geology give fractions from 0 to 1,
    by a class table or else for each code. Any other raster gives its mean, in a column named after its file.

    Cells count by the share that the catchment covers, and nodata counts as nothing. Rasters may be in any
    system.
    """

    TITLE = "Catchment descriptors"
    SOURCE = "Guse (2010), table 2.2; Castellarin, Vogel and Matalas (2007)."
    EXAMPLE = (
        "the output of Catchments, DEM dem.tif, LAND_USE land_use.tif with worldcover, RASTERS rainfall.tif."
    )
    PARAMETERS = [
        p.table("CATCHMENTS", "Catchments", "polygons"),
        p.optional(common.DEM),
        *common.LAND,
        *p.advanced(
            common.USE_FLAGGED,
            p.number("MIN_COVERAGE", "Share of a catchment that a raster must cover", LEAST_COVERAGE, 0, 1),
        ),
        p.sink("OUTPUT", "Described catchments", "catchments", "polygons"),
    ]

    def compute(self, given: p.Given) -> Results:
        sources = descriptor_sources(
            given.make(Inputs, gauges=None, maxima=()), given["DEM"] and open_raster(given["DEM"])
        )
        polygons = read_table(given["CATCHMENTS"])
        return {
            "OUTPUT": describe_catchments(
                polygons, sources, given.progress, given["USE_FLAGGED"], given["MIN_COVERAGE"]
            )[0]
        }
