"""The regional analysis that all gauges share, and from it the estimates for any one of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ..base.columns import OK, join_notes
from ..base.errors import InputError, NoEstimate, listing
from ..base.progress import Progress
from ..envelope.empirical import Bounds, empirical_bounds
from ..envelope.ensemble import build_ensemble, rows_frame
from ..envelope.mixed import MixedMethod, MixedSettings
from ..envelope.prec import POSITIVE_SLOPE, PrecMethod
from ..envelope.synthetic import PeriodRange
from ..frequency.atsite import site_row
from ..frequency.families import gev_fit
from ..pooling.correlation import Correlation
from ..pooling.groups import Group
from ..pooling.homogeneity import Tester, verdict
from ..pooling.indexflood import IndexFlood, with_area
from ..pooling.network import Network
from ..pooling.regression import IndexModel
from ..pooling.space import Space
from ..records.maxima import Records
from .settings import Choice, Settings

ENSEMBLE, LEFT_OUT = "ensemble", "left out by the user"
Row = dict[str, Any]


@dataclass(frozen=True)
class Analysis:
    """One gauge under one choice.

    `rows` are its quantiles by method, and `precs` its rows of the ensemble.
    """

    region: Region
    site: int
    choice: Choice
    group: Group
    precs: pd.DataFrame
    rows: dict[str, Row]

    @property
    def gauge(self) -> str:
        return self.region.network.ids[self.site]

    @property
    def adopted(self) -> str:
        return self.choice.adopted or self.region.settings.adopted


@dataclass(frozen=True)
class Region:
    """`own` holds each site's own group. `failure` says why there is no regional result, where that is so."""

    settings: Settings
    network: Network
    descriptor_names: Sequence[str]
    sets: Sequence[Sequence[str]]
    tester: Tester
    correlation: Correlation | None
    own: dict[int, Group]
    prec_members: dict[str, np.ndarray]
    precs: pd.DataFrame
    failure: str = ""
    progress: Progress = field(default_factory=Progress)

    @cached_property
    def descriptors(self) -> pd.DataFrame:
        return self.network.descriptors(self.descriptor_names, Progress())

    @cached_property
    def membership(self) -> list[str]:
        return self.network.membership(self.settings.member_years, self.settings.member_area)

    @cached_property
    def eligible(self) -> np.ndarray:
        return np.array([not reason for reason in self.membership], dtype=bool)

    @cached_property
    def spaces(self) -> list[Space]:
        return [Space.of(self.descriptors[list(names)], self.eligible) for names in self.sets]

    @cached_property
    def bounds(self) -> Bounds:
        return empirical_bounds(self.network, self.settings.bound, self.progress)

    @cached_property
    def nearer(self) -> Bounds | None:
        choice = self.settings.nearer_bound
        return empirical_bounds(self.network, choice, self.progress) if choice else None

    @cached_property
    def prec_method(self) -> PrecMethod | None:
        return (
            PrecMethod(self.network, self.correlation, self.settings.plotting) if self.correlation else None
        )

    @cached_property
    def index_donors(self) -> np.ndarray:
        """The sites whose mean floods teach the regression."""
        sound = (self.network.gauges.frame["problem"] == "") & self.network.gauges.frame["use_for_pooling"]
        return sound.to_numpy(dtype=bool) & self.network.sites.usable & (self.network.sites.n >= 10)

    @cached_property
    def index_model(self) -> IndexModel | None:
        try:
            return IndexModel.fitted(
                with_area(self.network, self.descriptors), self.network.sites.mean, self.index_donors
            )
        except NoEstimate:
            return None

    @cached_property
    def _prec_rows(self) -> dict[str, np.ndarray]:
        return self.precs.groupby("id", sort=False).indices

    @cached_property
    def periods_of_precs(self) -> np.ndarray:
        return self.precs["t_prec"][self.precs["status"] == OK].to_numpy()

    def site_of(self, gauge: str) -> int:
        if gauge not in self.network.sites.position:
            raise InputError(f"The study has no gauge {gauge}.")
        return self.network.sites.position[gauge]

    def analyse(
        self, gauge: str, choice: Choice | None = None, rows: dict[str, Row] | None = None
    ) -> Analysis:
        """With `rows`, as the study stored them, nothing is simulated again."""
        choice, site = choice or Choice(), self.site_of(gauge)
        region = self._without_years(gauge, choice.left_out_years)
        group = region._group(site, choice)
        precs, members = region._precs(site, group, choice)
        return Analysis(
            region, site, choice, group, precs, rows or region._rows(site, group, precs, members, choice)
        )

    def _without_years(self, gauge: str, years: Sequence[int]) -> Region:
        if not years:
            return self
        frame = self.network.records.frame
        struck = ((frame["id"] == gauge) & frame["year"].isin(years) & frame["used"]).to_numpy(dtype=bool)
        network = self.network.with_records(
            Records.from_frame(
                frame.assign(used=frame["used"] & ~struck, status=frame["status"].mask(struck, LEFT_OUT))
            )
        )
        changed = replace(
            self, network=network, tester=Tester(network.sites, simulator=self.tester.simulator)
        )
        changed.__dict__.update(
            bounds=self.bounds, nearer=self.nearer, spaces=self.spaces
        )  # these stay the study's
        return changed

    def _group(self, site: int, choice: Choice) -> Group:
        problem, position = self.network.gauges.frame["problem"].iloc[site], self.network.sites.position
        if choice.members is None:
            own = self.own.get(site, Group("", np.zeros(0, dtype=int), site, problem=self.failure))
            return replace(own, members=own.members[:0], distances=None, problem=problem) if problem else own
        gone = [gauge for gauge in choice.members if gauge not in position]
        members = np.array(
            sorted({position[gauge] for gauge in choice.members if gauge in position}), dtype=int
        )
        distances = (
            np.linalg.norm(self.spaces[0].points[members] - self.spaces[0].points[site], axis=1)
            if self.sets
            else None
        )
        notes = f"the chosen members {listing(gone)} are no longer in the study" if gone else "", problem
        return Group(
            edited_group_id(self.network.ids[site]),
            members,
            site,
            None,
            distances,
            "edited",
            "",
            join_notes(*notes),
            "" if len(members) else "no member is chosen",
        )

    def _precs(self, site: int, group: Group, choice: Choice) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
        """The site's rows of the ensemble: built again if its record or its group was edited."""
        gauge = self.network.ids[site]
        own = self._prec_rows.get(gauge, np.zeros(0, dtype=int))
        has_precs = pd.notna(self.precs["group_id"].to_numpy()[own]).any()
        if self.prec_method is None or (group.problem and not has_precs):
            reason = self.network.gauges.frame["problem"].iloc[site] or self.failure or group.problem
            return _no_precs(reason).assign(id=np.array([gauge], dtype=object)), {}
        stored = self.precs.iloc[own]
        if choice.members is not None:
            groups = [group]
        elif choice.left_out_years and has_precs:
            groups = [
                Group(name, self.prec_members[name], site, method=how)
                for name, how in zip(stored["group_id"], stored["methods"])
            ]
        else:
            return stored, self.prec_members
        built = build_ensemble(
            self.prec_method, groups, self.tester, np.inf, Progress(), [site], "changed-", detail=False
        )
        return built.rows, {one.id: one.members for one in built.groups}

    def _rows(
        self, site: int, group: Group, precs: pd.DataFrame, members: dict[str, np.ndarray], choice: Choice
    ) -> dict[str, Row]:
        settings, network, gauge = self.settings, self.network, self.network.ids[site]
        name, ungauged = choice.distribution or settings.distribution, gauge not in network.records.position
        model = (
            (self.index_model, with_area(network, self.descriptors))
            if ungauged and len(group.members)
            else ()
        )
        pooled = IndexFlood(
            network,
            self.tester,
            settings.periods,
            "mean",
            self.tester.simulator.simulations,
            settings.seed,
            *model,
        ).rows(group, name)[0]
        gev = None
        if ungauged and pooled["status"] == OK:
            gev = gev_fit(
                network.sites.regional(group.without(network.sites.problems, network.ids).members)
            ) * (pooled["index"], pooled["index"], 1)
        bounds = (
            self.bounds
            if choice.bound is None
            else Bounds(np.full(len(network.ids), choice.bound), "the user's value")
        )
        periods = np.r_[self.periods_of_precs, precs["t_prec"][precs["status"] == OK]]
        mixed_settings = MixedSettings(
            settings.periods,
            choice.inflection or settings.inflection,
            bootstrap=settings.bootstrap,
            seed=settings.seed,
        )
        mixed = MixedMethod(
            network,
            precs,
            bounds,
            mixed_settings,
            self.nearer,
            members,
            PeriodRange.of(periods) if len(periods) else None,
        )
        informed, bounded = mixed.rows(site, gev=gev)
        edited, h1 = choice.members is not None, pooled.get("h1", np.nan)
        doubtful = POSITIVE_SLOPE in precs["warning"].to_numpy()[precs["status"].to_numpy() == OK].tolist()
        for row in (informed, bounded):
            row.update(
                distribution="gev", group_id=group.id if edited else ENSEMBLE, h1=h1 if edited else np.nan
            )
            row["warning"] = join_notes(
                row.get("warning", ""),
                f"the group is {verdict(h1)} (H1 = {h1:.1f})" if edited and h1 >= settings.h_limit else "",
            )
            if doubtful and row["status"] == OK:
                row["warning"] = join_notes(row["warning"], "some of its PRECs have a positive slope")
        rows = {
            "at_site": site_row(
                network.records, gauge, name, settings.periods, seed=settings.seed, goodness=False
            ),
            "index_flood": pooled,
            "prec_gev": informed,
            "mixed_bounded": bounded,
        }
        for method, row in rows.items():
            row.update(
                method=method,
                adopted=method == (choice.adopted or settings.adopted),
                n=network.sites.n[site],
                group_id=row.get("group_id") or None,
            )
        return rows


@lru_cache(maxsize=8)
def _no_precs(reason: str) -> pd.DataFrame:
    """Hundreds of gauges may share a reason, and a typed frame is slow to make."""
    return rows_frame([{"status": reason}])


def edited_group_id(gauge: str) -> str:
    return f"edited-{gauge}"
