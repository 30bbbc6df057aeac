"""One gauge's analysis as charts and tables, for the dock and the report alike."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np
import pandas as pd

from ..base.columns import OK, non_exceedance, quantile_column
from ..base.errors import NoEstimate, listing
from ..envelope.bounded import MixedBounded
from ..envelope.curve import Envelope
from ..envelope.prec import Prec
from ..frequency.atsite import fit_site
from ..frequency.families import gev_quantile
from ..pooling.correlation import LEAST_OVERLAP, pairwise
from ..pooling.groups import Group
from ..pooling.growth import GrowthCurve
from ..pooling.homogeneity import Homogeneity, discordancy, discordancy_limit, moving_average, verdict
from ..records.screening import screen_gauge
from ..report import plots
from ..report.charts import Chart, number
from ..report.methods import METHODS
from .region import Analysis

GOOD_FIT = 1.64
Curve = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class GaugeView:
    analysis: Analysis

    @property
    def title(self) -> str:
        name = self.analysis.region.network.gauges.frame["name"].iloc[self.analysis.site]
        return f"{self.analysis.gauge} {name}" if isinstance(name, str) else self.analysis.gauge

    @cached_property
    def unit(self) -> str:
        kinds = self.analysis.region.network.records.frame["kind"]
        return "mm" if len(kinds) and kinds.iloc[0].startswith("rain") else "m³/s"

    @cached_property
    def group(self) -> Group:
        sites = self.analysis.region.network.sites
        return self.analysis.group.without(sites.problems, sites.ids)

    @cached_property
    def curves(self) -> dict[str, Curve]:
        """Each method's floods for any return periods."""
        network, rows = (
            self.analysis.region.network,
            {name: row for name, row in self.analysis.rows.items() if row["status"] == OK},
        )
        curves: dict[str, Curve] = {}
        if "at_site" in rows:
            curves["at_site"] = fit_site(
                network.records.sample(self.analysis.gauge), rows["at_site"]["distribution"]
            ).quantiles
        if "index_flood" in rows:
            growth = GrowthCurve.fitted(
                network.sites.regional(self.group.members), rows["index_flood"]["distribution"]
            )
            curves["index_flood"] = lambda periods: rows["index_flood"]["index"] * np.maximum(
                growth.factors(non_exceedance(periods)), 0
            )
        if "prec_gev" in rows:
            gev = np.array([rows["prec_gev"][name] for name in ("xi", "alpha", "k")])
            curves["prec_gev"] = lambda periods: np.maximum(gev_quantile(non_exceedance(periods), gev), 0)
        if "mixed_bounded" in rows:
            curves["mixed_bounded"] = MixedBounded(
                gev, rows["mixed_bounded"]["t_x"], rows["mixed_bounded"]["q_max"]
            ).quantiles
        return curves

    @cached_property
    def prec(self) -> Prec | None:
        """That of the gauge's own group, homogeneous or not."""
        method = self.analysis.region.prec_method
        with suppress(NoEstimate):
            return (
                method.build(self.group.without(method.problems, method.network.ids).members)
                if method
                else None
            )
        return None

    @cached_property
    def tests(self) -> Homogeneity | None:
        return self.analysis.region.tester.test([self.group.members])[0] if len(self.group.members) else None

    @cached_property
    def members(self) -> pd.DataFrame:
        network, members = self.analysis.region.network, self.group.members
        frame = network.gauges.frame[["id", "name", "area_km2"]].iloc[members].reset_index(drop=True)
        frame["distance"] = np.nan if self.group.distances is None else self.group.distances
        frame["years"], frame["discordancy"] = (
            network.sites.n[members],
            discordancy(network.sites.ratios[members]) if len(members) else np.nan,
        )
        return frame.sort_values("distance", kind="stable")

    @cached_property
    def screening(self) -> str:
        row = screen_gauge(self.analysis.region.network.records, self.analysis.gauge)
        return row.get("warning", "") if row["status"] == OK else row["status"]

    def candidates(self, more: int = 25) -> pd.DataFrame:
        """The members, then the nearest sites that may be members, and any that the user dropped."""
        region, site, members = self.analysis.region, self.analysis.site, self.members.assign(member=True)
        space = region.spaces[0] if region.sets else None
        if space is None:
            return members
        near = space.nearest(site, len(members) + more)[0] if not space.lacking(site) else space.pool[:more]
        others = [
            other
            for other in dict.fromkeys([*near.tolist(), *region.own.get(site, self.group).members.tolist()])
            if other not in self.group.members
        ]
        frame = region.network.gauges.frame[["id", "name", "area_km2"]].iloc[others]
        frame = frame.assign(
            distance=np.linalg.norm(space.points[others] - space.points[site], axis=1),
            years=region.network.sites.n[others],
            discordancy=np.nan,
            member=False,
        )
        return pd.DataFrame(
            {name: np.r_[members[name].to_numpy(), frame[name].to_numpy()] for name in members}
        )

    def verdicts(self) -> list[str]:
        """The tests of the group, in words."""
        tests, sites = self.tests, self.analysis.region.network.sites
        if tests is None:
            return [f"No group: {self.group.problem or 'no member has a usable record'}."]
        fitting = [f"{name.upper()} {z:+.1f}" for name, z in tests.z.items() if abs(z) <= GOOD_FIT]
        discordant = self.members["id"][self.members["discordancy"] > discordancy_limit(len(self.members))]
        return [
            f"{len(self.members)} members with {sites.n[self.group.members].sum():,} station-years: "
            f"{verdict(tests.h[0])}"
            + (
                " (H1 {:.2f}, H2 {:.2f}, H3 {:.2f}; below 1 is homogeneous, above 2 not).".format(*tests.h)
                if len(self.members) > 1
                else "."
            ),
            f"Distributions that fit (|Z| up to {GOOD_FIT}): {', '.join(fitting)}."
            if fitting
            else f"No distribution fits; the nearest is {tests.best_fit.upper()} (Z "
            f"{tests.z[tests.best_fit]:+.1f}).",
            *([f"Discordant: {listing(discordant)}."] if len(discordant) else []),
        ]

    def envelope_facts(self) -> str:
        method, prec = self.analysis.region.prec_method, self.prec
        if method is None or prec is None:
            reason = self.analysis.region.failure or self.group.problem
            return f"No envelope curve: {reason or 'it needs 4 members with different areas'}."
        cells, at_site = method.curve_cells(prec), method.at_sites(prec, [self.analysis.site])[0]
        here = f"{number(at_site['q_prec'])} m³/s here" if at_site["status"] == OK else at_site["status"]
        flags = f", flagged {cells['governing_flags']}" if isinstance(cells["governing_flags"], str) else ""
        return (
            f"{cells['n_total']:,} station-years are worth {prec.n_eff:,.0f} independent ones, so the "
            f"group's PREC is the {prec.period:,.0f}-year flood: {here}. "
            f"Its slope is {prec.curve.slope:.2f}{', which is physically doubtful' if prec.warning else ''}. "
            f"The flood of {cells['governing_year']} at {cells['governing_id']} governs it "
            f"({number(cells['governing_value'])} m³/s{flags})."
        )

    def floods(self) -> pd.DataFrame:
        """A row for each return period, with each method's flood and its limits."""
        periods = self.analysis.region.settings.periods
        columns = {
            f"{method}{end}": [
                self.analysis.rows[method].get(quantile_column(period) + end, np.nan) for period in periods
            ]
            for method in METHODS
            for end in ("", "_lo", "_hi")
        }
        values = np.array(list(columns.values()), dtype=float).T
        return pd.DataFrame(values, pd.Index(periods, name="return_period"), list(columns))

    def notes(self) -> list[tuple[str, str]]:
        """Each method's reason for having no estimate, or its warning."""
        texts = {
            method: row.get("warning") if row["status"] == OK else f"no estimate: {row['status']}"
            for method, row in self.analysis.rows.items()
        }
        return [(METHODS[method].label, text) for method, text in texts.items() if text]

    def frequency_chart(self) -> Chart:
        analysis, records = self.analysis, self.analysis.region.network.records
        rows = records.rows(analysis.gauge)
        mixed = analysis.rows["mixed_bounded"]
        usable = analysis.precs[analysis.precs["status"].to_numpy() == OK]
        return plots.frequency_chart(
            rows[rows["used"].to_numpy(dtype=bool)],
            self.curves,
            self.floods(),
            usable,
            mixed.get("t_x", np.nan),
            mixed.get("q_max", np.nan),
            self.unit,
        )

    def envelope_chart(self) -> Chart:
        region, usable = self.analysis.region, self.analysis.precs.dropna(subset=["slope"])
        others = [
            Envelope(slope, intercept) for slope, intercept in zip(usable["slope"], usable["intercept"])
        ]
        return plots.envelope_chart(
            region.network,
            self.prec.members if self.prec else self.group.members,
            self.prec,
            others,
            region.bounds,
            self.analysis.site,
        )

    def ratio_chart(self) -> Chart:
        sites = self.analysis.region.network.sites
        usable = np.flatnonzero(sites.usable)
        return plots.ratio_chart(
            sites,
            self.group.members,
            moving_average(sites.ratios[usable], sites.n[usable]),
            self.analysis.site,
        )

    def correlation_chart(self) -> Chart:
        network, members = self.analysis.region.network, self.group.members
        r, overlap = (
            pairwise(network.values[members], network.values[members])
            if len(members)
            else (np.zeros((0, 0)),) * 2
        )
        first, second = np.nonzero(np.triu(overlap >= LEAST_OVERLAP, 1))
        ids = np.array(network.ids, dtype=object)[members]
        pairs = {"id": ids[first], "other_id": ids[second], "correlation": r[first, second]}
        pairs.update(
            distance=network.distances(members, members)[first, second],
            nested=network.nested(members, members)[first, second],
        )
        return plots.correlation_chart(pd.DataFrame(pairs), self.analysis.region.correlation)

    def record_chart(self) -> Chart:
        region = self.analysis.region
        return plots.record_chart(
            region.network.records.rows(self.analysis.gauge), region.settings.reading.year_start, self.unit
        )

    def descriptors(self) -> pd.DataFrame:
        """Each descriptor's value, the members' range and median, and the share of them that lie below."""
        region = self.analysis.region
        values = region.descriptors.assign(area_km2=region.network.area)
        values = values[["area_km2", *values.columns.drop("area_km2")]]
        own, pool = values.iloc[self.analysis.site], values[region.eligible]
        below = 100 * ((pool < own).sum() + (pool == own).sum() / 2) / pool.count().where(own.notna())
        return pd.DataFrame(
            {
                "value": own,
                "lowest": pool.min(),
                "median": pool.median(),
                "highest": pool.max(),
                "percentile": below,
            }
        )

    def catchment_chart(self) -> Chart:
        return plots.descriptor_chart(self.descriptors())
