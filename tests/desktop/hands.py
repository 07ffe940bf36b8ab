"""A user's hands and eyes, for the scripts that run inside the QGIS desktop."""

import time
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEvent, QEventLoop, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface

LEFT, RIGHT, NONE = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton, Qt.MouseButton.NoButton
SHOTS = Path.cwd()
project, canvas = QgsProject.instance(), iface.mapCanvas()
clicks, faults = [], []


def pause(milliseconds=300):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def shoot(widget, name):
    pause()
    while canvas.isDrawing():
        pause()
    widget.grab().save(str(SHOTS / f"{name}.png"))


def until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end and not faults, f"waited in vain {faults}"
        pause(10)


def click(widget, at=None, button=LEFT):
    assert widget.isVisible() and widget.isEnabled(), widget
    clicks.append(widget)
    QTest.mouseClick(widget, button, pos=at or widget.rect().center())


def choose(button, text):
    """From a button's menu, which holds the window until it closes."""

    def pick():
        menu = button.menu()
        (action,) = (each for each in menu.actions() if each.text().startswith(text))
        click(menu, menu.actionGeometry(action).center())

    QTimer.singleShot(100, pick)
    clicks.append(button)
    button.showMenu()


def pixel_of(place):
    wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
    point = QgsCoordinateTransform(wgs84, project.crs(), project).transform(QgsPointXY(*place))
    return canvas.getCoordinateTransform().transform(point).toQPointF().toPoint()


def click_map(place, button=LEFT):
    click(canvas.viewport(), pixel_of(place), button)


def drag(first, last):
    """QTest's moves hold no button."""
    clicks.append(canvas)
    start, end = pixel_of(first), pixel_of(last)
    for kind, pixel, button, held in (
        (QEvent.Type.MouseMove, start, NONE, NONE),
        (QEvent.Type.MouseButtonPress, start, LEFT, LEFT),
        (QEvent.Type.MouseMove, (start + end) / 2, NONE, LEFT),
        (QEvent.Type.MouseMove, end, NONE, LEFT),
        (QEvent.Type.MouseButtonRelease, end, LEFT, NONE),
    ):
        event = QMouseEvent(kind, QPointF(pixel), button, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(canvas.viewport(), event)
