"""The algorithms' parameters as forms, grouped by what they are about."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any, Protocol

from qgis.core import QgsProcessingParameterString
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from ..algorithms.parameters.fetched import SERVICES
from .desk import Desk
from .draft import FLOWN, REPEAT, REPLAN, SEARCH, SURVEY
from .editors import EDITORS
from .fetching import BASE_MAP
from .inputs import algorithm_of
from .preferences import Addresses, Preferences

GROUPS = {
    "Area and coast": "AREA LAND_SIDE CLEARANCE MARGIN OVERFLY_LAND SHORE_STRIP "
    "BEACH BEACH_TOP TRANSIT_OUTSIDE PRIORITY WATER",
    "No-fly zones": "MORE_NO_FLY NO_FLY_RADIUS GRANTED VERTICAL_CLEARANCE KEEP_NO_FLY",
    "Heights and terrain": "ALTITUDE CEILING TERRAIN TERRAIN_CLEARANCE ELEVATION WATER_LEVEL",
    "Day and weather": "END_TIME WIND_SPEED WIND_FROM KNOTS CONDITIONS WIND_FILE "
    "CURRENT_FILE MAX_TIDE",
    "Drift": "POSITION_ERROR ELAPSED CURRENT_SPEED CURRENT_TO CURRENT_ERROR DETECTION "
    "SIGHTING SIGHTING_AT BUOY PARTICLES",
    "Pattern and photos": "PATTERN SEARCH_PATTERN SWATH OVERLAP SWEEP_ANGLE COVERAGE_GOAL "
    "SIDE_OVERLAP FORWARD_OVERLAP AVOID_GLINT",
    "Fleet and batteries": "FLEET SPEED ENDURANCE RESERVE BATTERY_CHANGE MAX_ITEMS "
    "SITES SITE_CHANGE",
    "Keeping apart": "HORIZONTAL_SEPARATION VERTICAL_SEPARATION MAX_DELAY",
    "Dividing the water": "PARTITION MIN_ANGLE LLOYD",
    "Flown so far": f"{' '.join(FLOWN)} POSITIONS TRACKS_ELAPSED MAX_SILENCE",
}  # fmt: skip
# What the first page shows, beside the coast and the fleet.
FIRST = "NO_FLY OBJECT LAST_SEEN_AT SEARCH_TIME START_TIME WIND_SPEED WIND_FROM"
OF_THE_LINES = "LINES STRIP_WIDTH EARLIER"  # on the page for counts
OF_THE_MISSIONS = """
FORMAT AUTOPILOT DJI_MODEL TRIGGER FORWARD_OVERLAP FENCE FENCE_MARGIN FENCE_VERTICES GLIDE_SLOPE
"""
EDITOR_PX = 172


class Store(Protocol):
    @property
    def values(self) -> Mapping[str, Any]: ...
    def give(self, name: str, value: Any) -> None: ...


@dataclass(frozen=True)
class OfTheDraft:
    desk: Desk

    @property
    def values(self) -> Mapping[str, Any]:
        return self.desk.values

    def give(self, name: str, value: Any) -> None:
        self.desk.edit(self.desk.draft.giving(**{name: value}))


def definition_of(name: str, *algorithms: str) -> Any:
    """Of the first that has it."""
    found = (algorithm_of(each).parameterDefinition(name) for each in algorithms)
    return next(filter(None, found))


class Form(QWidget):
    def __init__(self, definitions: Iterable[Any], store: Store) -> None:
        super().__init__()
        self._store, self._is_showing = store, False
        self.editors: dict[str, Any] = {}
        self._labels: dict[str, QLabel] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(0, 1)
        for rank, definition in enumerate(definitions):
            editor = EDITORS[definition.type()](definition, partial(self._give, definition.name()))
            editor.setObjectName(definition.name())
            editor.setFixedWidth(EDITOR_PX)
            label = QLabel(definition.description())
            label.setWordWrap(True)
            for column, widget in enumerate((label, editor)):
                widget.setToolTip(f"<p>{escape(definition.help())}</p><p>{definition.name()}</p>")
                grid.addWidget(widget, rank, column)
            self.editors[definition.name()], self._labels[definition.name()] = editor, label

    def refresh(self, shown: Container[str] | None = None) -> None:
        self._is_showing, values = True, self._store.values
        try:
            for name, editor in self.editors.items():
                editor.show_value(values.get(name))
                for widget in (editor, self._labels[name]):
                    widget.setVisible(shown is None or name in shown)
        finally:
            self._is_showing = False

    def _give(self, name: str, value: Any) -> None:
        if not self._is_showing:
            self._store.give(name, value)


class Group(QWidget):
    """Its form is made when it is first opened: all of them would hold up the window."""

    def __init__(self, title: str, *forms: Callable[[], Form]) -> None:
        super().__init__()
        self._makers, self.forms = forms, list[Form]()
        self._shown: Container[str] | None = None
        self.header = QToolButton()
        self.header.setText(title)
        self.header.setCheckable(True)
        self.header.setAutoRaise(True)
        self.header.setArrowType(Qt.ArrowType.RightArrow)
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header.toggled.connect(self._open)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.header)

    def refresh(self, shown: Container[str] | None) -> None:
        self._shown = shown
        for form in self.forms if self.header.isChecked() else ():
            form.refresh(shown)

    def _open(self, is_open: bool) -> None:
        self.header.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.forms = self.forms or [make() for make in self._makers]
        for form in self.forms:
            self.layout().addWidget(form)
            form.setVisible(is_open)
        self.refresh(self._shown)


class Settings(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, project = desk, desk.project
        self.groups = {
            title: Group(title, partial(job_form, names, desk)) for title, names in GROUPS.items()
        }
        missions = (definition_of(name, "export") for name in OF_THE_MISSIONS.split())
        base_map = QgsProcessingParameterString(
            BASE_MAP.name, "Address for the base map", BASE_MAP.address
        )
        base_map.setHelp(BASE_MAP.help)
        addresses = [*(definition_of(each.name, "fetch") for each in SERVICES), base_map]
        self.groups["Missions"] = Group(
            "Missions", partial(Form, missions, Preferences(project, "export"))
        )
        self.groups["Fetching"] = Group(
            "Fetching",
            partial(Form, [definition_of("AROUND", "fetch")], Preferences(project, "fetch")),
            partial(Form, addresses, Addresses()),
        )
        column = QVBoxLayout(self)
        column.setSpacing(0)
        for group in self.groups.values():
            column.addWidget(group)
        column.addStretch()

    def refresh(self) -> None:
        shown = offered(self._desk)
        for title, group in self.groups.items():
            group.setVisible(title not in GROUPS or not shown.isdisjoint(GROUPS[title].split()))
            group.refresh(shown if title in GROUPS else None)


def job_form(names: str, desk: Desk) -> Form:
    definitions = (definition_of(name, SURVEY, SEARCH, REPLAN, REPEAT) for name in names.split())
    return Form(definitions, OfTheDraft(desk))


def offered(desk: Desk) -> set[str]:
    """The parameters that the job's algorithm has."""
    return {each.name() for each in algorithm_of(desk.draft.algorithm).parameterDefinitions()}
