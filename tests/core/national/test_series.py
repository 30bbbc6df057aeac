"""Peaks over a threshold, durations and seasons, on simulations whose truth is known and on real series."""

import numpy as np
import pandas as pd
import pytest
from making import gev_samples, records
from scipy import optimize, stats
from shared_data import shared

from floodenvelope.core.base.errors import InputError
from floodenvelope.core.base.progress import Progress
from floodenvelope.core.base.table import Table
from floodenvelope.core.national import durations
from floodenvelope.core.national.pot import PotSettings, peaks_over_threshold
from floodenvelope.core.national.seasons import seasonal_floods, split_seasons
from floodenvelope.core.records import dates
from floodenvelope.core.records.importer import import_records
from floodenvelope.core.records.options import ReadOptions
from floodenvelope.core.records.peaks import independent_peaks
from floodenvelope.core.records.series import make_series

DAILY = "data/agency-files/usgs-daily/WildcatCreek_Discharge_03335000_19540601-20200315.txt"


def series(values, gauge="a"):
    return make_series(
        gauge,
        "test",
        "series",
        np.asarray(values, dtype=float),
        dates.from_days(np.datetime64("1700-01-01") + np.arange(len(values))),
    )


def storms(seed, years, k, gauge="a"):
    """Four a year on average, each 50 m³/s and a generalized Pareto excess, with a recession."""
    rng, flows = np.random.default_rng(seed), np.ones(round(365.25 * years))
    days = 10 * rng.choice(len(flows) // 10, 4 * years, replace=False)
    flows[days] = stats.genpareto.rvs(-k, 50, 20, len(days), random_state=rng)
    flows[days + 1] = flows[days] * 0.9
    return series(flows, gauge)


def true_q100(k):
    return stats.genpareto.isf(-np.log(0.99) / 4, -k, 50, 20)


def test_peaks_need_time_and_a_trough_between_them():
    flows = [1, 10, 1, 9, *[1] * 9, 20, *[15] * 9, 18, *[1] * 9, 7, 7, 1]
    assert independent_peaks(series(flows)).series.values.tolist() == [20, 10, 7]


@pytest.mark.parametrize(
    "method, k", [("gpa", -0.1), ("gpa_ml", -0.1), ("exp", 0), ("exp_qq", 0), ("pareto_qq", -0.4)]
)
def test_each_fit_finds_the_true_annual_flood(method, k):
    row = peaks_over_threshold(
        [storms(2, 1000, k)], PotSettings(method, [100], threshold=50), Progress()
    ).floods.iloc[0]
    assert row["peaks_a_year"] == pytest.approx(4, rel=1e-3) and row["q_100"] == pytest.approx(
        true_q100(k), rel=0.1
    )
    assert row["q_100_lo"] < row["q_100"] < row["q_100_hi"]


def test_the_regional_prior_cuts_the_error_of_short_records():
    network = [storms(seed, 10, -0.1, str(seed)) for seed in range(12)]
    errors = [
        np.log(
            peaks_over_threshold(network, PotSettings(name, [100]), Progress()).floods["q_100"]
            / true_q100(-0.1)
        ).std()
        for name in ("gpa", "regional_bayes")
    ]
    assert errors[1] < 0.8 * errors[0]


def test_real_peaks_agree_with_the_annual_maxima_and_maxima_are_refused():
    found = import_records(shared(DAILY))
    row = peaks_over_threshold(found.series, PotSettings(periods=[10]), Progress()).floods.iloc[0]
    assert (
        row["q_10"] == pytest.approx(found.maxima["value"].quantile(0.9), rel=0.12)
        and "daily means" in row["warning"]
    )
    listed = peaks_over_threshold(
        import_records(shared("data/agency-files/nrfa/10001.PT")).series, PotSettings(), Progress()
    ).floods.iloc[0]
    assert listed["years"] == pytest.approx(
        (pd.Timestamp("1984-12-18") - pd.Timestamp("1940-02-06")).days / 365.25 - 71 / 365.25, abs=0.01
    )
    with pytest.raises(InputError, match="not maxima"):
        peaks_over_threshold(
            import_records(shared("data/agency-files/nrfa/10002.AM")).series, PotSettings(), Progress()
        )


def by_duration(reduce, hours, is_rain):
    rows = [
        pd.DataFrame(
            {
                "id": "a",
                "duration_h": d,
                "year": np.arange(1000, 1900),
                "value": gev_samples(d, 900) * reduce(d) * (d if is_rain else 1),
            }
        )
        for d in hours
    ]
    maxima = durations.duration_maxima(
        Table(pd.concat(rows, ignore_index=True)), (), ReadOptions(), Progress(), is_rain
    )
    return durations.duration_curves(maxima, is_rain, [100], Progress())


def test_known_duration_curves_are_recovered():
    truth = stats.genextreme.ppf(0.99, -0.1, 100, 30)
    floods = by_duration(lambda d: 1 / (1 + d / 30), [1, 6, 24, 72], False)
    assert floods["delta_h"][0] == pytest.approx(30, rel=0.05) and floods["q_100"][2] == pytest.approx(
        truth / 1.8, rel=0.04
    )
    rain = by_duration(lambda d: (d + 0.8) ** -0.7, [1, 2, 6, 24, 72], True)
    assert rain["eta"][0] == pytest.approx(0.7, abs=0.02) and rain["q_100"][2] == pytest.approx(
        truth * 6.8**-0.7, rel=0.04
    )
    published = durations.published_idf([0.1, 30, 10 / 3, 0.7, 0.8], [6], [100])["q_100"][0]
    assert published == pytest.approx(
        (100 + 300 * ((-np.log(0.99)) ** -0.1 - 1)) / 6.8**0.7
    )  # the review's formula for Cyprus


def test_real_duration_curves_never_cross():
    maxima = durations.duration_maxima(shared(DAILY), [24, 72, 240], ReadOptions(), Progress(), False)
    plain = import_records(shared(DAILY)).maxima
    assert maxima["03335000"][24].dropna().tolist() == pytest.approx(plain["value"][plain["used"]].tolist())
    floods = durations.duration_curves(maxima, False, [2, 100, 10000], Progress(), regional=True)[
        ["q_2", "q_100", "q_10000"]
    ]
    assert (np.diff(floods, axis=0) < 0).all() and (np.diff(floods, axis=1) > 0).all()


def test_two_seasons_combine_to_the_curve_of_their_larger_flood():
    seasons = [records(gev_samples(1, 3000, 0.1)), records(gev_samples(2, 3000, -0.25, 60, 25))]
    truth = optimize.brentq(
        lambda q: stats.genextreme.cdf(q, 0.1, 100, 30) * stats.genextreme.cdf(q, -0.25, 60, 25) - 0.99,
        100,
        900,
    )
    row = seasonal_floods(seasons, ["gev"], [100], Progress()).iloc[0]
    assert row["q_100"] == pytest.approx(truth, rel=0.05) and row["q_100"] > max(
        row["season1_100"], row["season2_100"]
    )


def test_the_polish_choice_by_aic_on_a_real_series():
    seasons = split_seasons(shared(DAILY), (11, 4), ReadOptions(), Progress())
    row = seasonal_floods(seasons, ["pe3_ml", "lp3_ml", "ln3_ml", "wei_ml"], [2], Progress()).iloc[0]
    assert row["q_2"] == pytest.approx(import_records(shared(DAILY)).maxima["value"].median(), rel=0.12)
    with pytest.raises(InputError, match="AIC"):
        seasonal_floods(seasons, ["gev", "gum"], [2], Progress())
