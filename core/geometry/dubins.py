"""The shortest ways between two poses at a given turn radius (Dubins, 1957)."""

from math import acos, atan2, ceil, cos, hypot, pi, sin, sqrt, tan, tau
from typing import NamedTuple

import numpy as np

from .arrays import Points

# A turn to the left (1) or right (-1) by an angle, or straight on (0) for a length.
Move = tuple[int, float]
Corner = tuple[tuple[float, float], ...]

NO_TURN = 2e-5  # radians; a smaller corner would put two waypoints almost on one spot


class Pose(NamedTuple):
    x: float
    y: float
    heading: float  # radians anticlockwise from east

    @classmethod
    def at(cls, point: Points, heading: float) -> "Pose":
        return cls(float(point[0]), float(point[1]), float(heading))

    def turned(self) -> "Pose":
        return Pose(self.x, self.y, self.heading + pi)


def manoeuvres(start: Pose, end: Pose, radius_m: float) -> list[tuple[float, list[Move]]]:
    """Each way that exists, shortest first, with its length."""
    found: list[list[Move]] = []
    for first in (1, -1):
        x0, y0 = centre(start, first, radius_m)
        for last in (1, -1):
            x1, y1 = centre(end, last, radius_m)
            apart_m, bearing = hypot(x1 - x0, y1 - y0), atan2(y1 - y0, x1 - x0)
            if first == last and apart_m < 1e-6:
                found.append([_turn(first, start.heading, end.heading)])
            elif first == last or apart_m >= 2 * radius_m:
                straight_m = apart_m if first == last else sqrt(apart_m**2 - 4 * radius_m**2)
                course = bearing + (first - last) / 2 * atan2(2 * radius_m, straight_m)
                turns = _turn(first, start.heading, course), _turn(last, course, end.heading)
                found.append([turns[0], (0, straight_m), turns[1]])
            if first == last and 1e-6 <= apart_m < 4 * radius_m:
                swing = first * (acos(apart_m / (4 * radius_m)) + pi / 2)
                courses = start.heading, bearing + swing, bearing - swing, end.heading
                found.append([_turn(first * (-1) ** k, *courses[k : k + 2]) for k in range(3)])
    lengths_m = [sum(size * (radius_m if side else 1) for side, size in way) for way in found]
    return sorted(zip(lengths_m, found, strict=True))


def centre(pose: Pose, side: int, radius_m: float) -> tuple[float, float]:
    """Of the circle that a turn to this side follows."""
    reach_m = side * radius_m
    return pose.x - reach_m * sin(pose.heading), pose.y + reach_m * cos(pose.heading)


def waypoints(start: Pose, end: Pose, way: list[Move], radius_m: float, step: float) -> Points:
    """Corners of at most `step` radians that, rounded at the radius, give the way."""
    return cut_corners(start, end, way, radius_m, step)[0]


def cut_corners(
    start: Pose, end: Pose, way: list[Move], radius_m: float, step: float
) -> tuple[Points, list[Corner]]:
    """The waypoints, and each corner with the two ends of its arc."""
    x, y, heading = start
    points, ahead_m = [(x, y)], 0.0
    corners: list[Corner] = []
    for side, size in way:
        if not side:
            ahead_m += size
        elif size <= NO_TURN:
            heading, ahead_m = heading + side * size, ahead_m + radius_m * size
        else:
            count = ceil(size / step - 1e-6)
            setback_m = radius_m * tan(size / count / 2)
            for _ in range(count):
                ahead_m += setback_m
                x, y = x + ahead_m * cos(heading), y + ahead_m * sin(heading)
                points.append((x, y))
                entry = x - setback_m * cos(heading), y - setback_m * sin(heading)
                heading, ahead_m = heading + side * size / count, setback_m
                leaving = x + setback_m * cos(heading), y + setback_m * sin(heading)
                corners.append((entry, (x, y), leaving))
    return np.array([*points, end[:2]]), corners


def _turn(side: int, heading: float, new_heading: float) -> Move:
    """A hair short of a full circle counts as a hair to the other side."""
    return side, (side * (new_heading - heading) + NO_TURN) % tau - NO_TURN
