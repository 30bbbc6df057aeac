"""Tables for spreadsheets, in which users' text stays text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from .geofiles import PathLike
from .table import plain_values


def _rows(frame: pd.DataFrame) -> Iterator[Any]:
    yield list(map(str, frame.columns))
    yield from zip(*(plain_values(column) for _, column in frame.items()))


def guarded(value: Any) -> Any:
    """A spreadsheet would run text that begins as a formula does."""
    return (
        f"'{value}"
        if isinstance(value, str) and re.match(r"\s*[=+@]|\s*-(?![\d.,]+(e[-+]\d+)?$)|[\t\r]", value)
        else value
    )


def csv_text(frame: pd.DataFrame, delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        [guarded(value) for value in row] for row in _rows(frame)
    )
    return text.getvalue()


def write_workbook(path: PathLike, sheets: Mapping[str, pd.DataFrame]) -> None:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)

    def cell(sheet: Any, value: Any, is_header: bool) -> Any:
        if not isinstance(value, str):
            return float(f"{value:.6g}") if isinstance(value, float) else value
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
        made.data_type = "s"
        if is_header:
            made.font = openpyxl.styles.Font(bold=True)
        return made

    for title, frame in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        for position, (name, column) in enumerate(frame.items(), 1):
            longest = max((len(value) for value in column.head(200) if isinstance(value, str)), default=0)
            sheet.column_dimensions[openpyxl.utils.get_column_letter(position)].width = min(
                max(longest, len(name), 8) + 2, 90
            )
        for number, row in enumerate(_rows(frame)):
            sheet.append([cell(sheet, value, not number) for value in row])
    book.save(path)
