import tempfile

import pytest
from qgis.core import QgsApplication, QgsProject
from toolbox import run

import floodenvelope


@pytest.fixture(scope="session", autouse=True)
def plugin():
    """A real QGIS without a window, and the plugin loaded as QGIS loads it."""
    with tempfile.TemporaryDirectory() as profile:
        application = QgsApplication([], True, profile)
        application.initQgis()
        loaded = floodenvelope.classFactory(None)
        loaded.initProcessing()
        yield loaded
        QgsProject.instance().clear()
        loaded.unload()


@pytest.fixture(scope="session")
def described(example, tmp_path_factory):
    """The example's catchments with their descriptors."""
    folder = tmp_path_factory.mktemp("described")
    outlines = run(
        "catchments", DEM=example.dem, GAUGES=example.gauges, OUTPUT=folder / "outlines.gpkg"
    ).places["OUTPUT"]
    land = {
        "LAND_USE": example.land_use,
        "LAND_USE_CLASSES": "worldcover",
        "RASTERS": [str(example.rainfall)],
    }
    return run(
        "descriptors", CATCHMENTS=outlines, DEM=example.dem, **land, OUTPUT=folder / "described.gpkg"
    ).places["OUTPUT"]
