"""Short routes through a polygon with holes: A* over its triangles, then the funnel algorithm."""

import heapq
import threading
from functools import cached_property
from math import dist, inf

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.arrays import Mask, Points, Shapes
from ..geometry.grid import GRID_M
from ..geometry.lines import length, segments
from ..geometry.polygons import offset
from ..memory import remembered
from ..mesh.delaunay import delaunay
from ..mesh.mesh import Mesh
from ..mesh.outline import Outline

Point = tuple[float, float]

SLACK_M = 3 * GRID_M  # a taut route touches the edge, which rounding must not count as leaving


class Router:
    """Answers for one connected polygon, from any number of threads."""

    def __init__(self, space: Geometry, is_lasting: bool = False) -> None:
        """The triangles of one that `is_lasting` are kept for the next plan."""
        self.space, self._is_lasting = space, is_lasting
        self.loose = offset(space, SLACK_M)
        self._loose_wkb = shapely.to_wkb(self.loose)
        self._per_thread = threading.local()

    def holds(self, points: Points) -> Mask:
        return np.asarray(shapely.contains_xy(self._prepared, points[..., 0], points[..., 1]))

    def clear(self, starts: Points, ends: Points) -> Mask:
        """Which straight legs stay inside."""
        return self.contain(segments(starts, ends))

    def contain(self, shapes: Shapes) -> Mask:
        return np.asarray(shapely.contains_properly(self._prepared, shapes))

    def admits(self, line: Points) -> bool:
        return bool(shapely.contains_properly(self._prepared, shapely.linestrings(line)))

    def nearest(self, points: Points) -> Points:
        """The points themselves, or for those outside the nearest on the edge."""
        outside = np.flatnonzero(~self.holds(points))
        moved = points.copy()
        if len(outside):
            strays = shapely.points(points[outside])
            moves = shapely.shortest_line(self._mesh.polygons[self._cells.nearest(strays)], strays)
            moved[outside] = shapely.get_coordinates(moves)[::2]
        return moved

    def route(self, start: Points, end: Points) -> Points:
        """A route between two points inside, both included."""
        return np.asarray(self.route_within(start, end, inf))

    def route_within(self, start: Points, end: Points, limit_m: float) -> Points | None:
        """As `route`, but the search gives up once it must be longer than about the limit."""
        direct = np.array([start, end])
        if self.admits(direct):
            return direct
        first, last = self._cells.nearest(shapely.points(direct)).tolist()
        here, there = map(tuple, direct.tolist())
        entry_poses = self._entry_poses(first, last, here, there, limit_m)
        return None if entry_poses is None else np.array(_funnel(here, entry_poses, there))

    def distance(self, start: Points, end: Points, limit_m: float = inf) -> float:
        route = self.route_within(start, end, limit_m)
        return inf if route is None else length(route)

    @property
    def _prepared(self) -> Geometry:
        """GEOS's prepared geometries are not safe to share between threads."""
        if not hasattr(self._per_thread, "space"):
            self._per_thread.space = shapely.from_wkb(self._loose_wkb)
            shapely.prepare(self._per_thread.space)
        return self._per_thread.space

    @cached_property
    def _mesh(self) -> Mesh:
        return (_lasting_triangles if self._is_lasting else _triangles)(self.space)

    @cached_property
    def _cells(self) -> shapely.STRtree:
        return shapely.STRtree(self._mesh.polygons)

    @cached_property
    def _exits(self) -> list[list[tuple[int, Point, Point]]]:
        """For each cell: a neighbour, and the left and right post of the entry pose to it."""
        posts = list(map(tuple, self._mesh.vertices.tolist()))
        return [
            [(to, posts[b], posts[a]) for to, (a, b) in zip(across, sides, strict=True) if to >= 0]
            for across, sides in zip(
                self._mesh.neighbours.tolist(), self._mesh.sides.tolist(), strict=True
            )
        ]

    def _entry_poses(
        self, first: int, last: int, start: Point, end: Point, limit_m: float
    ) -> list[tuple[Point, Point]] | None:
        """A* over the cells, crossing each entry pose as straight towards the end as it allows."""
        exits = self._exits
        came: dict[int, tuple[int, Point, Point]] = {}
        queue = [(0.0, 0.0, first, start, (-1, start, start))]
        while last not in came:
            least_m, flown, cell, at, entry = heapq.heappop(queue)
            if least_m > limit_m:
                return None
            if cell in came:
                continue
            came[cell] = entry
            for to, left, right in exits[cell]:
                if to not in came:
                    via = _crossing(at, end, left, right)
                    so_far = flown + dist(at, via)
                    heapq.heappush(
                        queue, (so_far + dist(via, end), so_far, to, via, (cell, left, right))
                    )
        entry_poses = []
        while last != first:
            last, left, right = came[last]
            entry_poses.append((left, right))
        return entry_poses[::-1]


def _triangles(space: Geometry) -> Mesh:
    return delaunay(Outline.of(space))[0]


_lasting_triangles = remembered(_triangles)


def _side(origin: Point, towards: Point, point: Point) -> float:
    """Positive if the point lies left of the ray."""
    x, y = origin
    return (towards[0] - x) * (point[1] - y) - (towards[1] - y) * (point[0] - x)


def _crossing(start: Point, end: Point, left: Point, right: Point) -> Point:
    """The point of an entry pose on the shortest route from start to end that touches it."""
    dx, dy = right[0] - left[0], right[1] - left[1]
    x0, y0, x1, y1 = start[0] - left[0], start[1] - left[1], end[0] - left[0], end[1] - left[1]
    before, beyond = abs(dx * y0 - dy * x0), abs(dx * y1 - dy * x1) + 1e-12
    along = ((dx * x0 + dy * y0) * beyond + (dx * x1 + dy * y1) * before) / (before + beyond)
    part = along / (dx * dx + dy * dy)
    return left if part <= 0 else right if part >= 1 else (left[0] + part * dx, left[1] + part * dy)


def _funnel(start: Point, entry_poses: list[tuple[Point, Point]], end: Point) -> list[Point]:
    """The funnel algorithm: the shortest line through the entry poses, in their order."""
    entry_poses = [*entry_poses, (end, end)]
    route = [start]
    left = right = start
    at_left = at_right = index = 0
    while index < len(entry_poses):
        apex, (new_left, new_right) = route[-1], entry_poses[index]
        index += 1
        if _side(apex, right, new_right) >= 0:
            if apex in (left, right) or _side(apex, left, new_right) < 0:
                right, at_right = new_right, index
            else:
                route.append(left)
                right, index = left, at_left
                at_right = index
                continue
        if _side(apex, left, new_left) <= 0:
            if apex in (left, right) or _side(apex, right, new_left) > 0:
                left, at_left = new_left, index
            else:
                route.append(right)
                left, index = right, at_right
                at_left = index
    return route if route[-1] == end and len(route) > 1 else [*route, end]
