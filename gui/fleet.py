"""The list of aircraft, and the form of one."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsVariantUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QMenu,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.parameters.fleet_fields import FIELDS, SECTIONS
from ..core.fleet.catalogue import PRESETS, THERMAL
from .desk import Desk
from .draft import Aircraft
from .drawn import WGS84
from .editors import suitable
from .settings import definition_of
from .widgets import button, row

MOST_TAKEN = 1000  # features of a layer, which is then hardly a fleet
TOLD = {"swath_m": "swath {} m", "altitude_m": "{} m up", "batteries": "{} batteries"}


class FleetList(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self.rows = desk, QListWidget()
        self.rows.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.rows.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rows.setToolTip("<p>Launch moves those that you select, or else all.</p>")
        self.rows.itemDoubleClicked.connect(self._edit)
        self.add = button("Add aircraft", "From the list, or from a layer of points.")
        self.add.setMenu(QMenu(self.add))
        self.add.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.add.menu().aboutToShow.connect(self._offer)
        self.another = button("One more", "Like the selected one, or the last.", self._add_another)
        self.edit = button("Edit", "Its camera, height, batteries and all else.", self._edit)
        self.remove = button("Remove", "The selected ones, or the last.", self._remove)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(row(self.add, self.another, self.edit, self.remove, None))
        column.addWidget(self.rows)

    @property
    def selected(self) -> list[int]:
        return sorted(index.row() for index in self.rows.selectedIndexes())

    def refresh(self) -> None:
        texts = list(map(_told, self._desk.draft.fleet))
        if texts != [self.rows.item(rank).text() for rank in range(self.rows.count())]:
            self.rows.clear()
            self.rows.addItems(texts)
        self.rows.setFixedHeight(min(len(texts), 4) * self.rows.sizeHintForRow(0) + 6)
        for each in (self.rows, self.another, self.edit, self.remove):
            each.setVisible(bool(texts))

    @property
    def _chosen(self) -> list[int]:
        return self.selected or [len(self._desk.draft.fleet) - 1]

    def _offer(self) -> None:
        menu = self.add.menu()
        menu.clear()
        for preset in PRESETS.values():
            fields = {"aircraft": preset.aircraft} | (
                {"sensor": preset.sensor} if preset.sensor else {}
            )
            menu.addAction(_kind(fields)).triggered.connect(partial(self._add, fields))
        menu.addAction("Another aircraft…").triggered.connect(self._add_own)
        layers = suitable(definition_of("FLEET", "plan"))
        if points := [each for each in layers if each.geometryType() == Qgis.GeometryType.Point]:
            inner = menu.addMenu("From a layer")
            for layer in points:
                inner.addAction(layer.name().replace("&", "&&")).triggered.connect(
                    partial(self._take, layer)
                )

    def _add(self, fields: Mapping[str, Any], *_: Any) -> None:
        self._desk.edit(self._desk.draft.with_aircraft(fields))

    def _add_own(self) -> None:
        form = AircraftForm({}, self)
        form.accepted.connect(lambda: self._add(form.changes))
        form.open()

    def _add_another(self) -> None:
        like = self._desk.draft.fleet[self._chosen[-1]]
        fields = {n: v for n, v in like.fields.items() if n not in ("connection", "system_id")}
        self._desk.edit(self._desk.draft.with_aircraft(fields, like.start))

    def _take(self, layer: QgsVectorLayer, *_: Any) -> None:
        """Its columns go to the planner as they are, which reads them as it would the layer."""
        draft, project = self._desk.draft, self._desk.project
        request = QgsFeatureRequest().setLimit(MOST_TAKEN + 1)
        request.setDestinationCrs(QgsCoordinateReferenceSystem(WGS84), project.transformContext())
        features = list(layer.getFeatures(request))
        if len(features) > MOST_TAKEN or not layer.crs().isValid():
            self._desk.fail(
                f"“{layer.name()}” is no fleet. It needs a CRS, and a point for each UAV."
            )
            return
        for feature in (each for each in features if each.hasGeometry()):
            pairs = zip(feature.fields().names(), feature.attributes(), strict=True)
            fields = {
                name.lower() if name.lower() in FIELDS else name: value
                if isinstance(value, int | float)
                else str(value)
                for name, value in pairs
                if not QgsVariantUtils.isNull(value) and name != "fid"
            }
            start = feature.geometry().vertexAt(0)
            draft = draft.with_aircraft(fields, (start.x(), start.y()))
        self._desk.edit(draft)

    def _edit(self, *_: Any) -> None:
        rows, fleet = self._chosen, self._desk.draft.fleet
        shared = {
            n: v
            for n, v in fleet[rows[0]].fields.items()
            if all(fleet[r].fields.get(n) == v for r in rows)
        }
        form = AircraftForm(shared, self, has_name=len(rows) == 1)
        form.accepted.connect(lambda: self._change(rows, form.changes))
        form.open()

    def _change(self, rows: list[int], changes: Mapping[str, Any]) -> None:
        draft = self._desk.draft
        fleet = (
            replace(each, fields={n: v for n, v in {**each.fields, **changes}.items() if v != ""})
            if rank in rows
            else each
            for rank, each in enumerate(draft.fleet)
        )
        self._desk.edit(replace(draft, fleet=tuple(fleet)))

    def _remove(self) -> None:
        draft, rows = self._desk.draft, self._chosen
        fleet = tuple(each for rank, each in enumerate(draft.fleet) if rank not in rows)
        self._desk.edit(replace(draft, fleet=fleet))


class AircraftForm(QDialog):
    """What is typed stays text, and the planner reads it as it would a table's."""

    def __init__(self, fields: Mapping[str, Any], parent: QWidget, has_name: bool = True) -> None:
        super().__init__(parent)
        self.setWindowTitle("Aircraft")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._before = {name: str(fields.get(name, "")) for name in FIELDS}
        self.inputs: dict[str, Any] = {}
        tabs = QTabWidget()
        for title, section in SECTIONS.items():
            page = QWidget()
            rows = QFormLayout(page)
            for field in (each for each in section if has_name or each.name != "name"):
                before = self._before[field.name]
                widget = self.inputs[field.name] = (
                    QComboBox() if field.choices else QLineEdit(before)
                )
                if field.choices:
                    widget.addItems(dict.fromkeys(["", *field.choices, before]))
                    widget.setCurrentText(before)
                widget.setToolTip(f"<p>{escape(field.help)}</p>")
                rows.addRow(field.heading, widget)
            tabs.addTab(page, title.replace("&", "&&"))
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addWidget(tabs)
        column.addWidget(buttons)

    @property
    def changes(self) -> dict[str, str]:
        texts = {
            name: (widget.currentText() if isinstance(widget, QComboBox) else widget.text()).strip()
            for name, widget in self.inputs.items()
        }
        return {name: text for name, text in texts.items() if text != self._before[name]}


def _kind(fields: Mapping[str, Any]) -> str:
    preset = PRESETS.get(fields.get("aircraft", ""))
    title = (
        preset.title if preset else str(fields.get("aircraft") or fields.get("vehicle") or "copter")
    )
    return title + ", thermal" * (fields.get("sensor") == THERMAL)


def _told(aircraft: Aircraft) -> str:
    fields = aircraft.fields
    figures = (text.format(fields[name]) for name, text in TOLD.items() if name in fields)
    return f"{aircraft.name}: {', '.join([_kind(fields), *figures])}"
