"""The study's report: one HTML file that needs nothing else."""

from __future__ import annotations

from pathlib import Path
from string import Template

import pandas as pd

from ..base.columns import OK, quantile_column
from . import regional_sections
from .content import Content
from .gauge_page import limits_text, render_page
from .markup import Html, bullets, join, table, tag
from .methods import METHODS, settings_rows
from .overview_map import overview_map

TEMPLATE = Path(__file__).parents[2] / "resources" / "report.html"
HEADLINE_PERIODS = (10, 100, 1000, 10000)


def render(content: Content) -> str:
    sections = {
        "summary": _summary,
        "floods": _floods,
        "data": _data,
        "left_out": _left_out,
        "groups": regional_sections.groups,
        "envelopes": regional_sections.envelopes,
        "choices": _choices,
        "validation": regional_sections.validation,
        "rivers": regional_sections.rivers,
        "settings": _settings,
    }
    parts = {name: section(content) for name, section in sections.items()}
    pages = join(render_page(page, content.anchors) for page in content.pages)
    made = f"Made on {content.about['created'][:10]} with Flood Envelope {content.about['version']}."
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
    tiles += [
        (f"with an estimate: {method.label}", int(counts.get(name, 0))) for name, method in METHODS.items()
    ]
    lead = (
        f"The adopted estimate is: {METHODS[settings['adopted']].label}, unless a kept choice says "
        "otherwise. "
        f"{(gauges['status'] == OK).sum():,} of the {len(gauges):,} gauges have one. "
        "Flows are in m³/s (rainfall in mm), "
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
            METHODS[row["adopted_method"]].label + (" *" if row["warning"] else ""),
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
    lead = (
        f"The screening found something at {len(warned):,} of {len(screening):,} gauges. Each test is at "
        "the 5 % level (outliers 10 % a side), so some findings are chance. No value is removed for them."
    )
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


def _choices(content: Content) -> Html:
    rows = (
        [content.link(gauge), summary or "", note or ""]
        for gauge, summary, note in content.frame("choices")[["id", "summary", "note"]].to_numpy()
    )
    return table(["Gauge", "What was changed", "Why"], rows, words=(0, 1, 2)) or tag(
        "p", "None: every estimate follows the settings."
    )


def _settings(content: Content) -> Html:
    return table(["Setting", "Value"], settings_rows(content.about), words=(0, 1))
