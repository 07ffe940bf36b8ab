"""The panel's first page: the map tools, the coast, the fleet and the day."""

from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QMenu, QToolButton, QVBoxLayout, QWidget

from . import scratch
from .desk import Desk
from .draft import AREAS, FLOWN, SEARCH, SURVEY, ZONES, Place
from .editors import Layer
from .fetching import BASE_MAP, FETCHED, SUBJECTS, Fetcher
from .fleet import FleetList
from .settings import FIRST, definition_of, job_form, offered
from .tools import DragTool, DrawTool, PickTool, Tool
from .widgets import button, row

OPEN_WATER = "open water"
DRAWING = "Drag a box, or click the corners and end with a right click."
HINTS = {
    "Area": DRAWING,
    "No-fly": DRAWING,
    "Launch": "Click where the aircraft take off.",
    "Seen": "Click where it was last seen.",
    "Drag": "Drag a start, a corner, the middle of a side or a zone. A right click removes.",
}


class JobPage(QWidget):
    tool_changed = pyqtSignal()

    def __init__(self, desk: Desk, fetcher: Fetcher, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._desk, self._canvas = desk, canvas
        self.kind = QComboBox()
        for text, kind in (("Survey", SURVEY), ("Search", SEARCH)):
            self.kind.addItem(text, kind)
        self.kind.activated.connect(self._choose_kind)
        self._make_tools()
        firsts = ("not chosen", None), ("none: it is all open water", OPEN_WATER)
        self.coast = Layer(definition_of("LAND", SURVEY), self._choose_coast, *firsts)
        tip = (
            "The coast, the forecast and the terrain round what you have drawn, from open services."
        )
        self.fetch = button("Fetch", tip, partial(fetcher.fetch, *FETCHED))
        self.fetch.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.fetch.setMenu(QMenu(self.fetch))
        for name, text in SUBJECTS.items():
            self.fetch.menu().addAction(f"Only the {text}").triggered.connect(
                lambda _, name=name: fetcher.fetch(name)
            )
        self.fleet, self.form, self.credits = FleetList(desk), job_form(FIRST, desk), QLabel()
        self.credits.setWordWrap(True)
        self.credits.setOpenExternalLinks(True)
        coast = row(QLabel("Coast"), self.coast, self.fetch)
        coast.setStretch(1, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.setSpacing(3)
        column.addLayout(row(self.kind, *self.buttons.values(), None))
        column.addLayout(coast)
        for widget in (self.fleet, self.form, self.credits):
            column.addWidget(widget)
        column.addStretch()

    @property
    def tool(self) -> str | None:
        """The name of ours that the map has."""
        return next((name for name, each in self.buttons.items() if each.isChecked()), None)

    def use(self, name: str) -> None:
        self.end_drawing()
        self._canvas.setMapTool(self.tools[name])
        self.buttons[name].setChecked(True)
        self.tool_changed.emit()

    def end_drawing(self) -> None:
        """A zone whose corners are clicked counts, even if nobody has ended it."""
        for tool in (each for each in self.tools.values() if isinstance(each, DrawTool)):
            tool.keep_shape()

    def put_tools_away(self) -> None:
        for tool in self.tools.values():
            self._canvas.unsetMapTool(tool)

    def refresh(self) -> None:
        draft, project = self._desk.draft, self._desk.project
        self.kind.setCurrentIndex(self.kind.findData(draft.kind))
        self.buttons["Seen"].setVisible(draft.kind == SEARCH)
        self.coast.show_value(draft.values.get("LAND", OPEN_WATER if draft.is_open_water else None))
        self.fleet.refresh()
        has_forecast = not draft.values.keys().isdisjoint(("CONDITIONS", "WIND_FILE"))
        is_steady = draft.values.get("WIND_SPEED") or not has_forecast
        self.form.refresh(
            offered(self._desk) - (set() if is_steady else {"WIND_SPEED", "WIND_FROM"})
        )
        roles = {name: service for name, (_, service) in FETCHED.items()} | {
            BASE_MAP.name: BASE_MAP
        }
        links = dict.fromkeys(
            f'<a href="{service.link}">{escape(service.credit.partition(" © DLR")[0])}</a>'
            for role, service in roles.items()
            if scratch.in_role(project, role)
        )
        self.credits.setText(f"<small>{' · '.join(links)}</small>")
        self.credits.setVisible(bool(links))

    def _make_tools(self) -> None:
        on = self._canvas, self._desk
        area, zone, launch, last_seen = (
            DrawTool(*on, AREAS),
            DrawTool(*on, ZONES),
            PickTool(*on),
            PickTool(*on),
        )
        self.tools: dict[str, Tool] = dict(
            zip(HINTS, (area, zone, launch, last_seen, DragTool(*on)), strict=True)
        )
        self.buttons = {
            name: button(name, hint, partial(self.use, name)) for name, hint in HINTS.items()
        }
        for name, tool in self.tools.items():
            self.buttons[name].setCheckable(True)
            tool.deactivated.connect(partial(self._put_down, name))
        area.drawn.connect(self._use_next)
        zone.drawn.connect(self._use_next)
        launch.picked.connect(self._launch)
        last_seen.picked.connect(self._last_seen)

    def _put_down(self, name: str) -> None:
        self.buttons[name].setChecked(False)
        self.tool_changed.emit()

    def _use_next(self) -> None:
        draft = self._desk.draft
        self.use("Drag" if draft.starts or draft.values.get("FLEET") else "Launch")

    def _launch(self, place: Place) -> None:
        self._desk.edit(self._desk.draft.launched(place, self.fleet.selected))
        self._use_next()

    def _last_seen(self, place: Place) -> None:
        self._desk.edit(replace(self._desk.draft, last_seen=place))
        self._use_next()

    def _choose_kind(self) -> None:
        draft = self._desk.draft
        if (kind := self.kind.currentData()) != draft.kind:  # whose flights were for another job
            draft = replace(draft.giving(**dict.fromkeys(FLOWN)), kind=kind)
        self._desk.edit(draft)
        if draft.kind == SEARCH and not draft.last_seen:
            self.use("Seen")

    def _choose_coast(self, value: Any) -> None:
        draft = self._desk.draft.giving(LAND=None if value == OPEN_WATER else value)
        self._desk.edit(replace(draft, is_open_water=value == OPEN_WATER))
