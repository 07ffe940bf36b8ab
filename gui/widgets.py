"""Small widgets that the panel's parts share."""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QLabel, QToolButton, QWidget

from .preferences import FOLDER


def button(text: str, tip: str, pressed: Callable[[], Any] | None = None) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setToolTip(f"<p>{escape(tip)}</p>")
    if pressed:
        made.clicked.connect(lambda: pressed())
    return made


def plain_label(text: str = "") -> QLabel:
    """Qt would take a name with a < in it for markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """None is room to spare."""
    layout = QHBoxLayout()
    layout.setSpacing(3)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return layout


def ask_for_folder(parent: QWidget, title: str, chosen: Callable[[str], Any]) -> None:
    """It opens where the last one was."""
    dialog = QFileDialog(parent, title, QgsSettings().value(FOLDER, str(Path.home())))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.fileSelected.connect(lambda folder: QgsSettings().setValue(FOLDER, folder))
    dialog.fileSelected.connect(chosen)
    dialog.open()
