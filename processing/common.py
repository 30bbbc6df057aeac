"""Parameters that many algorithms have, and the core's objects that come from them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.base.columns import RETURN_PERIODS, parse_return_periods
from ..core.base.seeds import DEFAULT_SEED
from ..core.base.table import Table
from ..core.envelope.effective import PLOTTING as PLOTTING_POSITIONS
from ..core.envelope.empirical import CURVES, BoundChoice
from ..core.envelope.prec import PrecMethod
from ..core.pooling import homogeneity, network
from ..core.pooling.correlation import fit_correlation, given_correlation
from ..core.pooling.groups import Group
from ..core.pooling.loading import load_network
from ..core.records import options
from ..core.records.files import read_table
from ..core.records.importer import read_gauges
from ..core.records.maxima import Records, read_records
from ..core.terrain import routing, snapping
from . import parameters as p
from .parameters import Given, Parameter


def periods(default: Iterable[float] = RETURN_PERIODS) -> Parameter:
    return p.text(
        "RETURN_PERIODS",
        "Return periods (years)",
        ",".join(f"{one:g}" for one in default),
        parse_return_periods,
    )


GAUGES = p.table("GAUGES", "Gauges or catchments")
MAXIMA = p.table("MAXIMA", "Annual maxima")
GROUPS = p.optional(p.table("GROUPS", "Pooling groups (all gauges as one, if left out)"))
DEM = p.raster("DEM", "DEM (heights in m)")
DESCRIPTORS = p.column("DESCRIPTORS", "Descriptors", many=True)
PERIODS = periods()
SHAPED = ("gev", "glo", "gno", "pe3", "gpa")
SEED = p.number("SEED", "Seed of the simulations", DEFAULT_SEED, 0)
SIMULATIONS = p.number("SIMULATIONS", "Simulations", homogeneity.SIMULATIONS, 20, 1e6)
CRS = p.system("CRS", "System of coordinates that state none")
SNAP_RADIUS = p.number("SNAP_RADIUS", "Snap radius (m)", snapping.SNAP_RADIUS, 0, 1e5)
PLOTTING = p.choice("PLOTTING", "Plotting position of the envelope", PLOTTING_POSITIONS)
H_LIMIT = p.number("H_LIMIT", "A group is homogeneous below this H1", homogeneity.H_LIMIT)
USE_FLAGGED = p.switch("USE_FLAGGED", "Take descriptors from flagged catchments too")
YEAR_START = p.number("YEAR_START", "First month of the hydrological year", options.YEAR_START, 1, 12)
MEMBERS = [
    p.number("MEMBER_YEARS", "Years that a member needs", network.MEMBER_YEARS, 5),
    p.number("MEMBER_AREA", "Area that a member needs (km²)", network.MEMBER_AREA, 0),
]
LAMBDAS = [
    p.number("LAMBDA1", "λ1 of the cross-correlation (per km; fitted if left out)", least=0),
    p.number("LAMBDA2", "λ2 of the cross-correlation (per km; fitted if left out)", least=0),
]
ROUTING = [
    p.choice("CONDITIONING", "Depressions", routing.CONDITIONING),
    p.optional(p.table("RIVERS", "Rivers to burn in", "lines")),
]
LAND = [
    p.optional(p.raster_or_polygons("LAND_USE", "Land use")),
    p.text("LAND_USE_CLASSES", "Its class table (corine, worldcover, nlcd, uklcm, or a file)"),
    p.optional(p.several("RASTERS", "Further rasters, such as rainfall", rasters=True)),
    *p.advanced(
        p.text("LAND_USE_FIELD", "Class column of land-use polygons"),
        p.optional(p.raster_or_polygons("GEOLOGY", "Geology or soils")),
        p.text("GEOLOGY_CLASSES", "Class table of the geology (a file)"),
        p.text("GEOLOGY_FIELD", "Class column of geology polygons"),
    ),
]
COMPLETENESS = p.number("COMPLETENESS", "Share of a year that a series must cover", 0.9, 0, 1)
FORMAT = [
    p.text("UNIT", "Unit of a plain table's values, such as cfs"),
    p.choice("DATE_ORDER", "Order of day and month", options.DATE_ORDERS),
    p.choice("DECIMAL", "Decimal mark", options.DECIMAL_MARKS),
    p.text("ENCODING", "Encoding, such as cp1250"),
    *(p.text(f"{role.upper()}_COLUMN", f"Column of the {role}") for role in ("id", "year", "date", "value")),
]
READING = [
    COMPLETENESS,
    p.text("PEAK_FACTOR", "Factor from daily means to peaks (a number, or fuller)"),
    p.choice("STEP", "What the rows are", options.STEPS),
    p.text("KIND", "Kind of value, such as peak or daily_mean"),
    *FORMAT,
]
# Every algorithm reads records as the importer does, so every message about a file has its option at hand.
RECORDS = p.advanced(YEAR_START, *READING)


def bound(prefix: str = "", label: str = "Upper bound", first: Sequence[str] = ()) -> list[Parameter]:
    return [
        p.choice(f"{prefix}CURVE", label, [*first, *CURVES]),
        *p.advanced(
            p.number(f"{prefix}COEFFICIENT", f"{label}: c of your own Q/A = c A^b", least=0),
            p.number(f"{prefix}SLOPE", f"{label}: b of your own Q/A = c A^b", None, -5, 5),
            p.number(f"{prefix}FRANCOU_K", f"{label}: Francou and Rodier's K", 6.0, 0, 10),
            p.number(f"{prefix}FACTOR", f"{label}: factor", 1.0, 0),
            p.text(f"{prefix}COLUMN", f"{label}: column of the gauges"),
        ),
    ]


NEARER = p.advanced(*bound("NEARER_", "Nearer envelope", ["none"]))


def nearer_bound(given: Given) -> BoundChoice | None:
    return None if given["NEARER_CURVE"] == "none" else given.make(BoundChoice, "NEARER_")


def reading(given: Given, **more: Any) -> options.ReadOptions:
    return given.make(options.ReadOptions, "", **more)


def needed_table(given: Given, name: str) -> Table:
    return read_table(given[name], options=reading(given), progress=given.progress)


def any_table(given: Given, name: str) -> Table | None:
    return None if given[name] is None else needed_table(given, name)


def gauges(given: Given, name: str = "GAUGES", crs: str | None = None) -> Table:
    return read_gauges(given[name], reading(given), given.progress.quiet, given.get("CRS") or crs)


def records(given: Given, name: str = "MAXIMA") -> Records:
    return read_records(given[name], reading(given), given.progress.quiet)


def network_and_groups(given: Given) -> tuple[network.Network, list[Group]]:
    table = gauges(given) if given.get("GAUGES") is not None else None
    return load_network(table, given["MAXIMA"], given.get("GROUPS"), reading(given), given.progress.quiet)


def descriptors(given: Given, joined: network.Network) -> pd.DataFrame:
    return joined.descriptors(given["DESCRIPTORS"] or (), given.progress)


def prec_method(given: Given, joined: network.Network, groups: Sequence[Group]) -> PrecMethod:
    """Lambdas that are left out are fitted to the groups' members."""
    members = np.unique(np.concatenate([[], *(group.members for group in groups)])).astype(int)
    model = given_correlation(given["LAMBDA1"], given["LAMBDA2"])
    if model is None:
        model = fit_correlation(joined, members[joined.sites.usable[members]], given.progress.quiet).model
    return PrecMethod(joined, model, given["PLOTTING"])
