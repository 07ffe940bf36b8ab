"""What a pilot does with the panel, for the scripts that run inside the QGIS desktop."""

from pathlib import Path

from hands import click, pause, project, until
from qgis.PyQt.QtWidgets import QAction, QDialogButtonBox, QDockWidget, QFileDialog, QLineEdit
from qgis.utils import iface, plugins

WINDOW = 1366, 728  # a laptop's screen, less a title bar


def open_panel():
    window = iface.mainWindow()
    window.setGeometry(0, 0, *WINDOW)
    window.findChild(QDockWidget, "Browser").hide()
    pause()
    click(iface.pluginToolBar().widgetForAction(window.findChild(QAction, "CoastCoverAction")))
    pause()
    return the_panel()


def the_panel():
    return plugins["coastcover"].desktop.panel


def settled():
    """The plan, once nothing is under way."""
    panel = the_panel()
    until(lambda: not panel.buttons["Cancel"].isVisible())
    return panel.desk.plan


def planned():
    plan = settled()
    assert plan and the_panel().buttons["Export"].isEnabled(), the_panel().status.text()
    return plan


def into_folder(button, folder):
    """Press a button that asks for one."""
    Path(folder).mkdir(exist_ok=True)
    click(the_panel().buttons[button])
    choose_folder(folder)


def choose_folder(folder):
    until(lambda: any(each.isVisible() for each in the_panel().findChildren(QFileDialog)))
    (dialog,) = (each for each in the_panel().findChildren(QFileDialog) if each.isVisible())
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(folder))
    click(dialog.findChild(QDialogButtonBox).buttons()[0])
    settled()


def layer_names():
    return [node.name() for node in project.layerTreeRoot().findLayers()]
