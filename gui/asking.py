"""A dialog that asks for some parameters."""

from collections.abc import Iterable
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from .settings import Form
from .widgets import plain_label


class Asking(QDialog):
    def __init__(self, title: str, definitions: Iterable[Any], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.values: dict[str, Any] = {}
        self.form, self._missing = Form(definitions, self), plain_label()
        self.form.refresh()
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self._accept)
        buttons.rejected.connect(self.reject)
        self.rows = QFormLayout(self)
        for widget in (self.form, buttons, self._missing):
            self.rows.addRow(widget)

    def give(self, name: str, value: Any) -> None:
        self.values[name] = value

    def answer(self) -> str:
        """Act on the values, or tell what they lack."""
        raise NotImplementedError

    def _accept(self) -> None:
        if widget := self.focusWidget():  # whose text may not have been given yet
            widget.clearFocus()
        self._missing.setText(missing := self.answer())
        if not missing:
            self.accept()
