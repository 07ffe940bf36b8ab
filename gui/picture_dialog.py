"""Asking for a picture, and for the spot in it."""

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QPoint, QSize, Qt
from qgis.PyQt.QtGui import QColor, QImageReader, QPainter, QPen, QPixmap
from qgis.PyQt.QtWidgets import QLabel, QWidget

from .asking import Asking
from .inputs import algorithm_of

LARGEST = QSize(560, 300)
OF_ONE_SPOT = ("X", "Y", "GROUP_SIZE")
RING_PX = 7


class PictureDialog(Asking):
    """`last` are the values of the sighting before, most of which still hold."""

    def __init__(
        self, last: dict[str, Any], done: Callable[[dict[str, Any]], Any], parent: QWidget
    ) -> None:
        inputs = (
            x for x in algorithm_of("sighting").parameterDefinitions() if not x.isDestination()
        )
        super().__init__("A sighting from a picture", inputs, parent)
        self._done, self._photo, self.preview = done, QPixmap(), QLabel()
        self.preview.setCursor(Qt.CursorShape.CrossCursor)
        self.preview.setToolTip("<p>Click the spot.</p>")
        self.rows.insertRow(0, self.preview)
        for name in last.keys() - OF_ONE_SPOT:
            self.give(name, last[name])
        self._show()

    def give(self, name: str, value: Any) -> None:
        super().give(name, value)
        if name == "PICTURE":
            reader = QImageReader(value or "")
            reader.setScaledSize(reader.size().scaled(LARGEST, Qt.AspectRatioMode.KeepAspectRatio))
            self._photo = QPixmap.fromImage(reader.read())
        self._show()

    def answer(self) -> str:
        if not self.values.get("PICTURE"):
            return "Choose the picture."
        self._done(self.values)
        return ""

    def mousePressEvent(self, event: Any) -> None:
        at, size = self.preview.mapFrom(self, event.pos()), self._photo.size()
        if self._photo.rect().contains(at):
            self.values |= {"X": 100 * at.x() / size.width(), "Y": 100 * at.y() / size.height()}
            self._show()

    def _show(self) -> None:
        """A photo needs none of a video's settings, and the room for itself."""
        shown, is_photo = self._photo.copy(), not self._photo.isNull()
        self.form.refresh(
            self.form.editors.keys()
            - ({"VIDEO_TIME", "VIDEO_START", "NEAR"} if is_photo else set())
        )
        if is_photo:
            x, y = (self.values.get(name, 50) / 100 for name in "XY")
            painter = QPainter(shown)
            painter.setPen(QPen(QColor("red"), 2))
            painter.drawEllipse(
                QPoint(round(x * shown.width()), round(y * shown.height())), RING_PX, RING_PX
            )
            painter.end()
        self.preview.setPixmap(shown)
        self.preview.setFixedSize(shown.size())
