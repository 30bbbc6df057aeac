"""From one gauge's series to one value a hydrological year."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.errors import listing
from ..base.progress import Progress
from . import dates as calendar
from .options import ReadOptions
from .series import ANNUAL, MONTHLY, Series

INDEPENDENCE_DAYS = 7


def labelled(series: Series, year_start: int) -> Series:
    derived = calendar.hydrological_years(series.dates, year_start)
    return replace(series, years=np.where(np.isnan(series.years), derived, series.years))


def annual_maxima(series: Series, options: ReadOptions, progress: Progress) -> Series:
    """Every year that has a value gets a row, with the reason if it is not to be used."""
    if series.step == ANNUAL:
        series = _given_maxima(series, options, progress)
    else:
        series = _reduced(series, options, progress)
    if series.problem:
        progress.warn(f"Gauge {series.id} is not used: {series.problem}.")
        return replace(series, unused=np.full(len(series.values), series.problem, dtype=object))
    return series


def _given_maxima(series: Series, options: ReadOptions, progress: Progress) -> Series:
    derived = np.isnan(series.years)
    series = labelled(series, options.year_start)
    years, unused, where = series.years.copy(), series.unused.copy(), f"{series.source}, gauge {series.id}"
    if options.season:
        return replace(
            series, problem="annual maxima cannot give seasonal ones: import its daily or monthly series"
        )
    if _repeated(years, unused):
        # Agencies turn the year at a morning hour, which a bare date doesn't show.
        first_day = derived & (series.dates[:, 1] == options.year_start) & (series.dates[:, 2] == 1)
        for row in np.flatnonzero(first_day):
            if (series.values[years == years[row]] != series.values[row]).any() and years[
                row
            ] - 1 not in years:
                progress.warn(
                    f"{where}: {years[row]:.0f} would be a repeated year, so the peak on its first day is "
                    "counted in the year before."
                )
                years[row] -= 1
    conflicts = []
    for year in _repeated(years, unused):
        rows = np.flatnonzero((years == year) & (unused == ""))
        rows = rows[np.argsort(-series.values[rows], kind="stable")]
        if np.ptp(series.values[rows]) == 0:
            unused[rows[1:]] = "a duplicate row"
            progress.warn(f"{series.source}: rows that repeat a gauge, year and value are used once.")
        elif series.own_year_start not in (0, options.year_start):
            unused[rows[1:]] = "a larger peak falls in the same year"
        else:
            conflicts.append(f"{year:.0f}")
    if series.own_year_start not in (0, options.year_start):
        progress.warn(
            f"{where}: the agency's year starts in month {series.own_year_start}, not {options.year_start}. "
            "Its peaks were relabelled by date, so some years have none or lack their true maximum."
        )
    problem = (
        f"repeated years in {series.source} ({listing(conflicts)}): keep one value a year"
        if conflicts
        else ""
    )
    series = replace(series, years=years, unused=unused, problem=series.problem or problem)
    return series.take(np.lexsort((-series.values, years)))


def _repeated(years: np.ndarray, unused: np.ndarray) -> list[float]:
    distinct, counts = np.unique(years[unused == ""], return_counts=True)
    return distinct[counts > 1].tolist()


def _in_season(months: np.ndarray, season: tuple[int, int] | None) -> np.ndarray:
    first, last = season or (1, 12)
    return (months - first) % 12 <= (last - first) % 12


def _reduced(series: Series, options: ReadOptions, progress: Progress) -> Series:
    months = series.dates[:, 1]
    series = series.take(
        np.flatnonzero((series.unused == "") & (months > 0) & _in_season(months, options.season))
    )
    series = series.take(np.argsort(calendar.minutes(series.dates), kind="stable"))
    if not len(series.values):
        return series
    clashes = (np.diff(calendar.minutes(series.dates)) == 0) & (np.diff(series.values) != 0)
    if clashes.sum() > len(series.values) / 5:
        progress.warn(
            f"{series.source}, gauge {series.id}: many dates have several different values, and the largest "
            "counts. If they are of different gauges or quantities, separate them."
        )
    days, years = (
        calendar.days(series.dates).astype(int),
        calendar.hydrological_years(series.dates, options.year_start),
    )
    labels, starts = np.unique(years, return_index=True)
    spans = np.split(np.arange(len(years)), starts[1:])
    peaks = _independent_peaks(series.values, days, spans, dated=series.dates[:, 2] > 0)
    unused = []
    for year, rows in zip(labels.astype(int), spans):
        year_months = np.datetime64(f"{year:04d}-{options.year_start:02d}") + np.arange(13)
        wanted = _in_season(year_months[:12].astype(int) % 12 + 1, options.season)
        if series.step == MONTHLY:
            share = len(np.unique(series.dates[rows, 1])) / wanted.sum()
        else:
            share = (
                len(np.unique(days[rows])) / np.diff(year_months.astype("M8[D]")).astype(int)[wanted].sum()
            )
        unused.append(
            "" if share >= options.completeness else f"incomplete year: {int(100 * share)} % has values"
        )
    maxima = replace(series.take(peaks), years=labels, unused=np.array(unused, dtype=object), step=ANNUAL)
    largest = int(maxima.values.argmax())
    if unused[largest] and "" in unused:
        progress.warn(
            f"Gauge {series.id}: its largest value ({maxima.values[largest]:g} in {labels[largest]:.0f}) "
            "lies in an "
            "incomplete year and is not used. Lower the completeness, or mark the row as used."
        )
    return maxima


def _independent_peaks(
    values: np.ndarray, days: np.ndarray, spans: list[np.ndarray], dated: np.ndarray
) -> np.ndarray:
    """A flood at the turn of the year counts once, in the year that holds its peak (thesis, section 2.3)."""
    peaks = np.array([rows[values[rows].argmax()] for rows in spans])
    settled = np.zeros(len(spans), dtype=bool)
    for year in np.argsort(-values[peaks], kind="stable"):
        rows = spans[year]
        for other in (year - 1, year + 1):
            if 0 <= other < len(spans) and settled[other] and dated[peaks[other]]:
                rows = rows[(np.abs(days[rows] - days[peaks[other]]) >= INDEPENDENCE_DAYS) | ~dated[rows]]
        if len(rows):
            peaks[year] = rows[values[rows].argmax()]
        settled[year] = True
    return peaks
