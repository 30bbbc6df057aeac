"""These tests run inside the QGIS desktop, with its own interface, canvas and task manager."""

import shutil

import pytest
from desktop_user import User
from qgis import utils
from qgis.core import QgsProject


@pytest.fixture
def user(qtbot):
    utils.iface.mainWindow().setGeometry(0, 0, 1600, 1000)
    QgsProject.instance().clear()
    utils.iface.messageBar().clearWidgets()
    person = User(qtbot)
    yield person
    for dialog in list(person.plugin.dialogs):
        dialog.reject()
    person.plugin.dock.pages["Pooling"].picking.setChecked(False)
    QgsProject.instance().clear()
    person.wait()


@pytest.fixture
def opened(user, example_study, tmp_path):
    """The user has opened a copy of the example."""
    user.plugin.open_study(str(shutil.copytree(example_study.folder, tmp_path / "Étude 1")))
    user.wait()
    user.page("Frequency")
    return user
