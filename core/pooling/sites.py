"""Each gauge's record as the few statistics that pooling needs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.errors import NoEstimate
from ..frequency.lmoments import sample_lmoments
from ..records.maxima import NO_RECORD, Records

FEWEST_YEARS = 5  # for five L-moments


@dataclass(frozen=True, eq=False)
class Sites:
    """Arrays by site. `ratios` holds t, t3, t4 and t5. A site with a problem has NaN there."""

    ids: tuple[str, ...]
    n: np.ndarray
    mean: np.ndarray
    median: np.ndarray
    record: np.ndarray
    ratios: np.ndarray
    problems: tuple[str, ...]

    @classmethod
    def from_records(cls, records: Records, ids: Iterable[str] | None = None) -> Sites:
        ids = records.ids if ids is None else tuple(ids)
        figures, problems = np.full((len(ids), 7), np.nan), []
        n = np.zeros(len(ids), dtype=int)
        for row, gauge in enumerate(ids):
            try:
                sample = np.sort(records.sample(gauge))
                n[row] = len(sample)
                figures[row, :3] = (
                    sample.mean(),
                    (sample[(n[row] - 1) // 2] + sample[n[row] // 2]) / 2,
                    sample[-1],
                )
                if len(sample) < FEWEST_YEARS:
                    raise NoEstimate(f"record too short: {len(sample)} years, {FEWEST_YEARS} needed")
                if sample[0] == sample[-1]:
                    raise NoEstimate("constant record: all values are equal")
                moments = sample_lmoments(sample, is_sorted=True)
                figures[row, 3:] = moments[1] / moments[0], *moments[2:]
                problems.append("")
            except NoEstimate as reason:
                problems.append(str(reason))
        return cls(ids, n, figures[:, 0], figures[:, 1], figures[:, 2], figures[:, 3:], tuple(problems))

    @classmethod
    def from_summaries(cls, ids: Sequence[str], n: np.ndarray, mean: np.ndarray, ratios: np.ndarray) -> Sites:
        """From published record lengths, means and ratios (t, t3, t4 and perhaps t5)."""
        unknown = np.full(len(ids), np.nan)
        ratios = np.column_stack([ratios, unknown])[:, :4]
        return cls(
            tuple(ids),
            np.asarray(n, dtype=int),
            np.asarray(mean, dtype=float),
            unknown,
            unknown,
            ratios,
            ("",) * len(ids),
        )

    @cached_property
    def position(self) -> dict[str, int]:
        return {gauge: row for row, gauge in enumerate(self.ids)}

    @cached_property
    def usable(self) -> np.ndarray:
        return np.array([not problem for problem in self.problems], dtype=bool)

    def problem(self, gauge: str) -> str:
        return self.problems[self.position[gauge]] if gauge in self.position else NO_RECORD

    def regional(self, members: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """The L-moments 1, t, t3, t4 and t5 of the growth curve. Weights default to record lengths."""
        weights = self.n[members] if weights is None else weights
        return np.concatenate([[1], weights @ self.ratios[members] / weights.sum()])
