"""What a user may have to tell us about their files."""

from __future__ import annotations

import codecs
from dataclasses import dataclass

from ..base.errors import InputError, choose

DATE_ORDERS = ("auto", "dmy", "mdy")
DECIMAL_MARKS = ("auto", "point", "comma")
STEPS = ("auto", "annual", "monthly", "series", "pot")
YEAR_START = 10


@dataclass(frozen=True)
class ReadOptions:
    """Empty text and `auto` mean that the content decides.

    `season` holds the first and last month of seasonal maxima. `peak_factor` is a number or `fuller`.
    """

    year_start: int = YEAR_START
    completeness: float = 0.9
    season: tuple[int, int] | None = None
    peak_factor: str = ""
    step: str = "auto"
    kind: str = ""
    unit: str = ""
    date_order: str = "auto"
    decimal: str = "auto"
    encoding: str = ""
    id_column: str = ""
    year_column: str = ""
    date_column: str = ""
    value_column: str = ""

    def __post_init__(self) -> None:
        for name, choices in (("step", STEPS), ("date_order", DATE_ORDERS), ("decimal", DECIMAL_MARKS)):
            object.__setattr__(self, name, choose(getattr(self, name), choices, name.replace("_", " ")))
        if self.season and len(self.season) != 2:
            raise InputError("A season is its first and its last month, such as 5,10.")
        if not all(month in range(1, 13) for month in (self.year_start, *(self.season or ()))):
            raise InputError("The year's start and the season's months are numbers from 1 to 12.")
        if not 0 <= self.completeness <= 1:
            raise InputError("The completeness is a share of the year, from 0 to 1.")
        try:
            b"".decode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise InputError(f"'{self.encoding}' is not a known encoding. Try utf-8 or cp1250.") from None


def option(name: str) -> str:
    """How a message names a setting, for both QGIS and the command line."""
    return f"{name.upper()} (--{name.replace('_', '-')})"
