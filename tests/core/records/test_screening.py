import numpy as np
import pytest
from making import gev_samples, records
from scipy import stats

from floodenvelope.core.records import screening


def test_trend_figures_equal_scipys():
    values = np.round(gev_samples(1, 60) + np.arange(60), -1)
    row = screening.screen(records(values)).iloc[0]
    assert row["sen_slope"] == pytest.approx(stats.theilslopes(values)[0])
    # Kendall's test has no continuity correction.
    assert row["mk_z"] == pytest.approx(
        stats.norm.isf(stats.kendalltau(np.arange(60), values).pvalue / 2), abs=0.01
    )


def test_planted_faults_are_found():
    values = gev_samples(2, (3, 60), k=0.1)
    values[0, 30:] += 90
    values[1, [5, 9]] = 2000, 0
    values[2, 10:30] = np.nan
    found = screening.screen(records(values))["warning"]
    assert "change point at 1980" in found[0]
    assert "high outlier in 1955" in found[1] and "zero flow in 1959" in found[1]
    assert "20 years missing" in found[2]


def test_sound_records_raise_alarms_at_about_the_tests_level():
    found = screening.screen(records(gev_samples(3, (800, 50))))
    assert (found[["mk_p", "lag1_p"]] < 0.05).mean().between(0.025, 0.075).all()
    assert (found["pettitt_p"] < 0.05).mean() < 0.06


def test_the_mean_day_wraps_around_the_new_year():
    day, strength, p = screening.seasonality(np.array([[2001, 12, 22, 0], [2002, 1, 11, 0]] * 6))
    assert (
        min(day, 366.25 - day) < 2
        and strength == pytest.approx(np.cos(2 * np.pi * 10 / 365.25), abs=0.01)
        and p < 0.001
    )
