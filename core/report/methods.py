"""The four estimates of a study, with the name and colour that each has everywhere."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

# Okabe and Ito's palette, which the colour-blind can tell apart. INK and MUTED follow the theme.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, MUTED = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "ink",
    "muted",
)


@dataclass(frozen=True)
class Method:
    label: str
    colour: str
    dash: str


DESCRIPTIONS = {
    "at_site": "A distribution fitted by L-moments to the gauge's own annual maxima, with bootstrap limits.",
    "index_flood": "The mean flood times the growth curve of a homogeneous region of influence (Hosking and "
    "Wallis, 1997). On reaches the mean comes from a regression on descriptors, adjusted to nearby gauges.",
    "prec_gev": "A GEV fitted to a synthetic series that holds the floods of probabilistic regional envelope "
    "curves (Guse, Hofherr and Merz, 2010).",
    "mixed_bounded": "The GEV with PREC floods, bending from the inflection point towards an upper bound "
    "(Guse, Hofherr and Merz, 2010).",
    "top_kriging": "The mean, L-CV and L-skewness are kriged over nested catchments (Skøien, Merz and "
    "Blöschl, 2006), and tied to the gauges' adopted estimates.",
    "transfer": "The adopted estimate of a gauge on the same river, scaled by a power of the ratio of areas.",
}
METHODS = {
    "at_site": Method("At site", ORANGE, "dash"),
    "index_flood": Method("Index flood", BLUE, "solid"),
    "prec_gev": Method("GEV with PRECs", GREEN, "dot"),
    "mixed_bounded": Method("Mixed bounded", RED, "solid"),
}


def settings_rows(about: dict[str, Any]) -> list[tuple[str, str]]:
    """A study's settings in words, without those that are left empty."""

    def text(value: Any) -> str:
        if isinstance(value, (list, tuple)):
            return ", ".join(map(text, value))
        return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)

    flat = (
        pd.json_normalize({**about["settings"], "descriptors": about["descriptors"]}, sep=": ")
        .astype(object)
        .iloc[0]
    )
    return [
        (name.replace("_", " "), text(value)[:600])
        for name, value in flat.items()
        if text(value) not in ("", "auto")
    ]
