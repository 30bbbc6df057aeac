"""A finished study: its tables, and any gauge's analysis from them."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..base.columns import OK, quantile_column, quantile_columns, sentence
from ..base.errors import FloodEnvelopeError, InputError
from ..base.geofiles import PathLike
from ..base.progress import Progress
from ..base.table import Table, result_frame
from ..pooling.correlation import Correlation
from ..pooling.groups import GroupsTable
from ..pooling.homogeneity import Tester
from ..pooling.network import Network
from ..records.maxima import Records
from ..report.methods import METHODS
from ..terrain.dem import read_dem
from . import store
from .prepare import descriptor_sources, routed
from .provenance import changes, spatial_inputs
from .region import Analysis, Region, Row
from .rivers import Rivers, RiverSettings, Terrain, river_floods
from .settings import Choice, Settings, from_plain

DETAILS = [
    "distribution",
    "parameters",
    "n",
    "index",
    "xi",
    "alpha",
    "k",
    "t_x",
    "q_max",
    "bound",
    "n_precs",
    "q_max_nearer",
    "effect_bound",
    "effect_selection",
    "effect_inflection",
]


def quantiles_frame(rows: Iterable[Row], periods: Iterable[float]) -> pd.DataFrame:
    periods = list(periods)
    spread = [quantile_column(period, f"selection{share}") for period in periods for share in ("05", "95")]
    columns = [
        "id",
        "method",
        "group_id",
        "h1",
        *quantile_columns(periods),
        "status",
        "warning",
        "adopted",
        *DETAILS,
        *spread,
    ]
    return result_frame(
        rows,
        columns,
        text=["method", "distribution", "parameters", "bound"],
        whole=["n", "n_precs"],
        flags=["adopted"],
    )


def adopted_frame(analyses: Iterable[Analysis], periods: Iterable[float]) -> pd.DataFrame:
    """The columns of the layer `gauges` that show the adopted estimate."""
    rows = (
        {**one.rows[one.adopted], "adopted_method": one.adopted, "h1": one.rows["index_flood"].get("h1")}
        for one in analyses
    )
    return result_frame(
        rows,
        ["id", "adopted_method", "h1", *quantile_columns(periods), "status", "warning"],
        text=["adopted_method"],
    )


def choices_frame(choices: dict[str, Choice]) -> pd.DataFrame:
    rows = (
        {
            "id": gauge,
            "summary": one.summary,
            "note": one.note,
            "choice": json.dumps(asdict(one), ensure_ascii=False),
        }
        for gauge, one in choices.items()
    )
    return result_frame(rows, ["id", "summary", "note", "choice"], text=["summary", "note", "choice"])


def read_choices(frame: pd.DataFrame) -> dict[str, Choice]:
    return {gauge: from_plain(Choice, json.loads(text)) for gauge, text in zip(frame["id"], frame["choice"])}


@dataclass(frozen=True)
class Study:
    """`tables` are the layers of study.gpkg, and `about` its metadata."""

    folder: Path
    tables: dict[str, Table]
    about: dict[str, Any]

    @property
    def path(self) -> Path:
        return self.folder / store.STUDY_FILE

    @property
    def report(self) -> Path:
        return self.folder / store.REPORT_FILE

    @cached_property
    def dem(self) -> str | None:
        """Its path, if the study has one and it is still there."""
        with suppress(FloodEnvelopeError):
            own = [record for record in self.about["inputs"] if record["role"] == "dem"]
            path = spatial_inputs(own, self.folder.resolve()).dem
            return os.fspath(path) if path else None
        return None

    @property
    def first_gauge(self) -> str:
        """The one to show first: a long record of a large catchment, among those with the most estimates."""
        gauges = self.tables["gauges"].frame
        estimates = (
            gauges["id"].map(self.quantiles["id"][self.quantiles["status"] == OK].value_counts()).fillna(0)
        )
        return gauges["id"][
            (
                1e6 * estimates + gauges["n_years"].astype(float) * np.log(2 + gauges["area_km2"].fillna(1))
            ).idxmax()
        ]

    @property
    def has_rivers(self) -> bool:
        return not self.tables["rivers"].frame.empty

    @property
    def quantiles(self) -> pd.DataFrame:
        return self.tables["quantiles"].frame

    @property
    def warnings(self) -> list[str]:
        return self.about["warnings"]

    @cached_property
    def settings(self) -> Settings:
        return Settings.from_plain(self.about["settings"])

    @cached_property
    def choices(self) -> dict[str, Choice]:
        return read_choices(self.tables["choices"].frame)

    @cached_property
    def region(self) -> Region:
        gauges, maxima = self.tables["gauges"], self.tables["maxima"].frame
        frame = gauges.attributes.assign(
            use_for_pooling=gauges.frame["use_for_pooling"].astype(bool),
            problem=gauges.frame["problem"].fillna(""),
        )
        network = Network.join(
            Table(frame, "the study's gauges", gauges.crs),
            Records.from_frame(maxima.assign(used=maxima["used"].astype(bool))),
        )
        groups = GroupsTable.read(self.tables["groups"], network.ids, Progress()).groups(
            network.sites.position
        )
        fitted = {
            kind: (first, second)
            for kind, first, second in self.tables["correlation"]
            .frame[["pairs", "lambda1", "lambda2"]]
            .dropna()
            .to_numpy()
            .tolist()
        }
        apart = (fitted["nested"], fitted["unnested"]) if len(fitted) == 3 else ()
        return Region(
            self.settings,
            network,
            self.about["descriptors"],
            [text.split(",") for text in self.tables["descriptor_sets"].frame["descriptors"]],
            Tester(network.sites, seed=self.settings.seed),
            Correlation(fitted["all"], *apart) if fitted and not self.about["failure"] else None,
            {group.target: group for group in groups if group.method == "roi" and group.target is not None},
            {group.id: group.members for group in groups if group.target is None},
            self.tables["prec_sites"].frame,
            self.about["failure"],
        )

    @cached_property
    def _stored_rows(self) -> dict[str, dict[str, Row]]:
        rows: dict[str, dict[str, Row]] = {}
        for row in self.quantiles.to_dict("records"):
            rows.setdefault(row["id"], {})[row["method"]] = {
                name: value for name, value in row.items() if value is not None and value is not pd.NA
            }
        return rows

    def analysis(self, gauge: str, choice: Choice | None = None) -> Analysis:
        """The stored analysis or, with a `choice`, a new one."""
        if choice is not None:
            return self.region.analyse(gauge, choice)
        return self.region.analyse(gauge, self.choices.get(gauge), self._stored_rows.get(gauge))

    def design_floods(self, method: str | None = None) -> pd.DataFrame:
        """A row a gauge: by one method, or by the one adopted for each."""
        picked = self.quantiles["method"] == method if method else self.quantiles["adopted"].astype(bool)
        return self.tables["gauges"].frame[["id", "name", "area_km2"]].merge(self.quantiles[picked], on="id")

    def adopted(self, periods: Sequence[float], progress: Progress | None = None) -> pd.DataFrame:
        """Each gauge's adopted estimate, for return periods that need not be the study's."""
        frame = self.tables["gauges"].frame
        if set(periods) <= set(self.settings.periods):
            return frame[["id", "adopted_method", "h1", *quantile_columns(periods), "status", "warning"]]
        region = replace(self.region, settings=replace(self.settings, periods=tuple(periods)))
        gauges = (progress or Progress()).each(region.network.ids)
        return adopted_frame([region.analyse(gauge, self.choices.get(gauge)) for gauge in gauges], periods)

    def terrain(self, progress: Progress, dem: str | None = None) -> Terrain:
        """Read and routed again. `dem` stands in for the study's own."""
        inputs = spatial_inputs(self.about["inputs"], self.folder.resolve(), dem)
        if inputs.dem is None:
            raise InputError("This study was made without a DEM, so it knows no rivers. Give one.")
        heights, warning = (
            read_dem(inputs.dem, progress),
            changes(self.about["inputs"], self.folder.resolve(), dem),
        )
        if warning:
            progress.warn(sentence(warning))
        return Terrain(
            heights,
            routed(inputs, heights, self.settings, progress),
            descriptor_sources(inputs, heights),
            warning,
        )

    def rivers(self, settings: RiverSettings, terrain: Terrain, progress: Progress) -> Rivers:
        adopted = self.adopted(settings.periods, progress.part(0, 0.2))
        return river_floods(self.region, adopted, terrain, settings, progress.part(0.2, 1))

    def is_current(self) -> bool:
        """Whether the folder still holds the run that this came from."""
        return store.read_about(self.path)["created"] == self.about["created"]

    def counts(self) -> dict[str, int]:
        return {
            method: int(np.sum((self.quantiles["method"] == method) & (self.quantiles["status"] == OK)))
            for method in METHODS
        }

    def with_tables(self, changed: dict[str, Table]) -> Study:
        study = replace(self, tables={**self.tables, **changed})
        study.__dict__["region"] = self.region  # no choice changes it
        return study


def open_study(place: PathLike) -> Study:
    """From its folder, or any file in it."""
    path = store.study_file(place)
    about = store.read_about(path)
    return Study(path.parent, store.read_tables(path), about)
