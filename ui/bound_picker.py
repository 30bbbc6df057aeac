"""Choosing an empirical envelope curve."""

from __future__ import annotations

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QWidget

from ..core.envelope.empirical import BoundChoice
from ..processing.appearance import tr
from .choices_bar import spin_box

CURVES = {
    "gaume": ("Gaume et al.: Mediterranean flash floods", ()),
    "francou_rodier": ("Francou and Rodier", ("francou_k",)),
    "fitted": ("A multiple of your own records' envelope", ("factor",)),
    "custom": ("Your own Q/A = c A^b", ("coefficient", "slope")),
}
NUMBERS = {
    "francou_k": ("K", 0, 9.9, 5),
    "factor": ("Factor", 0.1, 100, 2),
    "coefficient": ("c", 0.01, 1e4, 100),
    "slope": ("b", -1, 1, -0.4),
}


class BoundPicker(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.curve, self.numbers, self._form = QComboBox(), {}, QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.addRow(self.curve)
        for name, (label, _) in CURVES.items():
            self.curve.addItem(tr(label), name)
        for name, (label, least, most, value) in NUMBERS.items():
            box = self.numbers[name] = spin_box(least, most, 2)
            box.setShowClearButton(False)
            box.setSingleStep(0.1)
            box.setValue(value)
            box.valueChanged.connect(self.changed)
            self._form.addRow(tr(label), box)
        self.curve.currentIndexChanged.connect(self._switch)
        self._switch()

    def _switch(self) -> None:
        for name, box in self.numbers.items():
            for widget in (box, self._form.labelForField(box)):
                widget.setVisible(name in CURVES[self.curve.currentData()][1])
        self.changed.emit()

    def choice(self) -> BoundChoice:
        curve = self.curve.currentData()
        return BoundChoice(curve, **{name: self.numbers[name].value() for name in CURVES[curve][1]})
