"""A bar for each UAV's sorties, over the dark, the wind and the tide."""

import math
from itertools import groupby
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPalette, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..core.report.palette import ink, shade
from .day import Day, Sky

NAMES, EDGE = 78, 8  # in pixels, left and right of the bars
MOST_ROWS = 8  # with more UAVs, the rows get thinner
TICKS_MIN, TICK_PX = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360, 720, 1440), 62
DARK, WIND, TIDE = QColor(40, 49, 112, 110), QColor("#8a8f98"), QColor("#2f9bd6")
MIDDLE = Qt.AlignmentFlag.AlignVCenter


class Timeline(QWidget):
    picked = pyqtSignal(float)  # a second of the day

    def __init__(self) -> None:
        super().__init__()
        self.day, self.sky = Day({}, {}), Sky()
        self.time_s: float | None = None

    def show_day(self, day: Day, sky: Sky) -> None:
        self.day, self.sky = day, sky
        rows = 1 + min(len(day.sorties), MOST_ROWS) + len(self._curves)
        self.setFixedHeight(rows * self._line + 2)
        self.update()

    def mousePressEvent(self, event: Any) -> None:
        first_s, last_s = self.day.span_s
        part = (event.pos().x() - NAMES) / (self.width() - NAMES - EDGE)
        self.picked.emit(first_s + min(max(part, 0), 1) * (last_s - first_s))

    mouseMoveEvent = mousePressEvent

    def paintEvent(self, _: Any) -> None:
        if not self.day.sorties:
            return
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw_dark(painter)
        self._draw_ticks(painter)
        top: float = self._line
        row = self._line * min(MOST_ROWS / len(self.day.sorties), 1)
        for uav in self.day.sorties:
            self._draw_bar(painter, uav, top, row)
            top += row
        for curve in self._curves:
            self._draw_curve(painter, *curve, top)
            top += self._line
        if self.time_s is not None:
            painter.setPen(QPen(self._ink, 1.5))
            x = self._x(self.time_s)
            painter.drawLine(QPointF(x, self._line), QPointF(x, self.height()))
        painter.end()

    @property
    def _line(self) -> int:
        return int(self.fontMetrics().height())

    @property
    def _ink(self) -> QColor:
        return self.palette().color(QPalette.ColorRole.WindowText)

    @property
    def _curves(self) -> list[tuple[str, str, tuple[float, ...], QColor]]:
        curves = ("Wind", "m/s", self.sky.winds_ms, WIND), ("Tide", "m", self.sky.tides_m, TIDE)
        return [each for each in curves if any(map(math.isfinite, each[2])) and any(each[2])]

    def _x(self, time_s: float) -> float:
        first_s, last_s = self.day.span_s
        return self._at((time_s - first_s) / (last_s - first_s))

    def _at(self, part: float) -> float:
        return float(NAMES + part * (self.width() - NAMES - EDGE))

    def _write(
        self, painter: QPainter, box: QRectF, text: str, align: Any = Qt.AlignmentFlag.AlignLeft
    ) -> None:
        short = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(box, align | MIDDLE, short)

    def _draw_dark(self, painter: QPainter) -> None:
        done, count = 0, len(self.sky.is_dark)
        for is_dark, run in groupby(self.sky.is_dark):
            left, done = self._at(done / count), done + len(list(run))
            if is_dark:
                box = QRectF(left, self._line, self._at(done / count) - left, self.height())
                painter.fillRect(box, DARK)
        if self.sky.dusk_s is not None:
            painter.setPen(self._ink)
            self._write(
                painter,
                QRectF(0, 0, NAMES, self._line),
                f"Dusk {self.sky.clock.time(self.sky.dusk_s)}",
            )

    def _draw_ticks(self, painter: QPainter) -> None:
        (first_s, last_s), clock, faint = self.day.span_s, self.sky.clock, self._ink
        least_min = (last_s - first_s) / 60 * TICK_PX / max(self.width() - NAMES - EDGE, 1)
        tick_s = 60 * next((each for each in TICKS_MIN if each >= least_min), round(least_min))
        faint.setAlpha(50)
        time_s = clock.before(first_s + tick_s - 1, tick_s)
        while time_s <= last_s:
            x, text = (
                self._x(time_s),
                clock.time(time_s) if clock.zero else f"{time_s / 60:.0f} min",
            )
            painter.setPen(faint)
            painter.drawLine(QPointF(x, 2), QPointF(x, self.height()))
            painter.setPen(self._ink)
            if x + self.fontMetrics().horizontalAdvance(text) + 2 < self.width():
                self._write(painter, QRectF(x + 2, 0, 2 * TICK_PX, self._line), text)
            time_s += tick_s

    def _draw_bar(self, painter: QPainter, uav: str, top: float, row: float) -> None:
        def box(from_s: float, to_s: float) -> QRectF:
            return QRectF(
                self._x(from_s), top + row / 8, self._x(to_s) - self._x(from_s), 0.75 * row
            )

        is_roomy = row == self._line
        if is_roomy:
            painter.setPen(self._ink)
            self._write(painter, QRectF(0, top, NAMES - 4, row), uav)
        for sortie in self.day.sorties[uav]:
            fill, whole = (
                shade(self.day.colours[uav], sortie.number),
                box(sortie.takeoff_s, sortie.landing_s),
            )
            pale = QColor(fill)
            pale.setAlpha(130)
            painter.fillRect(whole, pale)
            if surveys := [line for line in sortie.lines if line.is_survey]:
                painter.fillRect(box(surveys[0].from_s, surveys[-1].to_s), QColor(fill))
            if is_roomy and whole.width() > row:
                painter.setPen(QColor(ink(fill)))
                self._write(
                    painter,
                    whole.adjusted(0, -4, 0, 4),
                    str(sortie.number),
                    Qt.AlignmentFlag.AlignHCenter,
                )

    def _draw_curve(
        self,
        painter: QPainter,
        name: str,
        unit: str,
        values: tuple[float, ...],
        colour: QColor,
        top: float,
    ) -> None:
        known = [(n / (len(values) - 1), v) for n, v in enumerate(values) if math.isfinite(v)]
        low, high = (pick(value for _, value in known) for pick in (min, max))
        bottom, floor = top + self._line - 1, min(low, 0)
        scale = (self._line - 3) / max(high - floor, 1e-6)
        edge = [QPointF(self._at(part), bottom - (value - floor) * scale) for part, value in known]
        fill = QColor(colour)
        fill.setAlpha(110)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(fill)
        painter.drawPolygon(
            QPolygonF([QPointF(edge[0].x(), bottom), *edge, QPointF(edge[-1].x(), bottom)])
        )
        painter.setPen(self._ink)
        extent = " to ".join(dict.fromkeys(f"{each:.1f}" for each in (low, high)))
        self._write(painter, QRectF(0, top, NAMES, self._line), name)
        self._write(
            painter, QRectF(NAMES + 2, top, self.width() - NAMES, self._line), f"{extent} {unit}"
        )
