"""The print layout of a study's flow map."""

from __future__ import annotations

from typing import Any

from qgis import core as qgis
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from ..core.report.methods import METHODS
from ..core.study.results import Study
from .appearance import tr


def add_flow_map(
    project: qgis.QgsProject, layers: list[Any], extent: qgis.QgsRectangle, study: Study
) -> None:
    """On A4, lying. Positions are in mm."""
    layout = qgis.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(tr("Flow map"))

    def placed(item: Any, *box: float) -> Any:
        layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*box))
        return item

    def label(text: str, size: int, *box: float) -> None:
        item = placed(qgis.QgsLayoutItemLabel(layout), *box)
        item.setText(text.replace("[%", "[ %"))  # a folder's name is no expression
        if hasattr(item, "setTextFormat"):
            item.setTextFormat(qgis.QgsTextFormat.fromQFont(QFont("Sans", size)))
        else:
            item.setFont(QFont("Sans", size))

    view = placed(qgis.QgsLayoutItemMap(layout), 10, 22, 205, 178)
    view.setCrs(project.crs())
    view.zoomToExtent(extent)
    view.setFrameEnabled(True)
    label(tr("Design floods: {}").format(study.folder.resolve().name), 18, 10, 9, 277, 11)
    legend = placed(qgis.QgsLayoutItemLegend(layout), 219, 22, 70, 120)
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        if isinstance(layer, qgis.QgsVectorLayer) and layer.isSpatial():
            root.addLayer(layer)
    bar = placed(qgis.QgsLayoutItemScaleBar(layout), 221, 158, 60, 12)
    bar.setLinkedMap(view)
    bar.applyDefaultSize(qgis.QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setNumberOfSegmentsLeft(0)
    note = tr(
        "Adopted estimate: {}. Read these floods with their confidence limits and the report. "
        "Flood Envelope {}, {}."
    )
    label(
        note.format(
            tr(METHODS[study.settings.adopted].label), study.about["version"], study.about["created"][:10]
        ),
        8,
        221,
        178,
        66,
        22,
    )
    project.layoutManager().addLayout(layout)
