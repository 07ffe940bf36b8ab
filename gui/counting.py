"""A count's steps: transects, sightings, the estimate, the report, and the same survey again."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsFeature, QgsMapLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices

from ..algorithms.parameters.counts import SIGHTINGS, TRANSECTS
from ..algorithms.parameters.output import Output
from ..core import InputError
from . import scratch
from .desk import WEATHER, Desk
from .draft import FLOWN
from .fetching import add_input
from .inputs import algorithm_of
from .plans import Plan
from .preferences import Preferences
from .runner import Work

DESIGN, FINDINGS = ("SPACING", "ANGLE", "DESIGN", "SEED", "STRATA"), ("SIGHTINGS", "STRATA")


class Counting(QObject):
    told = pyqtSignal(str, list)  # what was done, and its warnings

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self.preferences = desk, Preferences(desk.project, "counts")
        self.last_picture: dict[str, Any] = {}

    def draw_transects(self) -> None:
        desk, draft = self._desk, self._desk.draft
        try:
            if not (draft.areas or draft.values.get("AREA")) or not (
                draft.values.get("LAND") or draft.is_open_water
            ):
                raise InputError(
                    "Draw the area, and fetch or choose its coast. Then draw transects."
                )
            given = desk.parameters().items()
        except (InputError, OSError) as error:
            desk.fail(str(error))
            return
        job = {n: v for n, v in given if algorithm_of("transects").parameterDefinition(n)}
        self._run("transects", job | self._chosen(DESIGN) | {"LINES": "memory:"}, self._drawn)

    def locate(self, values: dict[str, Any]) -> None:
        self.last_picture = values
        self._run("sighting", values | {"SIGHTINGS": "memory:"}, self._located)

    def estimate(self, flown: Plan, records: Sequence[str], **values: Any) -> None:
        if not self._chosen(["SIGHTINGS"]):
            self._desk.fail("Choose the layer of sightings, or add some from pictures.")
            return
        self._run("estimate", self._findings(flown, records) | values, self._estimated)

    def report(
        self, flown: Plan, records: Sequence[str], values: dict[str, Any], folder: str
    ) -> None:
        stem = str(Path(folder, f"survey-{datetime.now():%Y%m%d-%H%M%S}"))
        files = {"REPORT": f"{stem}.html", "FLATFILE": f"{stem}.csv"}
        self._run("report", self._findings(flown, records) | values | files, self._reported)

    def repeat(self) -> None:
        """The job's first plan gives the lines from now on. Its day is over."""
        desk = self._desk
        flights = desk.draft.values.get("MORE_FLIGHTS", ())
        firsts = (plan for plan in desk.plans.every if plan.paths.id() in flights)
        if not (earlier := next(firsts, desk.plans.flown(desk.draft))):
            desk.fail("There is no plan of this job to repeat. Open its project.")
            return
        earlier.note(is_kept=True)
        over = (*FLOWN, "LINES", "START_TIME", *WEATHER)
        desk.edit(desk.draft.giving(**dict.fromkeys(over), EARLIER=earlier.paths.id()))
        self.told.emit(
            "",
            [f"This repeats “{earlier.title}”. Set today's fleet, wind and take-off."],
        )

    def _chosen(self, names: Sequence[str]) -> dict[str, Any]:
        return {name: value for name, value in self.preferences.values.items() if name in names}

    def _findings(self, flown: Plan, records: Sequence[str]) -> dict[str, Any]:
        flights = [*self._desk.draft.values.get("MORE_FLIGHTS", ()), flown.paths.id(), *records]
        return self._chosen(FINDINGS) | {"MORE_FLIGHTS": list(dict.fromkeys(flights))}

    def _run(self, name: str, parameters: dict[str, Any], done: Callable[[Work], None]) -> None:
        """In place of any plan that is under way: one of all the water may take long."""
        desk = self._desk
        desk.cancel()
        desk.runner.stop()
        values = (x for v in parameters.values() for x in (v if isinstance(v, list) else [v]))
        layers: list[QgsMapLayer] = list(
            filter(None, (desk.project.mapLayer(str(x)) for x in values))
        )
        desk.run(Work(name, parameters, partial(self._ended, done), layers))

    def _ended(self, done: Callable[[Work], None], work: Work) -> None:
        if work.results:
            done(work)
        elif not work.is_cancelled:
            self._desk.fail(work.error)

    def _added(self, work: Work, output: Output) -> str:
        from ..algorithms.write.loading import STYLES  # which the run has loaded, with numpy

        STYLES[output](layer := work.layer(output.name))
        add_input(self._desk.project, layer, output.name, output.title, on_top=True)
        return str(layer.id())

    def _drawn(self, work: Work) -> None:
        self._desk.edit(self._desk.draft.giving(LINES=self._added(work, TRANSECTS), EARLIER=None))
        self.told.emit("", work.feedback.warnings)

    def _located(self, work: Work) -> None:
        project, warnings = self._desk.project, work.feedback.warnings
        if not (layer := project.mapLayer(str(self.preferences.values.get("SIGHTINGS")))):
            self.preferences.give("SIGHTINGS", self._added(work, SIGHTINGS))
        elif not _append(work.layer("SIGHTINGS"), layer):
            self._desk.fail(
                f"“{layer.name()}” takes no point with a count. Choose none, for a new layer."
            )
            return
        error_m = (work.results or {})["ERROR_M"]
        self.told.emit(f"The sighting is on the map, to within {error_m:.0f} m.", warnings)

    def _estimated(self, work: Work) -> None:
        text = (
            "{ABUNDANCE:,.0f} in all, with a 95% interval from {LOW_95:,.0f} to {HIGH_95:,.0f}. "
            "That is {DENSITY_KM2:,.1f} in a km², without those submerged or overlooked."
        )
        self.told.emit(text.format(**work.results or {}), work.feedback.warnings)

    def _reported(self, work: Work) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(page := work.parameters["REPORT"]))
        self.told.emit(f"The report is written: {page}.", work.feedback.warnings)


def _append(found: QgsVectorLayer, layer: QgsVectorLayer) -> bool:
    """A layer of the user's own is left for the user to save."""
    was_edited = layer.isEditable()
    if (
        not layer.isSpatial()
        or layer.fields().lookupField("count") < 0
        or not (was_edited or layer.startEditing())
    ):
        return False
    sighting, added = next(found.getFeatures()), QgsFeature(layer.fields())
    for name in (each for each in found.fields().names() if layer.fields().lookupField(each) >= 0):
        added[name] = sighting[name]
    point = sighting.geometry()
    point.transform(QgsCoordinateTransform(found.crs(), layer.crs(), layer.project()))
    added.setGeometry(point)
    return bool(
        layer.addFeature(added)
        and (was_edited or not scratch.is_ours(layer) or layer.commitChanges())
    )
