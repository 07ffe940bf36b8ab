"""Asking what was flown."""

from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QWidget

from .draft import REPLAN
from .handing_over import Handover
from .plans import Plans
from .settings import Form, definition_of
from .widgets import plain_label

ASKED = ("FLOWN_UNTIL", "COMPLETED", "START_TIME")


class ReplanDialog(QDialog):
    def __init__(self, plans: Plans, handover: Handover, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Replan from what was flown")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._handover, self._plans = handover, plans.every
        self.values: dict[str, Any] = {}
        self.flown, self.records = QComboBox(), QgsFileWidget()
        self.flown.addItems([plan.title for plan in self._plans])
        self.flown.setCurrentIndex(self._plans.index(plans.flown) if plans.flown else -1)
        self.records.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.form = Form((definition_of(name, REPLAN) for name in ASKED), self)
        self.form.refresh()
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self.buttons.accepted.connect(self._replan)
        self.buttons.rejected.connect(self.reject)
        rows = QFormLayout(self)
        rows.addRow(
            plain_label(
                "Give the logs, or else say how far the plan was flown. The first take-off is "
                "now that of the new plan."
            )
        )
        rows.addRow("The plan that was flown", self.flown)
        rows.addRow("Folder of logs, subtitles or photos", self.records)
        rows.addRow(self.form)
        rows.addRow(self.buttons)
        self._missing = plain_label()
        rows.addRow(self._missing)

    def give(self, name: str, value: Any) -> None:
        self.values[name] = value

    def _replan(self) -> None:
        """A plan alone would count as flown in full, and its water as seen."""
        records = [self.records.filePath()] * bool(self.records.filePath())
        if not records and all(self.values.get(name) is None for name in ASKED[:2]):
            self._missing.setText("Nothing says yet what was flown.")
            return
        self._handover.replan(self._plans[self.flown.currentIndex()], records, **self.values)
        self.accept()
