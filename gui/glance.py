"""The day at a glance: its figures, its bars, a slider for the map, and the warnings."""

from threading import Thread
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsDateTimeRange, QgsGeometry, QgsRectangle
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QListWidget, QListWidgetItem, QSlider, QVBoxLayout, QWidget

from ..core.report.units import percent_seen
from .day import Day, Sky, job_text, stored_job
from .overlay import Overlay
from .plans import Plan
from .timeline import EDGE, NAMES, Timeline
from .widgets import plain_label, row

STEP_S = 10
HANDLE_PX = 6  # half a slider's handle, so that its middle runs under the bars' ends
PLACE = Qt.ItemDataRole.UserRole


class Glance(QWidget):
    _sky_read = pyqtSignal(object, object)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas, self.overlay = canvas, Overlay(canvas)
        self._shown: Plan | None = None
        self._id, self._is_playing, self._readers = "", False, list[Thread]()
        self.figures, self.timeline = [QLabel() for _ in range(3)], Timeline()
        self.clock, self.slider = plain_label(), QSlider(Qt.Orientation.Horizontal)
        self.warnings = QListWidget()
        for label in self.figures:
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.clock.setFixedWidth(NAMES - HANDLE_PX - 3)
        self.slider.setToolTip("<p>Moves the UAVs on the map.</p>")
        self.slider.setSingleStep(STEP_S)
        self.slider.setPageStep(30 * STEP_S)
        self.slider.valueChanged.connect(self._play)
        self.timeline.picked.connect(lambda time_s: self.slider.setValue(round(time_s)))
        self.warnings.setWordWrap(True)
        self.warnings.setAlternatingRowColors(True)
        self.warnings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.warnings.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.warnings.setMinimumHeight(48)
        self.warnings.setIconSize(QSize(14, 14))
        self.warnings.itemClicked.connect(self._zoom)
        self.warnings.itemActivated.connect(self._zoom)
        self._sky_read.connect(self._show_sky)
        self._day = QWidget()
        day, playing = QVBoxLayout(self._day), row(self.clock, self.slider)
        playing.setContentsMargins(0, 0, EDGE - HANDLE_PX, 0)
        day.addLayout(row(*self.figures))
        day.addWidget(self.timeline)
        day.addLayout(playing)
        column = QVBoxLayout(self)
        column.addWidget(self._day)
        column.addWidget(self.warnings, 1)
        for layout in (day, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(2)

    @property
    def _plan(self) -> Plan | None:
        """Its layer may have been removed a moment ago."""
        return self._shown if self._shown and not sip.isdeleted(self._shown.paths) else None

    def show_plan(self, plan: Plan | None, messages: list[str]) -> None:
        """The messages come before its warnings."""
        self._shown = plan
        self._day.setVisible(bool(plan))
        self._day.setEnabled(bool(plan and not plan.is_stale))
        rows: list[Any] = [(text, []) for text in messages]
        rows += list(map(tuple, plan.notes.warnings if plan else ()))
        items = map(self.warnings.item, range(self.warnings.count()))
        if rows != [(item.text(), item.data(PLACE)) for item in items]:
            self.warnings.clear()
            for text, box in rows:
                item = QListWidgetItem(
                    QgsApplication.getThemeIcon("mIconWarning.svg"), text, self.warnings
                )
                item.setData(PLACE, box)
        if (plan.paths.id() if plan else "") != self._id:
            self._id = plan.paths.id() if plan else ""
            self._show_day(plan)
        if not plan or plan.is_stale:
            self.stop_playing()

    def stop_playing(self) -> None:
        self.slider.setValue(self.slider.minimum())
        self._play()

    def close_down(self) -> None:
        self.stop_playing()
        self._sky_read.disconnect()
        for reader in self._readers:
            reader.join()

    def _show_day(self, plan: Plan | None) -> None:
        day = Day.of(plan.paths) if plan else Day({}, {})
        self.stop_playing()
        self._show_sky(day, Sky(self.timeline.sky.clock), is_new=True)
        self.slider.setRange(*map(round, day.span_s))
        self.stop_playing()
        if plan:
            stored = job_text(plan.paths)
            reader = Thread(
                target=lambda: self._sky_read.emit(day, Sky.of(stored_job(*stored), day.span_s))
            )
            self._readers = [*filter(Thread.is_alive, self._readers), reader]
            reader.start()

    def _show_sky(self, day: Day, sky: Sky, is_new: bool = False) -> None:
        if not (is_new or day is self.timeline.day):
            return
        self.timeline.show_day(day, sky)
        if not self._plan:
            return
        figures = self._plan.notes.figures
        seen = (
            percent_seen(figures["COVERAGE_PCT"]),
            f"of the {sky.counted} seen" if sky.counted else "seen",
        )
        if "FOUND_PCT" in figures:
            seen = (f"{figures['FOUND_PCT']:.0f}%", "chance of finding")
        landing = sky.clock.time(day.last_landing_s), "last landing"
        batteries = f"{figures['SORTIE_COUNT']:.0f}", "full batteries"
        for label, (figure, caption) in zip(self.figures, (seen, landing, batteries), strict=True):
            label.setText(f"<big><b>{figure}</b></big><br>{caption}")
        self._play()

    def _play(self, *_: Any) -> None:
        """At its left end, the map shows the whole day."""
        time_s, day, plan = self.slider.value(), self.timeline.day, self._plan
        is_on = bool(plan and time_s > self.slider.minimum())
        self.timeline.time_s = time_s if is_on else None
        self.timeline.update()
        self.clock.setText(self.timeline.sky.clock.time(time_s))
        if plan and is_on:
            self.overlay.place_uavs(day.places_at(time_s), plan.paths.crs(), day.colours)
        else:
            self.overlay.clear()
        self._drift_to(time_s if is_on and plan and "FOUND_PCT" in plan.notes.figures else None)

    def _drift_to(self, time_s: float | None) -> None:
        """A search's probability moves by QGIS's own clock."""
        clock = self._canvas.temporalController()
        if (
            time_s is not None
            and self._plan
            and (first := next(self._plan.paths.getFeatures(), None))
        ):
            moment = first["start_time"].addSecs(round(time_s - first["start_s"]))
            clock.setTemporalExtents(QgsDateTimeRange(moment, moment.addSecs(1)))
            clock.setNavigationMode(Qgis.TemporalNavigationMode.FixedRange)
        elif self._is_playing:
            clock.setNavigationMode(Qgis.TemporalNavigationMode.Disabled)
        self._is_playing = time_s is not None

    def _zoom(self, item: QListWidgetItem) -> None:
        if self._plan and (corners := item.data(PLACE)):
            box, crs = QgsRectangle(*corners), self._plan.paths.crs()
            shown = self._canvas.mapSettings().layerExtentToOutputExtent(self._plan.paths, box)
            self._canvas.setExtent(shown.scaled(1.3))
            self._canvas.refresh()
            self._canvas.flashGeometries(
                [QgsGeometry.fromRect(box).convertToType(Qgis.GeometryType.Line)], crs
            )
