"""How an aircraft gets from one stroke to the next. A stroke is a line to fly while surveying."""

from math import atan2, dist, hypot, sin
from typing import Protocol

import numpy as np

from ..access import Launch
from ..arrays import Floats, Points
from ..flight.pace import Pace
from ..geometry.dubins import Pose
from ..lines import densify, length, runs, simplify, stations
from ..polygons import GRID_M
from ..sortie import Circuit


def entry_of(line: Points) -> Pose:
    (x, y), (x1, y1) = line[:2].tolist()
    return Pose(x, y, atan2(y1 - y, x1 - x))


def exit_of(line: Points) -> Pose:
    return entry_of(line[::-1]).turned()


class Pilot(Protocol):
    def fit(self, line: Points) -> list[Points]:
        """Strokes that can be flown, as close to a wished line as the airspace allows."""

    def link(self, start: Pose, end: Pose) -> Points | None:
        """A way between two strokes, if there is one."""

    def link_cost_m(self, start: Pose, end: Pose) -> float:
        """That way's flying time, turns included, as metres of straight flight."""

    def way_out(self, pose: Pose, from_home: bool) -> Points | None:
        """From the UAV's start or from its present position."""

    def way_home(self, pose: Pose) -> Points | None: ...

    def recall(self) -> Points:
        """From its present position straight home."""

    def circuit(self, way_home: Points) -> Circuit | None:
        """Its way down after this closing transit, where that is not the usual one."""

    def pauses_m(self, line: Points, step_m: float) -> Floats:
        """Distances along a line, about a step apart, where it may be left and taken up again."""


class CopterPilot:
    """Turns on the spot, and takes the router's way."""

    def __init__(self, launch: Launch, pace: Pace) -> None:
        self._launch, self._router = launch, launch.router
        self._swath_m = pace.uav.swath_m
        self._reversal_m = pace.reversal_s * pace.uav.speed_ms

    def fit(self, line: Points) -> list[Points]:
        """Swerves round what is in the way, and breaks the line where that is a long way round."""
        if self._router.admits(line):
            return [line]
        points, _ = densify(line, self._swath_m / 2)
        clear = self._router.clear(points[:-1], points[1:])
        strokes: list[Points] = []
        for first, last in runs(clear):
            if not clear[first]:
                continue
            piece = points[first : last + 1]
            if strokes and dist(strokes[-1][-1], piece[0]) < 2 * self._swath_m:
                swerve = self._router.route(strokes[-1][-1], piece[0])
                if length(swerve) < 2.5 * self._swath_m:
                    piece = np.vstack([strokes.pop(), swerve[1:-1], piece])
            strokes.append(piece)
        return [simplify(stroke, GRID_M / 10) for stroke in strokes]

    def link(self, start: Pose, end: Pose) -> Points:
        return self._router.route(np.array(start[:2]), np.array(end[:2]))

    def link_cost_m(self, start: Pose, end: Pose) -> float:
        cost_m, heading, x, y = 0.0, start.heading, start.x, start.y
        if dist(start[:2], end[:2]) > GRID_M:
            for next_x, next_y in self.link(start, end)[1:].tolist():
                course = atan2(next_y - y, next_x - x)
                cost_m += hypot(next_x - x, next_y - y) + self._turn_m(course - heading)
                heading, x, y = course, next_x, next_y
        return cost_m + self._turn_m(end.heading - heading)

    def way_out(self, pose: Pose, from_home: bool) -> Points:
        way = self._launch.way_home if from_home else self._launch.way_out
        return np.vstack([way[:-1], self._router.route(way[-1], np.array(pose[:2]))])

    def way_home(self, pose: Pose) -> Points:
        return self.way_out(pose, from_home=True)[::-1]

    def recall(self) -> Points:
        way = self._launch.way_out
        return np.vstack([way[:-1], self.way_home(Pose.at(way[-1], 0.0))])

    def circuit(self, way_home: Points) -> None:
        """It comes straight down."""

    def pauses_m(self, line: Points, step_m: float) -> Floats:
        corners_m = stations(line)
        wanted_m = np.arange(0, corners_m[-1], step_m)
        next_m = corners_m[np.searchsorted(corners_m, wanted_m)]
        return np.where(next_m - wanted_m < step_m / 2, next_m, wanted_m)

    def _turn_m(self, angle: float) -> float:
        return self._reversal_m * sin(angle / 2) ** 2
