"""The study's report: one HTML file that needs nothing else."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
import pandas as pd

from ..base.columns import OK, quantile_column
from ..base.grid import Raster
from ..base.table import Table
from ..envelope.curve import Envelope
from ..envelope.empirical import Bounds
from ..pooling.correlation import Correlation, fit_correlation
from ..pooling.homogeneity import moving_average
from ..pooling.network import Network
from ..pooling.regression import IndexModel
from . import plots
from .charts import number
from .gauge_page import GaugePage, limits_text, render_page
from .markup import Html, bullets, figures, join, table, tag
from .methods import METHODS
from .overview_map import overview_map

TEMPLATE = Path(__file__).parents[2] / "resources" / "report.html"
HEADLINE_PERIODS, MOST_PAIRS, MOST_GOVERNING = (10, 100, 1000, 10000), 3000, 15


@dataclass(frozen=True)
class Content:
    tables: dict[str, Table]
    about: dict[str, Any]
    pages: list[GaugePage]
    network: Network
    bounds: Bounds
    correlation: Correlation | None
    eligible: np.ndarray
    index_model: IndexModel | None
    relief: Raster | None

    def frame(self, name: str) -> pd.DataFrame:
        return self.tables[name].frame

    @cached_property
    def anchors(self) -> dict[str, str]:
        return {page.id: f"gauge-{index}" for index, page in enumerate(self.pages, 1)}

    def link(self, gauge: str) -> Any:
        return tag("a", gauge, href=f"#{self.anchors[gauge]}") if gauge in self.anchors else gauge


def render(content: Content) -> str:
    sections = {
        "summary": _summary,
        "floods": _floods,
        "data": _data,
        "left_out": _left_out,
        "groups": _groups,
        "envelopes": _envelopes,
        "choices": _choices,
        "validation": _validation,
        "settings": _settings,
    }
    parts = {name: section(content) for name, section in sections.items()}
    pages = join(render_page(page, content.anchors) for page in content.pages)
    made = f"Made on {content.about['created']} with Flood Envelope {content.about['version']}."
    return Template(TEMPLATE.read_text(encoding="utf-8")).substitute(parts, pages=pages, made=join([made]))


def _summary(content: Content) -> Html:
    gauges, quantiles, settings = (
        content.frame("gauges"),
        content.frame("quantiles"),
        content.about["settings"],
    )
    counts = quantiles[quantiles["status"] == OK].groupby("method").size()
    tiles = [
        ("gauges", len(gauges)),
        ("station-years", int(gauges["n_years"].sum())),
        ("envelope curves", len(content.frame("prec"))),
    ]
    tiles += [(f"gauges: {method.label}", int(counts.get(name, 0))) for name, method in METHODS.items()]
    lead = (
        f"The adopted estimate is: {METHODS[settings['adopted']].label}, unless a kept choice says otherwise. "
        f"{(gauges['status'] == OK).sum():,} of the {len(gauges):,} gauges have one. Flows are in m³/s (rainfall in mm), "
        "and the ranges beside them are 90 % confidence limits."
    )
    warnings = (
        join([tag("h3", "Warnings"), tag("div", bullets(content.about["warnings"]), class_="warnings")])
        if content.about["warnings"]
        else ""
    )
    drawn = Html(
        overview_map(content.tables["gauges"], content.tables["catchments"], content.relief, content.anchors)
    )
    return join(
        [
            tag("div", *(tag("div", tag("b", count), label) for label, count in tiles), class_="tiles"),
            tag("p", lead),
            warnings,
            drawn,
        ]
    )


def _floods(content: Content) -> Html:
    periods = content.about["settings"]["periods"]
    shown = [period for period in periods if period in HEADLINE_PERIODS] if len(periods) > 4 else periods
    columns, gauges = [quantile_column(period) for period in shown or periods[-4:]], content.frame("gauges")
    rows = (
        [
            content.link(row["id"]),
            row["name"] or "",
            row["area_km2"],
            row["n_years"],
            METHODS[row["adopted_method"]].label + " *" * bool(row["warning"]),
            row["h1"],
        ]
        + [
            join([row[column], tag("small", limits_text(row[f"{column}_lo"], row[f"{column}_hi"]))])
            for column in columns
        ]
        for row in gauges[gauges["status"] == OK]
        .fillna({"name": "", "warning": ""})
        .round({"h1": 1})
        .to_dict("records")
    )
    header = [
        "Gauge",
        "Name",
        "km²",
        "Years",
        "Method",
        "H1",
        *(f"Q{period:g}" for period in shown or periods[-4:]),
    ]
    listed = table(
        header,
        ([*row[:5], f"{row[5]:.1f}" if pd.notna(row[5]) else None, *row[6:]] for row in rows),
        words=(0, 1, 4),
    )
    return (
        join([listed, tag("p", "* has a warning, which the gauge's page gives.", class_="note")])
        if listed
        else tag("p", "No gauge has an adopted estimate.")
    )


def _by_reason(content: Content, ids: pd.Series, reasons: pd.Series) -> Html:
    grouped = ids.groupby(reasons.to_numpy(), sort=False).agg(list)
    rows = (
        [reason, len(gauges), join(map(content.link, gauges), ", ")]
        for reason, gauges in sorted(grouped.items(), key=lambda pair: -len(pair[1]))
    )
    return table(["Reason", "Gauges", "Which"], rows, words=(0, 2))


def _data(content: Content) -> Html:
    inputs = table(
        ["Input", "Name", "SHA-256"],
        (
            [one["role"].replace("_", " "), one["name"], tag("code", one.get("sha256", "")[:16])]
            for one in content.about["inputs"]
        ),
        words=(0, 1, 2),
    )
    screening, maxima = content.frame("screening"), content.frame("maxima")
    warned = screening[screening["warning"].fillna("") != ""]
    unused = maxima[~maxima["used"].astype(bool)]
    causes = unused["status"].str.replace(r": \d+ % has values", "", regex=True)
    dropped = table(
        ["Years not used", "Rows", "Gauges"],
        (
            [cause, len(ids), join(map(content.link, ids.unique()), ", ")]
            for cause, ids in unused["id"].groupby(causes)
        ),
        words=(0, 2),
    )
    found = table(
        ["Gauge", "Years", "What the screening found"],
        ([content.link(gauge), n, text] for gauge, n, text in warned[["id", "n", "warning"]].to_numpy()),
        words=(0, 2),
    )
    lead = f"The screening found something at {len(warned):,} of {len(screening):,} gauges. Each test is at the 5 % level (outliers 10 % a side), so some findings are chance. No value is removed for them."
    return join(
        [
            inputs,
            dropped,
            tag("p", lead),
            tag("details", tag("summary", "The screening's findings"), found) if found else "",
        ]
    )


def _left_out(content: Content) -> Html:
    gauges, quantiles, parts = content.frame("gauges"), content.frame("quantiles"), []
    lists = [("Not members of groups", gauges["id"], gauges["membership"])]
    lists += [
        (
            f"No estimate: {method.label}",
            *(quantiles[column][quantiles["method"] == name] for column in ("id", "status")),
        )
        for name, method in METHODS.items()
    ]
    told: set[tuple[str, str]] = set()
    for title, ids, reasons in lists:
        pairs = [
            (gauge, reason.removeprefix("no PREC: ")) for gauge, reason in zip(ids, reasons) if reason != OK
        ]
        if pairs:
            shown = pd.Series(["as above" if pair in told else pair[1] for pair in pairs])
            new = (shown != "as above").to_numpy()
            parts += [
                tag("h3", f"{title} ({len(pairs):,})"),
                _by_reason(content, pd.Series([gauge for gauge, _ in pairs])[new], shown[new]),
            ]
            parts += [tag("p", f"{(~new).sum():,} gauges for the reason that is given for them above.")] * (
                not new.all()
            )
            told.update(pairs)
    return join(parts) or tag("p", "None.")


def _groups(content: Content) -> Html:
    sets, groups, sites = content.frame("descriptor_sets"), content.frame("groups"), content.network.sites
    if sets.empty:
        return tag("p", f"There are no groups: {content.about['failure']}.")
    own = (
        groups[(groups["method"] == "roi") & groups["target_id"].notna() & groups["id"].notna()]
        .groupby("group_id")["h1"]
        .agg(["size", "first"])
    )
    lead = (
        f"{content.eligible.sum():,} gauges may be members. Each gauge's own group is its region of influence on {sets['descriptors'].iloc[0].replace(',', ', ')}. "
        f"The median group has {own['size'].median():.0f} sites, and {(own['first'] >= content.about['settings']['h_limit']).sum():,} of the {len(own):,} are flagged as heterogeneous."
    )
    rows = (
        [
            one["descriptors"].replace(",", ", "),
            one["signs"],
            f"{one['correlation']:.2f}",
            f"{one['vif']:.2f}",
        ]
        for one in sets.to_dict("records")
    )
    members = np.flatnonzero(content.eligible)
    charts = [plots.ratio_chart(sites, members, moving_average(sites.ratios[members], sites.n[members]))]
    if content.correlation and content.frame("correlation")["n_pairs"].notna().any():
        pairs = fit_correlation(content.network, members).pairs
        charts.append(
            plots.correlation_chart(
                pairs[pairs["nested"] | (pairs.index % (len(pairs) // MOST_PAIRS + 1) == 0)],
                content.correlation,
            )
        )
    lambdas = table(
        ["Pairs", "λ1 (per km)", "λ2 (per km)", "Number", "RMSE", "Status"],
        content.frame("correlation").to_numpy(),
        words=(0, 5),
    )
    return join(
        [
            tag("p", lead),
            table(
                ["Descriptor set", "Signs", "Correlation with the unit index flood", "Largest VIF"],
                rows,
                words=(0, 1),
            ),
            figures(*charts),
            lambdas,
        ]
    )


def _envelopes(content: Content) -> Html:
    curves, quantiles = content.frame("prec"), content.frame("quantiles")
    if curves.empty:
        return tag(
            "p", f"There are no envelope curves: {content.about['failure'] or 'no group is homogeneous'}."
        )
    lead = (
        f"{len(curves):,} different homogeneous groups gave a PREC, with return periods from {curves['t_prec'].min():,.0f} to {curves['t_prec'].max():,.0f} years. "
        f"Their median slope is {curves['slope'].median():.2f}, and {(curves['slope'] > 0).sum():,} have a positive one, which is physically doubtful. "
        "A few floods govern most of them, so check these first:"
    )
    floods = curves.assign(flags=curves["governing_flags"].fillna(""), drop=100 * np.expm1(_shift(curves)))
    ranked = (
        floods.groupby(["governing_id", "governing_year", "governing_value", "flags"])["drop"]
        .agg(["size", "median"])
        .nlargest(MOST_GOVERNING, "size")
    )
    rows = (
        [content.link(gauge), str(year), value, flags, int(count), f"{drop:+.0f} %"]
        for (gauge, year, value, flags), (count, drop) in zip(ranked.index, ranked.to_numpy())
    )
    chart = plots.envelope_chart(
        content.network,
        np.flatnonzero(content.eligible),
        None,
        [Envelope(*pair) for pair in curves[["slope", "intercept"]].to_numpy()],
        content.bounds,
    )
    mixed = quantiles[(quantiles["method"] == "mixed_bounded") & (quantiles["status"] == OK)]
    causes = {
        "bound": "The upper bound, against a nearer one (half of it, unless a second curve is given)",
        "selection": "The PREC values drawn: 95 % against 5 %",
        "inflection": "The inflection point: the later against the earlier",
    }
    effects = (
        [
            label,
            *(
                f"{100 * value:.1f} %" if pd.notna(value) else None
                for value in mixed[f"effect_{name}"].abs().agg(["median", "max"])
            ),
        ]
        for name, label in causes.items()
    )
    return join(
        [
            tag("p", lead),
            table(
                ["Gauge", "Year", "Flood", "Flags", "Curves governed", "The curve without it"],
                rows,
                words=(0, 3),
            ),
            figures(chart),
            tag(
                "p",
                tag("b", "Upper bound: "),
                content.bounds.source,
                ". How much the mixed distribution's 1,000-year flood depends on it and on the other choices:",
            ),
            table(["Choice", "Median effect", "Largest"], effects),
        ]
    )


def _shift(curves: pd.DataFrame) -> pd.Series:
    """Of the logarithm of each curve, in the middle of its range, without its governing flood."""
    middle = np.log(curves["area_min"] * curves["area_max"]) / 2
    return (
        curves["intercept_without"]
        - curves["intercept"]
        + (curves["slope_without"] - curves["slope"]) * middle
    )


def _choices(content: Content) -> Html:
    rows = (
        [content.link(gauge), summary or "", note or ""]
        for gauge, summary, note in content.frame("choices")[["id", "summary", "note"]].to_numpy()
    )
    return table(["Gauge", "What was changed", "Why"], rows, words=(0, 1, 2)) or tag(
        "p", "None: every estimate follows the settings."
    )


def _validation(content: Content) -> Html:
    sites, model, parts = content.frame("prec_sites"), content.index_model, []
    errors = 100 * sites["loo_error"][sites["status"] == OK].dropna()
    if len(errors):
        low, middle, high = errors.quantile([0.05, 0.5, 0.95])
        parts.append(
            f"With a gauge left out, its PREC differs from its index flood of the same return period by a median of {middle:+.0f} % "
            f"(nine in ten lie from {low:+.0f} to {high:+.0f} %). {(errors >= 200).sum():,} of {len(errors):,} are over three times the index flood, and are not used."
        )
    if model:
        parts.append(
            f"The mean flood of an ungauged catchment: {model.formula}. With each of its {len(model.sites):,} gauges left out in turn, "
            f"the factorial standard error is {number(np.exp(model.fit.left_out_rmse))}."
        )
    return bullets(parts) or tag("p", "There is too little regional data for a cross-validation.")


def _settings(content: Content) -> Html:
    flat = pd.json_normalize(
        {**content.about["settings"], "descriptors": content.about["descriptors"]}, sep=": "
    ).iloc[0]
    texts = {
        name: ", ".join(f"{item:g}" if isinstance(item, float) else str(item) for item in value)
        if isinstance(value, (list, tuple))
        else ""
        if value is None
        else str(value)
        for name, value in flat.items()
    }
    return table(
        ["Setting", "Value"],
        ([name.replace("_", " "), value[:600]] for name, value in texts.items() if value not in ("", "auto")),
        words=(0, 1),
    )
