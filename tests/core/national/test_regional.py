import making
import numpy as np
import pandas as pd
import pytest
from making import gauges, gev_samples, records
from scipy import optimize, stats
from shared_data import british, read_csv

from floodenvelope.core.base.errors import InputError
from floodenvelope.core.base.progress import Progress
from floodenvelope.core.base.table import Table
from floodenvelope.core.national import regression, uk
from floodenvelope.core.national.rain_runoff import (
    GradexSettings,
    agregee_rise,
    gradex_floods,
    temez_flood,
    temez_floods,
)
from floodenvelope.core.national.shape import regional_shape
from floodenvelope.core.national.tcev import TcevSettings, tcev_floods
from floodenvelope.core.pooling.groups import whole_network
from floodenvelope.core.pooling.loading import load_network
from floodenvelope.core.pooling.network import Network
from floodenvelope.core.records.importer import read_gauges


@pytest.mark.parametrize("level, sites, years", [(0, 1, 6000), (1, 20, 2000), (2, 20, 2000), (3, 20, 2000)])
def test_tcev_recovers_known_parameters(level, sites, years):
    rng, area = np.random.default_rng(level), np.geomspace(10, 1000, sites)
    # The larger of two Gumbel variables: lambda* 0.3, theta* 3, lambda_1 20, and theta_1 the area's root.
    values = (
        np.maximum(
            rng.gumbel(np.log(20), 1, (sites, years)),
            rng.gumbel(np.log(20) + 3 * np.log(0.3), 3, (sites, years)),
        )
        * area[:, None] ** 0.5
    )
    network = Network.join(
        gauges(id=[str(site + 1) for site in range(sites)], area_km2=area), records(values, 1)
    )
    table = tcev_floods(
        network,
        whole_network(network.sites),
        pd.DataFrame(index=range(sites)),
        TcevSettings(level, [100], bootstrap=8),
        Progress(),
    )
    truth = (
        optimize.brentq(
            lambda x: 20 * np.exp(-x) + 0.3 * 20 ** (1 / 3) * np.exp(-x / 3) + np.log(0.99), 1, 99
        )
        * area**0.5
    )
    assert table[["lambda_star", "theta_star", "lambda_1"]].median().tolist() == pytest.approx(
        [0.3, 3, 20], rel=0.2
    )
    assert np.median(table["q_100"] / truth) == pytest.approx(1, abs=0.04)
    assert table.eval("q_100_lo <= q_100 <= q_100_hi").all()


def test_a_regional_shape_keeps_each_sites_own_variation():
    network = Network.join(None, records(gev_samples(1, (30, 40), alpha=np.linspace(15, 45, 30)[:, None])))
    table = regional_shape(network, whole_network(network.sites), "gev", [100], Progress())
    assert table["t3"].to_numpy() == pytest.approx(network.sites.ratios[:, 1].mean())
    assert (table["l2"] / table["l1"]).to_numpy() == pytest.approx(network.sites.ratios[:, 0])
    gumbel = regional_shape(
        network, whole_network(network.sites), "gev", [100], Progress(), np.log(9 / 8) / np.log(2)
    )
    assert gumbel["q_100"].to_numpy() == pytest.approx(
        table["l1"] + table["l2"] / np.log(2) * (4.600149 - np.euler_gamma)
    )


@pytest.fixture(scope="module")
def britain():
    network, _ = load_network(read_gauges(british("gauges.csv")), british("annual_maxima.csv"))
    floods, groups = uk.uk_floods(network, [2, 100], Progress())
    return network, floods.set_index("id"), groups


def test_the_qmed_equation_has_its_known_error_and_donors_lower_it(britain):
    rural = britain[1][read_csv(british("gauges.csv")).set_index("id")["urbext"] < 0.03]
    errors = [
        np.exp(np.log(rural[name] / rural["qmed_observed"]).std())
        for name in ("qmed_descriptors", "qmed_donor")
    ]
    assert len(rural) == 677 and errors[0] == pytest.approx(1.516, abs=0.002) and errors[1] < errors[0] - 0.02


def test_uk_groups_hold_500_years_and_the_growth_curve_is_the_handbooks(britain):
    network, floods, groups = britain
    group = groups[100]
    assert (
        network.sites.n[group.members].sum() - network.sites.n[group.members[group.distances.argmax()]]
        < 500
        <= network.sites.n[group.members].sum()
    )
    row = floods.loc[network.ids[group.target]]
    k, t = -row["t3"], row["t"]
    beta = t * k * np.sin(np.pi * k) / (k * np.pi * (k + t) - t * np.sin(np.pi * k))
    assert [row["q_2"], row["q_100"]] == pytest.approx(
        [row["qmed_observed"], row["qmed"] * (1 + beta / k * (1 - 99.0**-k))]
    )
    for is_gauged in (True, False):
        assert uk.pooling_weights(np.array([0, 0.3, 0.6]), np.array([40, 40, 40]), is_gauged).sum(
            axis=1
        ) == pytest.approx([1, 1])


def rain_and_floods(method, periods, **how):
    network = Network.join(gauges(id=["1"], area_km2=[216.0]), records(gev_samples(1, 40, 0)))
    return gradex_floods(
        network,
        records(gev_samples(2, 5000, 0, 60, 20), 1),
        GradexSettings(method, periods, peak_ratio=1.6, **how),
        Progress(),
    ).iloc[0]


@pytest.mark.parametrize(
    "method, per_mm", [("gradex", 1.6 * 216 / 86.4), ("agregee", 1.6 * 216 / 86.4), ("speed", 216**0.75 / 12)]
)
def test_rare_floods_run_parallel_to_the_rainfall_from_the_pivot(method, per_mm):
    row = rain_and_floods(method, [10, 10.001, 1e5, 1e6])
    assert row["q_10_001"] == pytest.approx(row["q_10"], rel=1e-4)
    assert (row["q_1000000"] - row["q_100000"]) / np.log(10) == pytest.approx(20 * per_mm, rel=0.03)


def test_agregee_leaves_the_pivot_at_the_floods_own_slope():
    periods = np.array([10, 10.001, 1e7, 1e8])
    assert agregee_rise(periods, 10, 30, 80, 80) == pytest.approx(
        80 * np.log(1 + 30 / 80 * (periods - 10) / 10)
    )  # FR-6
    assert (np.diff(agregee_rise(periods, 10, 30, 60, 80)) / np.diff(np.log(periods)))[::2] == pytest.approx(
        [30, 80], rel=1e-3
    )
    assert rain_and_floods("agregee", [100])["q_100"] < rain_and_floods("gradex", [100])["q_100"]


def test_temez_in_closed_form():
    # In one hour the intensity is I1, and rain of 13 P0 has a runoff coefficient of 12 × 36 / 24² = 0.75.
    assert temez_flood(np.array([240, 10]), 36, 1, 240 / 13, 9) == pytest.approx(
        [(1 + 1 / 15) * 0.75 * 90 * 10, 0]
    )
    catchments = gauges(
        id=["a", "b"], area_km2=[100.0, 50], channel_length_km=[20, np.nan], channel_slope=[1, 1]
    )
    table = temez_floods(catchments, records(gev_samples(1, 60)), "25", "10", [100], Progress())
    assert (
        table["areal_reduction"][0] == pytest.approx(13 / 15)
        and table["q_100_lo"][0] < table["q_100"][0]
        and "channel length" in table["status"][1]
    )


def test_a_fitted_regression_finds_the_law_and_can_be_typed_in():
    network = making.network(sites=80)
    floods, equations = regression.fitted_regression(
        network, network.descriptors(["rain"], Progress()), [10, 100], Progress()
    )
    truth = (
        stats.genextreme.ppf(0.99, -0.1, 1, 0.3)
        * network.area**0.75
        * network.gauges.frame["rain"].to_numpy()
        / 1000
    )
    np.testing.assert_allclose(floods["q_100"], truth, rtol=0.1)
    typed = regression.typed_formula(
        network.gauges,
        "; ".join(f"{period}: {text}" for period, text in equations.to_numpy()[:, :2]),
        "",
        [],
        Progress(),
    )
    np.testing.assert_allclose(typed["q_100"], floods["q_100"], rtol=1e-4)


def test_the_reviews_own_formulas():
    place = gauges(
        id=["a"],
        area_km2=[200.0],
        qn=[60.0],
        ase=[2.0],
        mean_flood=[100.0],
        **{f"p_{t}": [60.0 + t**0.5] for t in (2, 5, 10, 25, 100, 500)},
    )

    def q100(preset):
        return regression.typed_formula(place, "", "", [10, 100], Progress(), preset)["q_100"][0]

    assert q100("norway_k2") == pytest.approx(
        2.1 * 0.2 * 60**1.1524 * np.exp(1.57 - 0.0926)
    )  # table NO2, figure NO2
    assert q100("spain_22") == pytest.approx(10**-14.7762 * 200**0.7238 * 70**7.7968)  # table SP2
    assert q100("turkey") == pytest.approx(100 * (-2.281 + 2.985 * 0.01005034**-0.136))


@pytest.mark.parametrize(
    "formula", ["__import__('os')", "area_km2.real", "missing * T", "3 * area_km2", "1,5 * T"]
)
def test_what_is_no_formula_of_floods_is_refused(formula):
    with pytest.raises(InputError):
        regression.typed_formula(gauges(id=["a"], area_km2=[1.0]), formula, "", [10, 100], Progress())


def test_allowances_scale_floods_and_limits_alike():
    table = Table(
        pd.DataFrame({"id": ["a"], "q_10": [10.0], "q_100": [20.0], "q_100_hi": [30.0], "q_10000": [40.0]})
    )
    row = regression.with_allowance(table, "10: 1.4; 1000: 1", Progress()).frame.iloc[0]
    assert row[["q_10", "q_100", "q_100_hi", "q_10000"]].tolist() == pytest.approx([14, 24, 36, 40])
