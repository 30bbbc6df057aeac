"""A gauge's page of the report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.columns import OK
from ..pooling.homogeneity import verdict
from .charts import Chart, number
from .markup import Html, bullets, figures, join, table, tag
from .methods import METHODS


@dataclass(frozen=True)
class GaugePage:
    id: str
    title: str
    charts: list[Chart]
    floods: pd.DataFrame
    rows: Mapping[str, Mapping[str, Any]]
    adopted: str
    members: list[str]
    notes: list[tuple[str, str]]
    choice: str
    reason: str


def limits_text(low: float, high: float) -> str:
    return "" if np.isnan(low) else f"{number(low)}–{number(high)}"


def bound_text(row: Mapping[str, Any]) -> str:
    """Which upper bound the mixed distribution has, and how much depends on it."""
    if row["status"] != OK:
        return ""
    nearer, effect = number(row["q_max_nearer"]), row["effect_bound"]
    depends = (
        f"A bound of {nearer} would lie below the flood at the inflection point."
        if np.isnan(effect)
        else f"The 1,000-year flood is {100 * effect:.1f} % higher than with a bound of {nearer}."
    )
    precs = f"{row['n_precs']} PREC{'s' * (row['n_precs'] != 1)}"
    return f"Upper bound {number(row['q_max'])} ({row['bound']}), with {precs}. {depends}"


def render_page(page: GaugePage, anchors: Mapping[str, str]) -> Html:
    shown = [method for method in METHODS if page.rows[method]["status"] == OK]
    header = [
        "Years",
        *(METHODS[method].label + (" (adopted)" if method == page.adopted else "") for method in shown),
    ]
    floods = [dict(zip(page.floods.columns.tolist(), row)) for row in page.floods.to_numpy().tolist()]
    rows = [
        [
            f"{period:,g}",
            *(
                join([row[method], tag("small", limits_text(row[f"{method}_lo"], row[f"{method}_hi"]))])
                for method in shown
            ),
        ]
        for period, row in zip(page.floods.index, floods)
    ]
    h1 = page.rows["index_flood"].get("h1", np.nan)
    members = join(
        (tag("a", gauge, href=f"#{anchors[gauge]}") if gauge in anchors else gauge for gauge in page.members),
        ", ",
    )
    facts: list[Any] = [f"{page.rows['at_site']['n']} years of record."]
    facts += [join([f"Group, {verdict(h1)} (H1 = {h1:.2f}): ", members, "."])] * bool(page.members)
    facts += [
        text
        for text in (
            bound_text(page.rows["mixed_bounded"]),
            page.choice and f"Kept choice: {page.choice}.",
            page.reason and f"Why: {page.reason}",
        )
        if text
    ]
    facts += [f"{label}: {text}." for label, text in page.notes]
    body = tag("div", table(header, rows, words=()), bullets(facts), class_="facts")
    return tag(
        "section", tag("h3", page.title), figures(*page.charts), body, id=anchors[page.id], class_="gauge"
    )
