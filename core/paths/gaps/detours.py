"""Closing a copter's gaps with small detours from its path, by quickest insertion."""

from dataclasses import dataclass, field
from math import dist

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import LineString, Polygon

from ...access.turns.vehicle import Vehicle
from ...airspace.router import Router
from ...geometry.arrays import Floats, Indexes, Mask, Points
from ...geometry.grid import GRID_M
from ...geometry.lines import cross, densify, length, norms, runs, stations, unit
from ...progress import Progress
from ...threads import meanwhile
from ...trajectory.path import Path
from ...trajectory.swath import swept
from ..water import Water
from .effort import WAYPOINT_OF_SWATH, durations_s
from .find import Gaps, is_good_enough, spine, straight_pass, unseen_after, worth_closing

RIMS_OF_SWATH = (0.025, 0.02, 0.01, 0.004)  # each round looks at thinner gaps than the last
STEP_OF_SWATH = 0.2  # a detour skips at most two such steps, which loses next to nothing
LONG_OF_SWATH = 1.5  # a longer gap is flown along; a shorter one is reached into
PLACES = (10, 120)  # tried along the path for each end of a gap; the more if those few fail
CORNERS = 3  # tried as well, since a detour from a corner needs a turn less
BASES = 30  # places from which reaching into a gap is tried
TRANSITS_TRIED = 3  # the best by straight lines, since each try calls the router twice


@dataclass(eq=False)
class Transit:
    """From one point of a path to a later one: routes, with a pass between each two."""

    first: int
    last: int
    routes: list[Points]
    lengths_m: list[float]
    passes: list[Points] = field(default_factory=list)

    def pieces(self, vehicle: Vehicle) -> list[tuple[Points, bool]]:
        """Its lines, each with whether it is surveyed."""
        pieces = []
        for route, pass_ in zip(self.routes, [*self.passes, self.routes[-1][-1:]], strict=True):
            pieces += [(route, bool(self.passes) and vehicle.surveys(route)), (pass_, True)]
        return pieces


def bend_transit(transits: list[Transit], pass_: Points, limit_m: float, router: Router) -> bool:
    """Fly the pass on the way of some transit, if that adds less than the limit."""
    slots = [(transit, at) for transit in transits for at in range(len(transit.routes))]
    if not slots:
        return False
    ends = np.array([transit.routes[at][[0, -1]] for transit, at in slots])
    saved_m = np.array([transit.lengths_m[at] for transit, at in slots]) - length(pass_)
    lines = pass_, pass_[::-1]
    least_m = np.array([norms(ends - line[[0, -1]]).sum(axis=1) - saved_m for line in lines])
    best = None
    for choice in np.argsort(least_m, axis=None, kind="stable")[:TRANSITS_TRIED]:
        backwards, slot = divmod(int(choice), len(slots))
        if least_m[backwards, slot] >= limit_m:
            break
        routes = _routes_past(lines[backwards], ends[slot], limit_m + saved_m[slot], router)
        if routes:
            limit_m = sum(map(length, routes)) - saved_m[slot]
            best = *slots[slot], lines[backwards], routes
    if best:
        transit, at, line, routes = best
        transit.passes.insert(at, line)
        transit.routes[at : at + 1] = routes
        transit.lengths_m[at : at + 1] = map(length, routes)
    return bool(best)


def _routes_past(line: Points, ends: Points, most_m: float, router: Router) -> list[Points]:
    """The routes to a line and on from it, unless they are longer than `most_m` together."""
    there = router.route_within(ends[0], line[0], most_m - dist(line[-1], ends[1]))
    if there is None:
        return []
    onward = router.route_within(line[-1], ends[1], most_m - length(there))
    return [] if onward is None or length(there) + length(onward) >= most_m else [there, onward]


def add_detours(path: Path, water: Water, vehicle: Vehicle, progress: Progress) -> Path:
    """Close gaps until the goal is met, the cheapest first."""
    unseen = unseen_after(path, water.shape, vehicle)
    for rim in RIMS_OF_SWATH:
        progress.check()
        if is_good_enough(unseen, water.spare_m2, vehicle.swath_m):
            break
        gaps = Gaps.of(unseen, rim * vehicle.swath_m, vehicle.swath_m)
        if not len(gaps.cores):
            continue
        editor = _Editor(path, vehicle)
        tips, is_small, costs_m = editor.offers(gaps)
        surveyed: list[LineString] = []
        chosen = worth_closing(
            gaps.areas_m2, costs_m, unseen.area - water.spare_m2, vehicle.swath_m
        )
        for gap in progress.each(chosen):
            line = tips[[gap]] if is_small[gap] else _along(gaps.cores[gap], gaps.reach_m, vehicle)
            surveyed += map(shapely.linestrings, editor.insert(line))
        path = editor.path()
        with meanwhile():
            unseen -= swept(surveyed, vehicle.swath_m, 4) if surveyed else Polygon()
    return path


def _along(gap: Polygon, reach_m: float, vehicle: Vehicle) -> Points:
    """A line that can be flown along a long gap, as far as no land is in the way."""
    line, router = straight_pass(gap, vehicle.swath_m / 2), vehicle.router
    if line is None or not router.clear(line[:1], line[-1:])[0]:
        line = spine(gap, reach_m)
    if len(line) > 1 and router.admits(line):
        return line
    points = router.nearest(line)
    flyable = [points[:1]]
    for point in points[1:]:
        limit_m = dist(flyable[-1][-1], point) + 2 * vehicle.swath_m
        if (route := router.route_within(flyable[-1][-1], point, limit_m)) is None:
            break
        if length(route) > GRID_M:
            flyable.append(route[1:])
    return np.vstack(flyable)


@dataclass(frozen=True, eq=False)
class _Detour:
    """A line in place of the path between two of its points."""

    first: int
    last: int
    line: Points
    added_m: float


class _Editor:
    """A path with a point at every step, and the detours to make from those points."""

    def __init__(self, path: Path, vehicle: Vehicle) -> None:
        self._vehicle, self._router, self._swath_m = vehicle, vehicle.router, vehicle.swath_m
        self._points, legs = densify(path.points, STEP_OF_SWATH * self._swath_m)
        self._free = path.survey[legs]  # the steps that a detour may replace
        self._along_m = stations(self._points)
        # For each point, the path's last waypoint before it and its first after it.
        self._before, self._after = np.append(0, legs), np.append(legs + 1, len(path))
        self._waypoints = path.points
        self._corners = np.searchsorted(legs, np.arange(len(path.points)))
        self._corner_tree = KDTree(path.points, balanced_tree=False)
        self._times_s = vehicle.performance.still_air.times_s(path.points)
        self._tree = KDTree(self._points, balanced_tree=False)
        self._detours: list[_Detour] = []
        self._transits = [
            Transit(first, last, [route], [length(route)])
            for first, last in runs(self._free)
            if not self._free[first]
            for route in [self._points[first : last + 1]]
        ]

    def offers(self, gaps: Gaps) -> tuple[Points, Mask, Floats]:
        """For each gap: a point to reach into it, whether that sees it all, and about the cost."""
        tips, enough = self._tips(gaps)
        extent_m = shapely.length(gaps.cores) / 2
        is_small = enough & (extent_m < LONG_OF_SWATH * self._swath_m)
        route_m = np.where(is_small, self._tree.query(tips)[0], extent_m)
        return tips, is_small, 2 * route_m + 1.5 * self._vehicle.performance.reversal_m

    def insert(self, line: Points) -> list[Points]:
        """Put a line or a point into the path where it adds least. Gives the new survey lines."""
        detour = self._best_detour(line)
        added_m = detour.added_m if detour else np.inf
        if added_m > self._swath_m:
            pass_ = line if len(line) > 1 else np.vstack([line, self._beside(line[0])])
            if bend_transit(self._transits, pass_, added_m, self._router):
                return [pass_]
        if detour is None:
            return []
        self._free[detour.first : detour.last] = False
        self._detours.append(detour)
        return [detour.line]

    def path(self) -> Path:
        edits = {d.first: (d.last, [(d.line, True)]) for d in self._detours}
        edits |= {t.first: (t.last, t.pieces(self._vehicle)) for t in self._transits}
        pieces, done = [], 0
        for first, (last, lines) in sorted(edits.items()):
            pieces += [(self._points[done : first + 1], True), *lines]
            done = last
        return Path.join([*pieces, (self._points[done:], True)]).tidy()

    def _nearest(self, points: Points, count: int) -> Indexes:
        return self._tree.query(points, min(count, len(self._points)))[1].reshape(len(points), -1)

    def _beside(self, point: Points) -> Points:
        """A point a little way off, since the sensor is on along legs, not at points."""
        around = unit(np.arange(8) * np.pi / 4) * self._swath_m / 10
        places = self._router.nearest(point + np.vstack([around, around / 100]))
        return places[np.argmax(norms(places - point) * self._router.clear(point, places))]

    def _tips(self, gaps: Gaps) -> tuple[Points, Mask]:
        """The point soonest reached from which all of a gap is seen, if there is one."""
        corners, gap = shapely.get_coordinates(gaps.cores, return_index=True)
        middles = shapely.get_coordinates(shapely.centroid(gaps.cores))
        near = self._nearest(middles, BASES)
        bases = self._points[near]
        courses = middles[:, None] - bases
        courses /= np.maximum(norms(courses), 1e-9)[..., None]
        away = corners[:, None] - bases[gap]
        slack_m2 = gaps.reach_m**2 - cross(courses[gap], away) ** 2
        needed_m = (courses[gap] * away).sum(axis=2) - np.sqrt(np.maximum(slack_m2, 0))
        first_corners = np.flatnonzero(np.diff(gap, prepend=-1))
        depth_m = np.maximum.reduceat(np.where(slack_m2 >= 0, needed_m, np.inf), first_corners)
        # From the middle of a leg it takes a turn more than from a corner.
        mid_leg = self._after[near] - self._before[near] == 1
        turn_m = self._vehicle.performance.turn_m(0.0) + WAYPOINT_OF_SWATH * self._swath_m
        best = np.arange(len(middles)), (2 * depth_m + mid_leg * turn_m).argmin(axis=1)
        enough = np.isfinite(depth_m[best])
        tips = bases[best] + np.where(enough, depth_m[best].clip(0), 0)[:, None] * courses[best]
        # Behind a spit, the side to come from is the gap's own.
        blocked = ~self._router.clear(bases[best], tips)
        return self._router.nearest(np.where(blocked[:, None], middles, tips)), enough

    def _best_detour(self, line: Points) -> _Detour | None:
        """The quickest way to leave the surveyed path, fly the line and rejoin it."""
        lines = line, line[::-1]
        for count in PLACES:
            first, last = self._openings(line, count)
            if not len(first):
                continue
            start, end = self._points[first], self._points[last]
            costs_m = self._added_m(first, last, np.array(lines))
            if count == PLACES[-1]:  # land is in the way from some of these places
                hidden = np.array([~self._router.clear(start, route[0]) for route in lines])
                costs_m += 4 * self._swath_m * hidden
            backwards, best = divmod(int(np.argmin(costs_m)), len(first))
            inner = lines[backwards]
            detour = np.vstack([start[best], inner, end[best]])
            if not self._router.admits(detour):
                if count < PLACES[-1]:
                    continue
                there = self._router.route(start[best], inner[0])
                back = self._router.route(inner[-1], end[best])
                detour = np.vstack([there[:-1], inner, back[1:]])
            saved_m = self._along_m[last[best]] - self._along_m[first[best]]
            return _Detour(first[best], last[best], detour, length(detour) - saved_m)
        return None

    def _added_m(self, first: Indexes, last: Indexes, lines: Points) -> Floats:
        """The time that each line adds in each opening, as metres of straight flight."""
        before, after = self._before[first], self._after[last]
        # A detour also shortens the legs that it cuts, and a copter is slow on short ones.
        routes = np.empty((len(lines), len(first), lines.shape[1] + 4, 2))
        routes[:, :, 0], routes[:, :, 1] = self._waypoints[before], self._points[first]
        routes[:, :, 2:-2] = lines[:, None]
        routes[:, :, -2], routes[:, :, -1] = self._points[last], self._waypoints[after]
        performance = self._vehicle.performance
        added_s = durations_s(routes, performance) - (self._times_s[after] - self._times_s[before])
        return np.asarray(added_s * performance.uav.speed_ms)

    def _openings(self, line: Points, count: int) -> tuple[Indexes, Indexes]:
        """From and to: stretches of one or two steps, near the line's ends, that may be skipped."""
        ends = line[[0, -1]]
        corners = self._corner_tree.query(ends, min(CORNERS, len(self._corners)))[1]
        near = np.union1d(self._nearest(ends, count), self._corners[corners])
        first, last = np.concatenate([(near, near + 1), (near - 1, near), (near - 1, near + 1)], 1)
        inside = (first >= 0) & (last < len(self._points))
        first, last = first[inside], last[inside]
        start, chord = self._points[first], self._points[last] - self._points[first]
        # A skipped corner must lie on the detour's side, or what it saw is lost.
        sides = cross(chord, self._points[first + 1] - start) * cross(chord, line[0] - start)
        usable = self._free[first] & self._free[last - 1] & (sides > -1e-3)
        return first[usable], last[usable]
