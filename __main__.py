"""The command line."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from . import __version__
from .core.base.columns import OK, quantile_column, split_list
from .core.base.errors import FloodEnvelopeError
from .core.base.progress import Progress
from .core.envelope.empirical import BoundChoice
from .core.records.options import ReadOptions
from .core.report.charts import number
from .core.report.methods import METHODS
from .core.study.demo import paper_comparison, run_example
from .core.study.results import Study
from .core.study.run import run_study
from .core.study.settings import Inputs, Settings

LISTED_GAUGES = 12
# Flag, type and help. Each sets the field of the same name, and has that field's default.
INPUTS: list[tuple[str, Any, str]] = [
    ("dem", str, "heights in m; without it, areas and centroids come from the gauge table"),
    ("land-use", str, "a raster of classes, or polygons"),
    ("land-use-classes", str, "corine, worldcover, nlcd, uklcm, or a table of code and name"),
    ("land-use-field", str, "the class column, for polygons"),
    ("geology", str, "a raster of classes, or polygons"),
    ("geology-classes", str, "a table of code and name"),
    ("geology-field", str, "the class column, for polygons"),
    ("catchments", str, "your own polygons, with the gauges' ids"),
    ("rivers", str, "lines to burn into the DEM"),
]
SETTINGS: list[tuple[str, Any, str]] = [
    ("descriptors", split_list, "columns to pool on, such as a,b,c"),
    ("seed", int, "of the simulations (1)"),
    ("return-periods", str, "such as 10,100,1000"),
    ("distribution", str, "of the at-site and index-flood curves (gev)"),
    ("adopted", str, f"one of {', '.join(METHODS)} (index_flood)"),
    ("exclude", split_list, "gauges that may not be members"),
    ("member-years", int, "years that a member needs (30)"),
    ("member-area", float, "km² that a member needs (10)"),
    ("snap-radius", float, "in m (500)"),
    ("conditioning", str, "breach or fill (breach)"),
    ("lambda1", float, "of the cross-correlation, per km (fitted)"),
    ("lambda2", float, "of the cross-correlation, per km (fitted)"),
    ("inflection", float, "of the mixed distribution, in years (500)"),
    ("bootstrap", int, "samples for the limits of the PREC-based curves (none)"),
    ("crs", str, "of coordinates that state none, such as EPSG:27700"),
]
BOUND: list[tuple[str, Any, str]] = [
    ("bound-curve", str, "gaume, francou_rodier, fitted, custom or column (gaume)"),
    ("bound-coefficient", float, "c of your own Q / A = c A^b"),
    ("bound-slope", float, "b of your own Q / A = c A^b"),
    ("bound-francou-k", float, "Francou and Rodier's K (6)"),
    ("bound-factor", float, "multiplies the bound (1)"),
    ("bound-column", str, "the gauges' column of upper bounds"),
]
READING: list[tuple[str, Any, str]] = [
    ("year-start", int, "first month of the hydrological year (10)"),
    ("completeness", float, "share of a year that a series must cover (0.9)"),
    ("peak-factor", str, "from daily means to peaks: a number, or fuller"),
    ("step", str, "annual, monthly, series or pot"),
    ("kind", str, "such as peak or daily_mean"),
    ("unit", str, "of a plain table's values, such as cfs (m3/s)"),
    ("date-order", str, "dmy or mdy"),
    ("decimal", str, "point or comma"),
    ("encoding", str, "such as cp1250"),
    *(
        (f"{role}-column", str, f"the column that holds the {role}")
        for role in ("id", "year", "date", "value")
    ),
]


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="floodenvelope", description="Regional flood frequency analysis.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    study = commands.add_parser(
        "study", help="take gauges, records and a DEM to design floods", argument_default=argparse.SUPPRESS
    )
    study.add_argument(
        "--gauges", metavar="FILE", default=None, help="the gauge table; agency files may bring their own"
    )
    study.add_argument(
        "--maxima",
        metavar="FILE",
        required=True,
        nargs="+",
        action="extend",
        help="annual maxima, series, agency files or a folder",
    )
    study.add_argument(
        "--raster",
        metavar="FILE",
        dest="rasters",
        nargs="+",
        action="extend",
        help="further rasters, such as rainfall",
    )
    study.add_argument(
        "--use-flagged", action="store_true", help="take descriptors from flagged catchments too"
    )
    study.add_argument(
        "--no-rivers", dest="river_floods", action="store_false", help="skip the floods along rivers"
    )
    for title, options in (
        ("further inputs", INPUTS),
        ("settings", SETTINGS),
        ("upper bound", BOUND),
        ("reading tables", READING),
    ):
        group = study.add_argument_group(title)
        for flag, kind, text in options:
            group.add_argument(
                f"--{flag}",
                type=kind,
                help=text,
                metavar=kind.__name__.upper() if kind in (int, float) else "TEXT",
            )
    demo = commands.add_parser("demo", help="generate the synthetic example and run the study on it")
    for command in (study, demo):
        command.add_argument("--output", metavar="FOLDER", required=True, help="the study's folder")
    return parser


def _made(kind: Any, given: dict[str, Any], prefix: str = "", **more: Any) -> Any:
    return kind(
        **{part.name: given[prefix + part.name] for part in fields(kind) if prefix + part.name in given},
        **more,
    )


def main(arguments: Sequence[str] | None = None) -> int:
    given = vars(build_parser().parse_args(arguments))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # for consoles that lack our superscripts
    progress = Progress(
        lambda share, stage: _say(f"{share:4.0%}  {stage}") if stage else None,
        lambda text: _say(f"Warning: {text}"),
    )
    try:
        if given["command"] == "demo":
            study = run_example(given["output"], progress)
        else:
            given["periods"] = given.get("return_periods", Settings().periods)
            settings = _made(
                Settings, given, bound=_made(BoundChoice, given, "bound_"), reading=_made(ReadOptions, given)
            )
            study = run_study(_made(Inputs, given), given["output"], settings, progress)
    except FloodEnvelopeError as error:
        _say(f"Error: {error}")
        return 1
    except KeyboardInterrupt:
        _say("Cancelled. Earlier results are unchanged.")
        return 130
    _print_floods(study, every=given["command"] == "demo")
    if given["command"] == "demo":
        print("\nThe multivariate envelope of 34 Italian basins (Castellarin, Vogel and Matalas, 2007):")
        print(paper_comparison().to_string(index=False, float_format=lambda value: f"{value:.4g}"))
    print(f"\nStudy:  {study.path}\nReport: {Path(study.report).resolve()}")
    return 0


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _print_floods(study: Study, every: bool) -> None:
    floods = study.design_floods()
    floods = floods[floods["status"] == OK]
    periods = [
        period for period in study.settings.periods if period in (10, 100, 1000, 10000)
    ] or study.settings.periods[-4:]
    shown = (floods if every else floods.head(LISTED_GAUGES))[
        ["id", "name", "area_km2", *map(quantile_column, periods)]
    ]
    print("\nAdopted design floods (m³/s):")
    print(shown.fillna({"name": ""}).to_string(index=False, float_format=number) if len(shown) else "none")
    if len(shown) < len(floods):
        print(f"... and {len(floods) - len(shown)} more gauges.")
    print(
        "\nGauges with an estimate: "
        + ", ".join(f"{METHODS[method].label} {count}" for method, count in study.counts().items())
    )


if __name__ == "__main__":
    sys.exit(main())
