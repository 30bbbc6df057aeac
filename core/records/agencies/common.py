"""What the agency readers share."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.errors import InputError, listing
from ...base.progress import Progress
from .. import dates as calendar
from .. import names
from ..options import ReadOptions
from ..series import Series, make_series


def number(text: str) -> float:
    """With a decimal point or comma. Words, which mark gaps, give NaN."""
    text = text.strip()
    if "," in text:
        text = text.replace(".", "").replace(",", ".")
    value = float(text) if re.search(r"\d", text) else np.nan
    return value if np.isfinite(value) else np.nan


def degrees(whole: str, minutes: str, seconds: str) -> float:
    return number(whole) + number(minutes) / 60 + number(seconds) / 3600


def cell(row: Sequence[str], position: int | None) -> str:
    return row[position].strip().strip('"') if position is not None and position < len(row) else ""


@dataclass(frozen=True)
class File:
    text: str
    source: str
    options: ReadOptions
    progress: Progress

    def field(self, label: str) -> str:
        """What follows the pattern `label` on its line in the header."""
        found = re.search(rf"{label}[ \t;,\"]*([^\n]*)", self.text[:50_000], re.M | re.I)
        return found[found.re.groups].strip(' \t;,"') if found else ""

    def dated_rows(self, delimiter: str | None, text: str | None = None) -> list[list[str]]:
        lines = (self.text if text is None else text).split("\n")
        return [line.split(delimiter) for line in lines if line.lstrip(' "')[:1].isdigit()]

    def column(self, header: Sequence[str], *preferred: str) -> int:
        """The position of the column that the user chose, if this file has it, or of the first preferred."""
        known = [names.split_unit(name)[0] for name in header]
        for name in (self.options.value_column, *preferred):
            if name and names.split_unit(name)[0] in known:
                return known.index(names.split_unit(name)[0])
        raise InputError(f"{self.source} has no column of flows, only {listing(header)}.")

    def series(
        self,
        gauge: str,
        dates: Sequence[str],
        values: Sequence[str],
        unit: str,
        step: str = "",
        kind: str = "",
        order: str = "dmy",
        **more: Any,
    ) -> Series:
        parsed = calendar.parse_dates(np.array(dates, dtype=object), self.source, order)
        if not parsed[:, 0].all():
            raise ValueError(f"'{dates[int(parsed[:, 0].argmin())][:30]}' is no date")
        if not gauge:
            raise ValueError("it has no station number")
        flows = np.array([number(value) for value in values]) * names.unit_factor(
            unit, self.source, names.FLOW_UNITS
        )
        return make_series(gauge, self.source, step, flows, parsed, kind, **more)
