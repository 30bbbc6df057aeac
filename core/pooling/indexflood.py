"""Design floods as a site's index flood times its group's growth curve."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.columns import (
    CONFIDENCE_LIMITS,
    OK,
    RETURN_PERIODS,
    join_notes,
    non_exceedance,
    quantile_cells,
    quantile_column,
    quantile_columns,
)
from ..base.errors import NoEstimate, choose
from ..base.progress import Progress
from ..base.seeds import DEFAULT_SEED, generator
from ..base.table import result_frame
from ..frequency.atsite import short_record_note
from ..frequency.bootstrap import central_limits
from ..frequency.distributions import REGIONAL, parameter_text, parse_distributions
from .groups import Group
from .growth import INDEXES, GrowthCurve, simulated_errors
from .homogeneity import H_LIMIT, SIMULATIONS, Tester, verdict
from .network import Network
from .regression import IndexModel

BEST = "best"
FEWEST_INDEX_YEARS = 2


@dataclass(frozen=True)
class IndexFlood:
    """The method's settings, and the regression for sites without a record, where there is one."""

    network: Network
    tester: Tester
    periods: Sequence[float] = RETURN_PERIODS
    index: str = "mean"
    simulations: int = SIMULATIONS
    seed: int = DEFAULT_SEED
    model: IndexModel | None = None
    descriptors: pd.DataFrame | None = None

    def rows(self, group: Group, name: str = "gev") -> list[dict[str, Any]]:
        """A row for each site that the group serves. `name` may be `best`, for the smallest |Z|."""
        sites, served = self.network.sites, group.served
        group = group.without(sites.problems, sites.ids)
        shared: dict[str, Any] = {
            "group_id": group.id,
            "distribution": name,
            "n_sites": len(group.members),
            "n_years": sites.n[group.members].sum(),
        }
        try:
            if not len(group.members):
                raise NoEstimate(group.problem or "no member has a usable record")
            if name == BEST:
                shared["distribution"] = name = self.tester.test([group.members])[0].best_fit
            curve = GrowthCurve.fitted(sites.regional(group.members, group.weights), name, self.index)
        except NoEstimate as reason:
            ids: list[str | None] = [sites.ids[site] for site in served]
            return [{**shared, "id": gauge, "status": str(reason)} for gauge in ids or [None]]
        f, h1 = non_exceedance(self.periods), float(self.tester.h1([group.members])[0])
        growth = np.maximum(curve.factors(f), 0)
        shared.update(
            zip((quantile_column(period, "growth") for period in self.periods), growth),
            h1=h1,
            parameters=parameter_text(REGIONAL[name], curve.parameters),
        )
        errors = (
            simulated_errors(self.network, group, curve, served, f, self.simulations, self.seed)
            if self.simulations
            else [None] * len(served)
        )
        note = join_notes(
            group.warning,
            f"the group is {verdict(h1)} (H1 = {h1:.1f})" if h1 >= H_LIMIT else "",
            self._kinds(group),
        )
        return [
            {**shared, **self._site_cells(site, curve, growth, error, note)}
            for site, error in zip(served, errors)
        ]

    def _kinds(self, group: Group) -> str:
        daily = sum(
            self.network.ids[site] in self.network.records.daily_gauges for site in group.members.tolist()
        )
        return "the group mixes daily means with peaks" if 0 < daily < len(group.members) else ""

    def _site_cells(
        self, site: int, curve: GrowthCurve, growth: np.ndarray, errors: np.ndarray | None, note: str
    ) -> dict[str, Any]:
        gauge = self.network.ids[site]
        try:
            cells, spread = self._index_of(site)
        except NoEstimate as reason:
            return {"id": gauge, "status": str(reason)}
        floods, limits = cells["index"] * growth, None
        if errors is not None:
            if spread and self.model:
                errors = errors * np.exp(
                    spread
                    * generator(self.seed, "ungauged").standard_t(self.model.fit.freedom, (len(errors), 1))
                )
            with np.errstate(invalid="ignore", divide="ignore"):
                low, high = floods / central_limits(np.maximum(errors, 1e-3))[::-1]
            limits = np.array(
                [
                    np.minimum(np.maximum.accumulate(low), floods),
                    np.maximum(np.maximum.accumulate(high), floods),
                ]
            )
        with np.errstate(invalid="ignore"):
            beyond = self.network.sites.record[site] > cells["index"] * curve.factors(np.ones(1))[0]
        warning = join_notes(
            cells["warning"],
            note,
            "the curve's upper bound lies below an observed flood" if beyond else "",
            self.network.records.kind_note(gauge),
        )
        return {
            **cells,
            "id": gauge,
            **quantile_cells(self.periods, floods, limits),
            "status": OK,
            "warning": warning,
        }

    def _index_of(self, site: int) -> tuple[dict[str, Any], float]:
        """The index's cells, and the standard error of its logarithm where it comes from the regression."""
        sites = self.network.sites
        n, value = int(sites.n[site]), getattr(sites, self.index)[site]
        if n >= FEWEST_INDEX_YEARS and sites.record[site] > sites.mean[site] * (1 + 1e-12):
            if not value > 0:
                raise NoEstimate("the median is 0: use the mean as the index")
            return {"index": value, "index_source": "record", "warning": short_record_note(n)}, 0.0
        if n or self.network.records.position.get(sites.ids[site]) is not None:
            raise NoEstimate(sites.problems[site])
        if self.model is None or self.descriptors is None:
            raise NoEstimate(
                f"{sites.problems[site]}, and no regression on descriptors gives its index flood"
            )
        (value,), (spread,) = self.model.predict(self.descriptors.iloc[[site]])
        if np.isnan(value):
            raise NoEstimate(
                f"{sites.problems[site]}, and the regression needs {', '.join(self.model.fit.names)}"
            )
        low, high = (
            value * np.exp(spread * self.model.fit.t_value(probability)) for probability in CONFIDENCE_LIMITS
        )
        outside = self.model.outside(self.descriptors.iloc[site])
        warning = join_notes(
            "ungauged: the index flood comes from a regression",
            f"{', '.join(outside)} outside the gauges' range" if outside else "",
            self.network.records.kinds_note(sites.ids[donor] for donor in self.model.sites),
        )
        return {
            "index": value,
            "index_lo": low,
            "index_hi": high,
            "index_source": "regression",
            "index_loo_rmse": self.model.fit.left_out_rmse,
            "warning": warning,
        }, spread

    def frame(self, rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
        columns = [
            "group_id",
            "id",
            "distribution",
            *quantile_columns(self.periods),
            "index",
            "index_lo",
            "index_hi",
            "index_source",
            "index_loo_rmse",
        ]
        columns += [
            *(quantile_column(period, "growth") for period in self.periods),
            "parameters",
            "n_sites",
            "n_years",
            "h1",
            "status",
            "warning",
        ]
        return result_frame(
            rows, columns, text=["distribution", "index_source", "parameters"], whole=["n_sites", "n_years"]
        )


def with_area(network: Network, descriptors: pd.DataFrame) -> pd.DataFrame:
    return descriptors.assign(area_km2=network.area) if np.isfinite(network.area).any() else descriptors


def index_flood(
    network: Network,
    groups: Sequence[Group],
    distributions: str | Iterable[str] = "gev",
    periods: Sequence[float] = RETURN_PERIODS,
    index: str = "mean",
    descriptors: pd.DataFrame | None = None,
    simulations: int = SIMULATIONS,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each group, site served and distribution."""
    progress, index = progress or Progress(), choose(index, INDEXES, "index")
    names, model = parse_distributions(distributions, [*REGIONAL, BEST]), None
    descriptors = with_area(
        network, pd.DataFrame(index=range(len(network.ids))) if descriptors is None else descriptors
    )
    if len(descriptors.columns) and any(
        not network.sites.n[site] for group in groups for site in group.served
    ):
        try:
            model = IndexModel.fitted(
                descriptors, getattr(network.sites, index), network.sites.usable & (network.sites.n >= 10)
            )
            progress.warn(
                f"Ungauged sites use {model.formula}, with a leave-one-out RMSE of "
                f"{model.fit.left_out_rmse:.2f} in the logarithm."
            )
        except NoEstimate as reason:
            progress.warn(f"Ungauged sites get no index flood: {reason}.")
    method = IndexFlood(
        network, Tester(network.sites, seed=seed), periods, index, simulations, seed, model, descriptors
    )
    return method.frame(
        row for group in progress.each(groups) for name in names for row in method.rows(group, name)
    )
