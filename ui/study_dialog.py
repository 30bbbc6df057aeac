"""The dialog that sets up a study, and checks its inputs while they are chosen."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.gui import QgsCheckableComboBox, QgsFileWidget
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QHBoxLayout, QLabel

from ..core.base.errors import InputError
from ..core.base.progress import Progress
from ..core.descriptors.classes import PRESETS
from ..core.records import names
from ..core.records.options import ReadOptions
from ..core.study.prepare import check_inputs
from ..core.study.settings import Inputs, Settings
from ..processing.appearance import tr
from . import pickers
from .bound_picker import BoundPicker
from .tasks import Worker
from .widgets.table_view import text_label

ROLES = {"id": ("id",), "year": ("year",), "value": ("peak", "mean")}
Plan = Callable[[Progress], tuple[Inputs, Settings]]


class StudyDialog(QDialog):
    """`started` gives the plan, which a task reads, and the folder."""

    started = pyqtSignal(object, str)
    more_wanted = pyqtSignal(dict)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Flood study"))
        self.worker, self._pause = Worker(self._refuse), QTimer(self)
        self.gauges, self.maxima = (
            pickers.LayerPicker(False, pickers.is_gauges),
            pickers.LayerPicker(False, pickers.is_maxima),
        )
        self.dem = pickers.LayerPicker(
            True, pickers.named(r"dem|dtm|dgm|mnt|elev|srtm|terrain|height|relief")
        )
        self.land_use = pickers.LayerPicker(
            True, pickers.named(r"land.?(use|cover)|corine|clc|nlcd|lcm|worldcover")
        )
        self.columns, self.classes, self.bound = (
            {role: QComboBox() for role in ROLES},
            QComboBox(),
            BoundPicker(),
        )
        self.rasters, self.descriptors, self.folder, self.verdict = (
            QgsCheckableComboBox(),
            QgsCheckableComboBox(),
            QgsFileWidget(),
            text_label(),
        )
        self.classes.addItem(tr("A fraction for each code"), None)
        for preset, label in zip(PRESETS, ("CORINE", "ESA WorldCover", "NLCD", "UK Land Cover Map")):
            self.classes.addItem(label, preset)
        for layer in self.dem.layers():
            self.rasters.addItem(layer.name(), layer.source())
        self.rasters.setCheckedItems(
            [layer.name() for layer in self.dem.layers() if pickers.named("rain|precip|saar")(layer)]
        )
        self.descriptors.setDefaultText(tr("Those derived from the rasters"))
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.setFilePath(str(Path(QgsProject.instance().homePath() or Path.home(), "flood_study")))
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.run = self.buttons.addButton(tr("Run"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.addButton(tr("All options…"), QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(
            self._more
        )
        self._lay_out()
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._check)
        self.gauges.changed.connect(self._list_descriptors)
        self.maxima.changed.connect(self._guess_columns)
        for signal in (
            *(picker.changed for picker in (self.gauges, self.maxima, self.dem, self.land_use)),
            *(box.currentIndexChanged for box in self.columns.values()),
            self.rasters.checkedItemsChanged,
            self.descriptors.checkedItemsChanged,
            self.folder.fileChanged,
        ):
            signal.connect(self._doubt)
        self.buttons.accepted.connect(self._start)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self._end)
        self._list_descriptors()
        self._guess_columns()
        self._doubt()

    def _lay_out(self) -> None:
        form, columns = QFormLayout(self), QHBoxLayout()
        for role, box in self.columns.items():
            columns.addWidget(QLabel(tr(role)))
            columns.addWidget(box, 1)
        rows = {
            "Gauges": self.gauges,
            "Annual maxima or series": self.maxima,
            "Their columns": columns,
            "DEM": self.dem,
            "Land use": self.land_use,
            "Its classes": self.classes,
            "Further rasters": self.rasters,
            "Also pool on": self.descriptors,
            "Upper bound": self.bound,
            "Study folder": self.folder,
        }
        for label, field in rows.items():
            form.addRow(tr(label), field)
        self.verdict.setMinimumHeight(5 * self.fontMetrics().height())
        form.addRow(self.verdict)
        form.addRow(self.buttons)
        self.resize(44 * self.fontMetrics().height(), 0)

    def _list_descriptors(self) -> None:
        self.descriptors.clear()
        self.descriptors.addItems(
            [name for name in self.gauges.columns() if not names.is_known(name) and name != "fid"]
        )

    def _guess_columns(self) -> None:
        """A guess is only shown. The reader makes it again, and knows layouts that have no such columns."""
        columns = self.maxima.columns()
        for role, box in self.columns.items():
            guess = names.find(pickers.header_of(columns), *ROLES[role])
            box.clear()
            box.addItem(guess or tr("(automatic)"), "")
            for name in columns:
                if name != guess:
                    box.addItem(name, name)

    def _plan(self) -> Plan:
        gauges, maxima, dem, land_use = (
            self.gauges.reader(),
            self.maxima.reader(),
            self.dem.path(),
            self.land_use.path(),
        )
        rasters, classes = tuple(self.rasters.checkedItemsData()), self.classes.currentData()
        columns: dict[str, Any] = {
            f"{role}_column": box.currentData() or "" for role, box in self.columns.items()
        }
        reading = ReadOptions(**columns)
        settings = Settings(
            tuple(self.descriptors.checkedItems()), bound=self.bound.choice(), reading=reading
        )

        def plan(progress: Progress) -> tuple[Inputs, Settings]:
            records = maxima(progress)
            if records is None:
                raise InputError(tr("Choose the annual maxima, or a series of flows."))
            return Inputs(gauges(progress), records, dem, land_use, rasters, classes), settings

        return plan

    def _doubt(self, *_: Any) -> None:
        self.worker.cancel()
        self._say(tr("Checking the inputs…"), "128, 128, 128", False)
        self._pause.start(200)

    def _check(self) -> None:
        plan, folder = self._plan(), self.folder.filePath()
        if not folder:
            self._refuse(tr("Choose a folder for the study."))
            return
        self.worker.start(
            tr("Checking the inputs"),
            lambda progress: check_inputs(*plan(progress), folder, progress),
            self._allow,
        )

    def _allow(self, summary: str) -> None:
        self._say(
            "\n".join([summary, *self.worker.warnings[:4]]),
            "230, 159, 0" if self.worker.warnings else "0, 158, 115",
            True,
        )

    def _refuse(self, message: str) -> None:
        self._say(message, "213, 94, 0", False)

    def _say(self, text: str, colour: str, can_run: bool) -> None:
        self.verdict.setText(text)
        self.verdict.setStyleSheet(
            f"background: rgba({colour}, 40); border-left: 3px solid rgb({colour}); padding: 4px;"
        )
        self.run.setEnabled(can_run)

    def _start(self) -> None:
        self.started.emit(self._plan(), self.folder.filePath())
        self.accept()

    def _more(self) -> None:
        """The toolbox's dialog takes over, with what was chosen here."""
        layers = {"GAUGES": self.gauges, "MAXIMA": self.maxima, "DEM": self.dem, "LAND_USE": self.land_use}
        chosen = {
            **{name: picker.box.currentLayer() or picker.path() for name, picker in layers.items()},
            **{f"{role}_column".upper(): box.currentData() for role, box in self.columns.items()},
            **{f"bound_{name}".upper(): value for name, value in asdict(self.bound.choice()).items()},
            "LAND_USE_CLASSES": self.classes.currentData(),
            "RASTERS": self.rasters.checkedItemsData(),
            "DESCRIPTORS": ",".join(self.descriptors.checkedItems()),
            "OUTPUT": self.folder.filePath(),
        }
        self.reject()
        self.more_wanted.emit({name: value for name, value in chosen.items() if value not in (None, "", [])})

    def _end(self) -> None:
        self._pause.stop()
        self.worker.stop()
