"""The plugin's place in QGIS's window. The panel itself is loaded only when it is needed."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..algorithms.parameters.last_plan import DRAFT, SCOPE

if TYPE_CHECKING:
    from .panel import Panel

ICON = Path(__file__).parents[1] / "icons" / "coastcover.svg"
MENU = "CoastCover"


class Desktop:
    def __init__(self, iface: Any) -> None:
        self._iface, self._project = iface, QgsProject.instance()
        self.panel: Panel | None = None
        self.action = QAction(QIcon(str(ICON)), "CoastCover panel", iface.mainWindow())
        self.action.setObjectName("CoastCoverAction")
        self.action.setCheckable(True)
        self.action.triggered.connect(self._show)
        iface.addToolBarIcon(self.action)
        iface.addPluginToMenu(MENU, self.action)
        self._project.readProject.connect(self._open_a_job)
        self._open_a_job()

    def unload(self) -> None:
        self._project.readProject.disconnect(self._open_a_job)
        self._iface.removeToolBarIcon(self.action)
        self._iface.removePluginMenu(MENU, self.action)
        self.action.deleteLater()
        if self.panel:
            self.panel.desk.close()
            self.panel.close_down()
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.panel = None

    def _open_a_job(self, *_: Any) -> None:
        if self._project.readEntry(SCOPE, DRAFT)[0]:
            self._show(True)

    def _show(self, is_wanted: bool) -> None:
        if not self.panel:
            from .desk import Desk
            from .panel import Panel

            self.panel = Panel(
                Desk(self._project), self._iface.mapCanvas(), self._iface.mainWindow()
            )
            self.panel.visibilityChanged.connect(self.action.setChecked)
            self._iface.addTabifiedDockWidget(
                Qt.DockWidgetArea.RightDockWidgetArea, self.panel, [], True
            )
        self.panel.setUserVisible(is_wanted)
