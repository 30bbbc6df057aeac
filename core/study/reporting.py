"""Hands a study's tables and charts down to the report."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

import numpy as np

from ..base.errors import FloodEnvelopeError
from ..base.geofiles import open_raster
from ..base.grid import Raster
from ..base.progress import Progress
from ..report import document
from ..report.content import Content
from ..report.gauge_page import GaugePage
from .results import Study
from .views import GaugeView

MAP_CELLS = 900


def write_report(study: Study, path: Path, progress: Progress) -> None:
    region, frames = study.region, {name: table.frame for name, table in study.tables.items()}
    screening = frames["screening"].set_index("id")["warning"].dropna()
    pages = []
    for gauge in progress.each(region.network.ids):
        view = GaugeView(study.analysis(gauge))
        if view.curves:
            pooled = len(view.group.members) > 0
            charts = [view.frequency_chart(), *([view.envelope_chart()] if pooled and view.prec else [])]
            notes = view.notes() + [("Record", text) for text in [screening.get(gauge)] if text]
            members = [region.network.ids[site] for site in view.group.members]
            pages.append(
                GaugePage(
                    gauge,
                    view.title,
                    charts,
                    view.floods(),
                    view.analysis.rows,
                    view.analysis.adopted,
                    members,
                    notes,
                    view.analysis.choice.summary,
                    view.analysis.choice.note,
                )
            )
    content = Content(
        study.tables,
        study.about,
        pages,
        region.network,
        region.bounds,
        region.correlation,
        region.eligible,
        region.index_model,
        _relief(study),
    )
    path.write_text(document.render(content), encoding="utf-8")


def _relief(study: Study) -> Raster | None:
    """The DEM, coarsely, if it is still there."""
    with suppress(FloodEnvelopeError):
        if study.dem:
            file = open_raster(study.dem)
            return file.read(shrink=int(np.ceil(max(file.grid.shape) / MAP_CELLS)))
    return None
