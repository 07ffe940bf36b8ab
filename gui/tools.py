"""The map tools: drawing a shape, picking a place, and dragging what is there."""

import math
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
)
from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QMenu

from .desk import Desk
from .draft import AREAS, ZONES, Draft, Handle, Place, Ring
from .drawn import NAVY, NO_FLY_RED, WGS84, point_of, polygon_of
from .overlay import Overlay

REACH_PX = 10  # within which a press takes hold of a handle
DRAG_PX = 5  # a press that moves less is a click
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
INKS = {AREAS: NAVY, ZONES: NO_FLY_RED}


class Tool(QgsMapTool):
    """It works in longitudes and latitudes, whatever the map's CRS."""

    def __init__(self, canvas: QgsMapCanvas, desk: Desk) -> None:
        super().__init__(canvas)
        self.desk, self.overlay = desk, Overlay(canvas)
        self.degrees = QgsCoordinateReferenceSystem(WGS84)
        self.pressed: QPoint | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def deactivate(self) -> None:
        self.reset()
        super().deactivate()

    def reset(self) -> None:
        self.pressed = None
        self.overlay.clear()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.reset()

    def place(self, pixel: QPoint) -> Place | None:
        """None beside the globe."""
        with suppress(QgsCsException):
            point = self._to_degrees.transform(self.toMapCoordinates(pixel))
            if abs(point.x()) <= 360 and abs(point.y()) <= 90:
                return round(point.x(), 7), round(point.y(), 7)
        return None

    def has_moved(self, pixel: QPoint) -> bool:
        return self.pressed is not None and (pixel - self.pressed).manhattanLength() > DRAG_PX

    @property
    def _to_degrees(self) -> QgsCoordinateTransform:
        crs = self.canvas().mapSettings().destinationCrs()
        return QgsCoordinateTransform(crs, self.degrees, self.desk.project)


class PickTool(Tool):
    picked = pyqtSignal(tuple)

    def canvasPressEvent(self, event: Any) -> None:
        self.pressed = event.pixelPoint() if event.button() == LEFT else None

    def canvasReleaseEvent(self, event: Any) -> None:
        """Not that of a double click which has ended a shape."""
        was_pressed, self.pressed = self.pressed is not None, None
        if was_pressed and (place := self.place(event.pixelPoint())):
            self.picked.emit(place)


class DrawTool(Tool):
    """A drag makes a box. Clicks make corners, until a right click, a double click or Enter."""

    drawn = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, desk: Desk, kind: str) -> None:
        super().__init__(canvas, desk)
        self._kind, self._corners = kind, list[Place]()

    def reset(self) -> None:
        super().reset()
        self._corners = []

    def canvasPressEvent(self, event: Any) -> None:
        self.pressed = event.pixelPoint() if event.button() == LEFT else None

    def canvasMoveEvent(self, event: Any) -> None:
        if len(ring := self._ring_to(event.pixelPoint())) > 1:
            self.overlay.band("shape", polygon_of(ring), self.degrees, INKS[self._kind]).setWidth(2)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == RIGHT:
            self._finish()
        elif self.pressed is not None:
            is_box = self._is_box(event.pixelPoint())
            self._corners, self.pressed = list(self._ring_to(event.pixelPoint())), None
            if is_box:
                self._finish()

    def canvasDoubleClickEvent(self, _: Any) -> None:
        self._finish()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()
        elif event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            self._corners = self._corners[:-1]
            event.ignore()  # which tells the canvas to leave it at that
        super().keyPressEvent(event)

    def _is_box(self, pixel: QPoint) -> bool:
        return not self._corners and self.has_moved(pixel)

    def _ring_to(self, pixel: QPoint) -> Ring:
        pixels = [pixel]
        if self.pressed is not None and self._is_box(pixel):
            first = self.pressed
            pixels = [first, QPoint(pixel.x(), first.y()), pixel, QPoint(first.x(), pixel.y())]
        return tuple(dict.fromkeys([*self._corners, *filter(None, map(self.place, pixels))]))

    def keep_shape(self) -> bool:
        """Whether enough corners were clicked for one."""
        ring, draft = tuple(self._corners), self.desk.draft
        self.reset()
        if len(ring) > 2:
            self.desk.edit(draft.with_ring(self._kind, len(draft.rings(self._kind)), ring))
        return len(ring) > 2

    def _finish(self) -> None:
        if self.keep_shape():
            self.drawn.emit()


class DragTool(Tool):
    """A drag moves a start, a corner, the middle of a side or a whole zone, and else the map."""

    def __init__(self, canvas: QgsMapCanvas, desk: Desk) -> None:
        super().__init__(canvas, desk)
        self._held: Handle | int | None = None  # a number is a whole zone
        self._is_panning = False
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    def reset(self) -> None:
        super().reset()
        self._held = None

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == LEFT:
            self.pressed = event.pixelPoint()
            self._held = self._handle_at(self.pressed) or self._zone_at(self.pressed)

    def canvasMoveEvent(self, event: Any) -> None:
        pixel = event.pixelPoint()
        if self.pressed is None:
            self._point_out(self._handle_at(pixel))
        elif self._held is None:
            self._is_panning |= self.has_moved(pixel)
            if self._is_panning:
                self.canvas().panAction(event)
        elif isinstance(held := self._held, Handle) and held.kind not in INKS:
            self._point_out(held._replace(place=self.place(pixel) or held.place))
        else:
            kind, shape = (held.kind, held.shape) if isinstance(held, Handle) else (ZONES, held)
            self.overlay.clear()
            for ring in self._dragged(pixel).rings(kind)[shape : shape + 1]:
                self.overlay.band("shape", polygon_of(ring), self.degrees, INKS[kind]).setWidth(2)

    def canvasReleaseEvent(self, event: Any) -> None:
        pixel, draft = event.pixelPoint(), self.desk.draft
        if self._is_panning:
            self._is_panning = False
            self.canvas().panActionEnd(pixel)
        elif event.button() == RIGHT:
            self._offer_removal(pixel)
        elif self.has_moved(pixel):
            draft = self._dragged(pixel)
        self.reset()
        if event.button() == LEFT:
            self.desk.edit(draft)

    def _dragged(self, pixel: QPoint) -> Draft:
        draft, held, to = self.desk.draft, self._held, self.place(pixel)
        if to is None or held is None or not (start := self.place(self.pressed)):
            return draft
        if isinstance(held, Handle):  # unless Undo has taken it away meanwhile
            return draft.dragged(held, to) if held in draft.handles() else draft
        east, north = to[0] - start[0], to[1] - start[1]
        moved = [tuple((x + east, y + north) for x, y in r) for r in draft.zones[held : held + 1]]
        return draft.with_ring(ZONES, held, moved[0]) if moved else draft

    def _handle_at(self, pixel: QPoint) -> Handle | None:
        here, beside = self.place(pixel), self.place(pixel + QPoint(REACH_PX, 0))
        if not (here and beside):
            return None

        def away(place: Place) -> float:
            east = (place[0] - here[0] + 180) % 360 - 180
            return math.hypot(east * math.cos(math.radians(here[1])), place[1] - here[1])

        near = [each for each in self.desk.draft.handles() if away(each.place) <= away(beside)]
        return min(near, key=lambda h: (h.kind in INKS, h.is_new, away(h.place)), default=None)

    def _ring_at(self, kind: str, pixel: QPoint) -> int | None:
        rings, here = enumerate(self.desk.draft.rings(kind)), self.place(pixel)
        inside = (n for n, ring in rings if here and polygon_of(ring).contains(point_of(here)))
        return next(inside, None)

    def _zone_at(self, pixel: QPoint) -> int | None:
        """Inside one that fills the window, a drag is meant for the map."""
        if (zone := self._ring_at(ZONES, pixel)) is None:
            return None
        with suppress(QgsCsException):
            shown = self._to_degrees.transformBoundingBox(self.canvas().extent())
            if shown.contains(polygon_of(self.desk.draft.zones[zone]).boundingBox()):
                return zone
        return None

    def _point_out(self, handle: Handle | None) -> None:
        """With the other corners of its shape."""
        self.overlay.clear()
        self.setCursor(Qt.CursorShape.SizeAllCursor if handle else Qt.CursorShape.OpenHandCursor)
        if not handle:
            return
        if handle.kind in INKS:
            ring = self.desk.draft.rings(handle.kind)[handle.shape]
            corners = QgsGeometry.fromMultiPointXY([QgsPointXY(*at) for at in ring])
            self.overlay.band("corners", corners, self.degrees, NAVY, 255).setIconSize(6)
        band = self.overlay.band("handle", point_of(handle.place), self.degrees, NAVY, 90)
        band.setIconSize(2 * REACH_PX)

    def _offer_removal(self, pixel: QPoint) -> None:
        draft, menu = self.desk.draft, QMenu(self.canvas())

        def offer(text: str, kind: str, shape: int, ring: Ring) -> None:
            changed = draft.with_ring(kind, shape, ring)
            menu.addAction(text).triggered.connect(lambda: self.desk.edit(changed))

        if (handle := self._handle_at(pixel)) and handle.kind in INKS and not handle.is_new:
            ring = draft.rings(handle.kind)[handle.shape]
            if len(ring) > 3:
                rest = ring[: handle.corner] + ring[handle.corner + 1 :]
                offer("Remove this corner", handle.kind, handle.shape, rest)
        for kind, name in ((ZONES, "no-fly zone"), (AREAS, "area")):
            if (shape := self._ring_at(kind, pixel)) is not None:
                offer(f"Remove this {name}", kind, shape, ())
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if menu.isEmpty():
            menu.deleteLater()
        else:
            menu.popup(self.canvas().mapToGlobal(pixel))
