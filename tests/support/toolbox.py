"""Running our algorithms through QGIS's Processing registry."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from qgis import core as qgis

from floodenvelope.core.base.progress import Progress
from floodenvelope.processing import layers


class Feedback(qgis.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings = []

    def pushWarning(self, text):
        self.warnings.append(text)


@dataclass
class Run:
    places: dict
    context: qgis.QgsProcessingContext
    warnings: list

    def layer(self, name="OUTPUT"):
        return qgis.QgsProcessingUtils.mapLayerFromString(self.places[name], self.context)

    def __getitem__(self, name):
        return frame_of(self.layer(name))

    @property
    def table(self):
        return self["OUTPUT"]


def frame_of(layer):
    return layers.table_of(layer, layer.getFeatures(), Progress()).frame.reset_index(drop=True)


def algorithm(name):
    return qgis.QgsApplication.processingRegistry().createAlgorithmById(f"floodenvelope:{name}")


def run(name, feedback=None, **given):
    """Every output is made. Raises QgsProcessingException as `processing.run` does."""
    tool, context, feedback = (
        algorithm(name) if isinstance(name, str) else name,
        qgis.QgsProcessingContext(),
        feedback or Feedback(),
    )
    context.setProject(qgis.QgsProject.instance())
    values = {definition.name(): "TEMPORARY_OUTPUT" for definition in tool.destinationParameterDefinitions()}
    values.update({key: str(value) if isinstance(value, Path) else value for key, value in given.items()})
    assert set(values) <= {definition.name() for definition in tool.parameterDefinitions()}
    accepted, message = tool.checkParameterValues(values, context)
    if not accepted:
        raise qgis.QgsProcessingException(message)
    places, _ = tool.run(values, context, feedback, {}, False)
    return Run(places, context, feedback.warnings)


def memory_layer(table, name="layer"):
    return layers.memory_layer(layers.Table(table) if isinstance(table, pd.DataFrame) else table, name)
