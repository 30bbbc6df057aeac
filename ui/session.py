"""What the dock shows: the open study, one site, and the choices that are being tried for it."""

from __future__ import annotations

from dataclasses import replace
from threading import Lock
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.base.progress import Progress
from ..core.study.results import Study, open_study
from ..core.study.rivers import Terrain
from ..core.study.run import keep_choice
from ..core.study.settings import Choice
from ..core.study.ungauged import Ungauged, ungauged_site
from ..core.study.views import GaugeView
from ..processing.appearance import tr
from .tasks import Worker


class _RoutedOnce:
    def __init__(self, study: Study) -> None:
        self._study, self._lock = study, Lock()
        self._terrain: Terrain | None = None

    def get(self, progress: Progress) -> Terrain:
        with self._lock:
            self._terrain = self._terrain or self._study.terrain(progress)
            return self._terrain


class Session(QObject):
    """`changed` follows every new view.

    A gauge's trials outlast a visit to another gauge, but only `keep` stores.
    """

    opened = pyqtSignal()
    changed = pyqtSignal()
    kept = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.study: Study | None = None
        self.view: GaugeView | None = None
        self.ungauged: Ungauged | None = None
        self._trials: dict[str, list[Choice]] = {}
        self._terrain: _RoutedOnce | None = None
        self.analysing, self.storing, self.routing = (Worker(self.failed.emit) for _ in range(3))

    @property
    def is_busy(self) -> bool:
        return self.analysing.is_busy or self.storing.is_busy

    def open(self, place: str, then: Callable[[], None] | None = None) -> None:
        def work(_: Progress) -> Study:
            study = open_study(place)
            GaugeView(study.analysis(study.region.network.ids[0]))  # builds what every click needs
            return study

        def done(study: Study) -> None:
            self.set_study(study)
            if then:
                then()

        self.storing.start(tr("Opening the flood study"), work, done)

    def set_study(self, study: Study | None) -> None:
        for worker in (self.analysing, self.storing, self.routing):
            worker.cancel()
        self.study, self.view, self.ungauged, self._trials = study, None, None, {}
        self._terrain = _RoutedOnce(study) if study else None
        self.opened.emit()
        self.changed.emit()

    def route_ahead(self) -> None:
        """So that the first click on a river needn't wait. A fault is told when that click comes."""
        if self.study and self._terrain and self.study.dem and not self.routing.is_busy:
            self.routing.start(
                tr("Routing flow over the DEM"), self._terrain.get, lambda _: None, lambda _: None
            )

    def stop(self) -> None:
        for worker in (self.routing, self.analysing, self.storing):
            worker.cancel()
        for worker in (self.routing, self.analysing, self.storing):
            worker.stop()

    @property
    def gauge(self) -> str:
        return self.view.analysis.gauge if self.view else ""

    def _stored(self, gauge: str) -> Choice:
        return self.study.choices.get(gauge, Choice()) if self.study else Choice()

    @property
    def choice(self) -> Choice:
        """The newest, whose analysis may still be under way."""
        return self._trials[self.gauge][-1] if self.can_undo else self._stored(self.gauge)

    @property
    def can_undo(self) -> bool:
        return bool(self._trials.get(self.gauge))

    @property
    def is_kept(self) -> bool:
        return self.choice == self._stored(self.gauge)

    def show_gauge(self, gauge: str) -> None:
        if self.study:
            self.analysing.cancel()
            self._show(GaugeView(self.study.analysis(gauge)), None)
            if self.can_undo:
                self._analyse()

    def show_river(self, x: float, y: float, crs: str | None, radius: float) -> None:
        study, terrain = self.study, self._terrain
        if study is None or terrain is None:
            return

        def work(progress: Progress) -> tuple[GaugeView, Ungauged]:
            site = ungauged_site(study.region, terrain.get(progress), x, y, crs, radius, progress)
            return GaugeView(site.region.analyse(site.id)), site

        def done(found: tuple[GaugeView, Ungauged]) -> None:
            self._trials.pop(found[1].id, None)
            self._show(*found)

        self.analysing.start(tr("Analysing the ungauged catchment"), work, done, self._give_up)

    def _show(self, view: GaugeView, ungauged: Ungauged | None) -> None:
        self.view, self.ungauged = view, ungauged
        self.changed.emit()

    def _give_up(self, message: str) -> None:
        """The choice goes back to that of the numbers on show."""
        while self.view and self.can_undo and self.choice != self.view.analysis.choice:
            self._trials[self.gauge].pop()
        self.changed.emit()
        self.failed.emit(message)

    def change(self, **parts: Any) -> None:
        self._try(replace(self.choice, **parts))

    def reset(self) -> None:
        self._try(Choice())

    def undo(self) -> None:
        if self.can_undo:
            self._trials[self.gauge].pop()
            self._analyse()

    def toggle_member(self, gauge: str) -> None:
        if self.view is None:
            return
        network = self.view.analysis.region.network
        own = self.view.analysis.region.own.get(self.view.analysis.site)
        members = set(
            self.choice.members
            if self.choice.members is not None
            else [network.ids[site] for site in own.members]
            if own
            else []
        )
        if gauge not in members and network.sites.problem(gauge):
            self.failed.emit(
                tr("Gauge {} cannot be a member: {}.").format(gauge, network.sites.problem(gauge))
            )
        else:
            self.change(members=tuple(sorted(members ^ {gauge})))

    def toggle_year(self, year: int) -> None:
        self.change(left_out_years=tuple(sorted(set(self.choice.left_out_years) ^ {year})))

    def _try(self, choice: Choice) -> None:
        if self.view and choice != self.choice:
            self._trials.setdefault(self.gauge, []).append(choice)
            self._analyse()

    def _analyse(self) -> None:
        if self.study:
            gauge, choice, site = self.gauge, self.choice, self.ungauged
            region = site.region if site else self.study.region
            self.analysing.start(
                tr("Analysing the gauge"),
                lambda _: GaugeView(region.analyse(gauge, choice)),
                lambda view: self._show(view, site),
                self._give_up,
            )

    def keep(self, note: str) -> None:
        study, gauge, tried = self.study, self.gauge, len(self._trials.get(self.gauge, []))
        if study is None or self.ungauged or self.storing.is_busy:
            return
        choice = replace(self.choice, note=note)

        def done(updated: Study) -> None:
            self.study = updated
            del self._trials.get(gauge, [])[:tried]
            if self.gauge == gauge and not self.analysing.is_busy:
                self.show_gauge(gauge)
            self.kept.emit()

        self.storing.start(
            tr("Keeping the choice"),
            lambda progress: keep_choice(study, gauge, choice, progress),
            done,
            self._not_kept,
        )
        self.changed.emit()

    def _not_kept(self, message: str) -> None:
        self.changed.emit()
        self.failed.emit(message)
