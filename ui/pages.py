"""The dock's five pages."""

from __future__ import annotations

from typing import Any

import pandas as pd
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QSplitter, QTabWidget, QVBoxLayout, QWidget

from ..core.base.columns import OK, year_label
from ..core.report.charts import Series, number
from ..core.report.gauge_page import bound_text, limits_text
from ..core.report.methods import METHODS
from ..core.study.overlays import with_overlays
from ..core.study.region import LEFT_OUT
from ..core.study.views import GaugeView
from ..processing.appearance import tr
from .overlays import Overlays
from .session import Session
from .widgets.chart_view import ChartView
from .widgets.table_view import TableView, text_label


class Page(QWidget):
    """A chart above a table, and some words. `hovered` gives a gauge's id, or empty text."""

    hovered = pyqtSignal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.shown = session, None
        self.chart, self.table, self.words, self.splitter = (
            self.new_chart(),
            TableView(),
            text_label(),
            QSplitter(Qt.Orientation.Vertical),
        )
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(4, 4, 4, 4)
        self.column.addWidget(self.splitter, 1)
        self.column.addWidget(self.words)
        self.splitter.addWidget(self.chart)
        self.splitter.addWidget(self.table)
        self.splitter.setChildrenCollapsible(False)
        self.splitter.setSizes([640, 360])

    def new_chart(self) -> ChartView:
        chart = ChartView()
        chart.hovered.connect(self.hovered)
        chart.failed.connect(self.session.failed)
        return chart

    def draw(self, view: GaugeView) -> None:
        raise NotImplementedError


class FrequencyPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.overlays = Overlays(session)
        self.overlays.changed.connect(lambda: self.draw(session.view) if session.view else None)

    def draw(self, view: GaugeView) -> None:
        self.chart.show_chart(with_overlays(view.frequency_chart(), self.overlays.curves()))
        floods, adopted, rows = view.floods(), view.analysis.adopted, view.analysis.rows
        methods = [name for name in METHODS if rows[name]["status"] == OK]
        shown = {tr("Years"): [f"{period:,g}" for period in floods.index]}
        for name in methods:
            shown[tr(METHODS[name].label)] = [number(flood) for flood in floods[name]]
            if name == adopted and floods[f"{name}_lo"].notna().any():
                shown[tr("90 % limits")] = [
                    limits_text(*pair) for pair in zip(floods[f"{name}_lo"], floods[f"{name}_hi"])
                ]
        bold = list(shown).index(tr(METHODS[adopted].label)) if adopted in methods else -1
        self.table.show_frame(floods.reset_index(), pd.DataFrame(shown), bold=bold)
        notes: dict[str, list[str]] = {}
        for label, text in view.notes()[
            bool(self.session.ungauged) :
        ]:  # there the first says only "no record"
            notes.setdefault(text, []).append(tr(label))
        lines = [f"{', '.join(labels)}: {text}." for text, labels in notes.items()]
        self.words.setText("\n".join(filter(None, [*lines, bound_text(rows["mixed_bounded"])])))


class EnvelopePage(Page):
    def draw(self, view: GaugeView) -> None:
        self.chart.show_chart(view.envelope_chart())
        precs = view.analysis.precs[view.analysis.precs["status"] == OK].sort_values("t_prec")
        names = {
            "q_prec": tr("PREC flood (m³/s)"),
            "t_prec": tr("Years"),
            "n_sites": tr("Sites"),
            "h1": "H1",
            "governing_id": tr("Governed by"),
            "methods": tr("Grouping"),
        }
        self.table.show_frame(precs[list(names)].rename(columns=names))
        self.words.setText(view.envelope_facts())


class PoolingPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.correlation, self.plots, self.picking = (
            self.new_chart(),
            QTabWidget(),
            QCheckBox(tr("Clicks on the map add and remove members (or hold Ctrl)")),
        )
        self.splitter.insertWidget(0, self.plots)
        self.plots.addTab(self.chart, tr("L-moment ratios"))
        self.plots.addTab(self.correlation, tr("Correlation"))
        self.splitter.setSizes([600, 400])
        self.column.insertWidget(1, self.picking)
        self.table.ticked.connect(lambda row, _: session.toggle_member(self.table.frame.iloc[row, 0]))
        self.table.hovered.connect(
            lambda row: self.hovered.emit(self.table.frame.iloc[row, 0] if row >= 0 else "")
        )

    def draw(self, view: GaugeView) -> None:
        self.chart.show_chart(view.ratio_chart())
        self.correlation.show_chart(view.correlation_chart())
        frame = view.candidates()
        names = {
            "id": tr("Member"),
            "distance": tr("Distance"),
            "years": tr("Years"),
            "discordancy": tr("Discordancy"),
            "area_km2": "km²",
            "name": tr("Name"),
        }
        self.table.show_frame(frame[list(names)].rename(columns=names), ticks=frame["member"].tolist())
        self.words.setText(" ".join(view.verdicts()))


class RecordPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._years: list[Any] = []
        self.table.ticked.connect(lambda row, _: self._toggle(self._years[row]))
        self.chart.picked.connect(self._picked)

    def _picked(self, series: Series, index: int) -> None:
        self._toggle(int(series.x[index]))

    def _toggle(self, year: int | None) -> None:
        if year is not None and year in self._years:
            self.session.toggle_year(year)

    def draw(self, view: GaugeView) -> None:
        self.chart.show_chart(view.record_chart())
        region = view.analysis.region
        rows = (
            region.network.records.rows(view.analysis.gauge)
            .dropna(subset=["year"])
            .sort_values("value", ascending=False)
        )
        is_open = rows["status"].isin([OK, LEFT_OUT]).to_numpy()
        self._years = [int(year) if free else None for year, free in zip(rows["year"], is_open)]
        columns = {
            tr("Year"): [year_label(int(year), region.settings.reading.year_start) for year in rows["year"]],
            view.unit: rows["value"].to_numpy(),
            tr("Date"): rows["date"].fillna("").tolist(),
            tr("Flags"): rows["flags"].fillna("").tolist(),
            tr("Not used"): rows["status"].replace(OK, "").tolist(),
        }
        ticks = [bool(used) if free else None for used, free in zip(rows["used"], is_open)]
        self.table.show_frame(pd.DataFrame(columns), ticks=ticks)
        self.words.setText(
            tr("Screening: {}.").format(view.screening or tr("nothing was found"))
            + " "
            + tr("Click or untick a year to leave it out.")
        )


class CatchmentPage(Page):
    def draw(self, view: GaugeView) -> None:
        self.chart.show_chart(view.catchment_chart())
        names = {
            "index": tr("Descriptor"),
            "value": tr("Here"),
            "lowest": tr("Lowest"),
            "median": tr("Median"),
            "highest": tr("Highest"),
        }
        self.table.show_frame(view.descriptors().reset_index()[list(names)].rename(columns=names))
        sets = view.analysis.region.sets
        self.words.setText(tr("The group is formed on: {}.").format(", ".join(sets[0])) if sets else "")


PAGES = {
    "Frequency": FrequencyPage,
    "Envelope": EnvelopePage,
    "Pooling": PoolingPage,
    "Record": RecordPage,
    "Catchment": CatchmentPage,
}
