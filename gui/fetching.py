"""Fetching for a job. Nothing else in the panel reaches a network, but for its base map."""

import shutil
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDataSourceUri,
    QgsFillSymbol,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtCore import QDateTime, QObject, pyqtSignal

from ..algorithms.parameters.fetched import COPERNICUS, FORECAST, LAND_LOOK, OVERPASS, WIND, Service
from . import scratch
from .desk import Desk
from .draft import SEARCH, Place
from .drawn import WGS84
from .inputs import point, write
from .preferences import Addresses, Preferences
from .runner import Runner, Work

BASE_MAP = Service(
    "MAP_URL", "base map", "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "XYZ tiles, to find your way. They are not planned on.", OVERPASS.credit, OVERPASS.link,
)  # fmt: skip
# The name of each output's layer, and who is credited for it.
FETCHED = {
    "LAND": (f"Coast {OVERPASS.credit}", OVERPASS),
    "CONDITIONS": (FORECAST.title, WIND),
    "TERRAIN": ("Terrain from Copernicus", COPERNICUS),
}
SUBJECTS = {"LAND": "coast", "CONDITIONS": "forecast", "TERRAIN": "terrain"}
SEARCH_AROUND_M = 20_000.0
QUARTER_S = 900


class Fetcher(QObject):
    """One output after the other, so that each is had as soon as it comes, and fails alone."""

    changed = pyqtSignal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self.runner = desk, Runner(desk.project)
        self._waiting: list[str] = []
        self.messages: list[str] = []
        self.runner.idle.connect(self._go_on)
        desk.project.aboutToBeCleared.connect(self._stop)

    @property
    def subject(self) -> str:
        """Of the run that is under way."""
        asked = self.runner.work.parameters if self.runner.work else ()
        return next((text for name, text in SUBJECTS.items() if name in asked), "")

    def fetch(self, *outputs: str) -> None:
        if not self._places():
            self._desk.fail("Draw the area, or click where it was last seen. Then fetch.")
            return
        self.messages, self._waiting = [], list(outputs)
        self._go_on()

    def cancel(self) -> None:
        self._waiting = []
        self.runner.cancel()

    def close(self) -> None:
        self._desk.project.aboutToBeCleared.disconnect(self._stop)
        self._stop()

    def add_base_map(self) -> None:
        project, source = self._desk.project, QgsDataSourceUri()
        address = Addresses().values.get(BASE_MAP.name, BASE_MAP.address)
        for name, value in (("type", "xyz"), ("url", address), ("zmax", "19")):
            source.setParam(name, value)
        scratch.remove(project, scratch.in_role(project, BASE_MAP.name))
        layer = QgsRasterLayer(bytes(source.encodedUri()).decode(), f"Map {BASE_MAP.credit}", "wms")
        scratch.adopt(layer, BASE_MAP.name)
        scratch.add(project, layer, project.layerTreeRoot())

    def _stop(self) -> None:
        self.messages, self._waiting = [], []
        self.runner.stop()

    def _places(self) -> list[Place]:
        """What is drawn, and the corners of the layers that stand in for that."""
        project, draft = self._desk.project, self._desk.draft
        places = draft.places
        for layer in filter(
            None, (project.mapLayer(draft.values.get(n, "")) for n in ("AREA", "FLEET"))
        ):
            to_degrees = QgsCoordinateTransform(
                layer.crs(), QgsCoordinateReferenceSystem(WGS84), project
            )
            with suppress(QgsCsException):
                if layer.isSpatial() and not layer.extent().isNull():
                    box = to_degrees.transformBoundingBox(layer.extent())
                    places += product(
                        (box.xMinimum(), box.xMaximum()), (box.yMinimum(), box.yMaximum())
                    )
        return places

    def _go_on(self) -> None:
        if self._waiting and not self.runner.work:
            name, draft = self._waiting.pop(0), self._desk.draft
            folder = Path(mkdtemp(dir=QgsProcessingUtils.tempFolder()))
            parameters: dict[str, Any] = {"AROUND": SEARCH_AROUND_M} if draft.kind == SEARCH else {}
            parameters |= (
                Addresses().values
                | Preferences(self._desk.project, "fetch").values
                | {
                    "AREA": write(folder, "job", ((point(at), {}) for at in self._places())),
                    name: str(folder / "terrain.tif") if name == "TERRAIN" else "memory:",
                }
            )
            self.runner.start(Work("fetch", parameters, partial(self._fetched, name)))
        self.changed.emit()

    def _fetched(self, name: str, work: Work) -> None:
        if not work.results:
            self.messages += [work.error] * (not work.is_cancelled)
            return
        self.messages += work.feedback.warnings
        draft = self._desk.draft.giving(**{name: self._added(name, work).id()})
        has_no_time = draft.is_past or "START_TIME" not in draft.values
        if name == "CONDITIONS" and has_no_time and "MORE_FLIGHTS" not in draft.values:
            draft = draft.giving(START_TIME=_next_quarter())
        self._desk.edit(replace(draft, is_open_water=draft.is_open_water and name != "LAND"))

    def _added(self, name: str, work: Work) -> QgsMapLayer:
        project, (title, _) = self._desk.project, FETCHED[name]
        if name == "TERRAIN":
            file = shutil.copyfile(work.parameters[name], project.createAttachedFile("terrain.tif"))
            layer = QgsRasterLayer(file)
        else:
            layer = work.layer(name)
        add_input(project, layer, name, title)
        return layer


def add_input(
    project: QgsProject, layer: QgsMapLayer, name: str, title: str, on_top: bool = False
) -> None:
    """Under the plans, unless `on_top`. An earlier one stays, for Undo, but is no longer drawn."""
    for node in map(project.layerTreeRoot().findLayer, scratch.in_role(project, name)):
        if node:
            node.setItemVisibilityChecked(False)
    layer.setName(title)
    scratch.adopt(layer, name)
    if name == "LAND":
        layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(LAND_LOOK)))
    scratch.add(project, layer, group := scratch.home_group(project), 0 if on_top else -1)
    group.findLayer(layer).setItemVisibilityChecked(name != "TERRAIN")


def _next_quarter() -> str:
    """One that leaves some minutes to get ready."""
    soon_s = (QDateTime.currentSecsSinceEpoch() // QUARTER_S + 2) * QUARTER_S
    return datetime.fromtimestamp(soon_s).astimezone().isoformat()
