"""The four estimates of a study, with the name and colour that each has everywhere."""

from __future__ import annotations

from dataclasses import dataclass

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


METHODS = {
    "at_site": Method("At site", ORANGE, "dash"),
    "index_flood": Method("Index flood", BLUE, "solid"),
    "prec_gev": Method("GEV with PRECs", GREEN, "dot"),
    "mixed_bounded": Method("Mixed bounded", RED, "solid"),
}
