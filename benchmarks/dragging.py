"""Runs inside the QGIS desktop, for `panel.py`."""

import json
import os
import time
from pathlib import Path

from hands import canvas, click, drag, pause, project, until
from pilot import open_panel, planned
from qgis.core import Qgis, QgsPointXY, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

DRAGS = 5


class Stopwatch:
    """The longest time for which the window has not got to its events."""

    def __init__(self) -> None:
        self.longest_s, self._last = 0.0, time.perf_counter()
        self._timer = QTimer()
        self._timer.timeout.connect(self._tick)
        self._timer.start(10)

    def _tick(self) -> None:
        now = time.perf_counter()
        self.longest_s, self._last = max(self.longest_s, now - self._last), now


def drag_the_start() -> dict:
    job, (east, north) = Path(os.environ["JOB"]), map(float, os.environ["STEP"].split())
    files = {"AREA": "area", "LAND": "land", "NO_FLY": "nofly"}
    values = json.loads((job / "settings.json").read_text())
    for name, file in files.items():
        values[name] = project.addMapLayer(QgsVectorLayer(str(job / f"{file}.geojson"), file)).id()
    pause(1000)
    watch, panel = Stopwatch(), open_panel()
    draft = panel.desk.draft.giving(**values)
    for uav in json.loads((job / "fleet.geojson").read_text())["features"]:
        draft = draft.with_aircraft(uav["properties"], tuple(uav["geometry"]["coordinates"]))
    began = time.perf_counter()
    panel.desk.edit(draft)
    planned()
    first_s, drags_s = time.perf_counter() - began, []
    click(panel.job.buttons["Drag"])
    for _ in range(DRAGS):
        x, y = panel.desk.draft.starts[0]
        side = 20 * max(abs(east), abs(north))
        canvas.setExtent(QgsRectangle.fromCenterAndSize(QgsPointXY(x, y), side, side))
        canvas.refresh()
        pause(1500)
        began = time.perf_counter()
        drag((x, y), (x + east, y + north))
        drags_s.append([])
        for kind in (Qgis.GeometryType.Polygon, Qgis.GeometryType.Line):
            until(lambda kind=kind: any(each == kind for _, each in panel.sketches.bands))
            drags_s[-1].append(time.perf_counter() - began)
        planned()
        drags_s[-1].append(time.perf_counter() - began)
    pause(1000)
    return {"first_s": first_s, "drags_s": drags_s, "freeze_s": watch.longest_s}
