"""Asking what was flown."""

from collections.abc import Callable, Iterable
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QComboBox, QWidget

from .asking import Asking
from .desk import Desk
from .draft import REPLAN
from .settings import definition_of
from .widgets import plain_label

HOW_FAR = ("FLOWN_UNTIL", "COMPLETED")


class FlownDialog(Asking):
    """`done` gets the plan, the records and the values. `more` are further parameters to ask."""

    def __init__(
        self, title: str, more: Iterable[Any], desk: Desk, done: Callable[..., Any], parent: QWidget
    ) -> None:
        super().__init__(title, [*(definition_of(name, REPLAN) for name in HOW_FAR), *more], parent)
        self._done, self._plans, flown = done, desk.plans.every, desk.plans.flown(desk.draft)
        self.flown, self.records = QComboBox(), QgsFileWidget()
        self.flown.addItems([plan.title for plan in self._plans])
        self.flown.setCurrentIndex(self._plans.index(flown) if flown else -1)
        self.records.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.rows.insertRow(
            0, plain_label("Give the logs, or else say how far the plan was flown.")
        )
        self.rows.insertRow(1, "The plan that was flown", self.flown)
        self.rows.insertRow(2, "Folder of logs, subtitles or photos", self.records)

    def answer(self) -> str:
        """A plan alone would count as flown in full, and its water as seen."""
        records = [self.records.filePath()] * bool(self.records.filePath())
        if self.flown.currentIndex() < 0:
            return "Choose the plan that was flown."
        if not records and all(self.values.get(name) is None for name in HOW_FAR):
            return "Nothing says yet what was flown."
        self._done(self._plans[self.flown.currentIndex()], records, **self.values)
        return ""
