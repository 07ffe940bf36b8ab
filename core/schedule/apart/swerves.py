"""Going round another UAV's air, at one height."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from ...airspace.router import Router
from ...geometry.arrays import Points
from ...geometry.lines import length, norms, simplify, stations, stretch
from ...geometry.polygons import LINES, near, owned_singles, parts
from ...paths.water import Water
from ...trajectory.swath import sight_lines, swept
from .claims import SPARE_M, Claims

WIDE_M = 2.0  # a way round keeps this much more, of which its corners are cut again
BERTH_M = 6.0  # or this much, where there is room
CROWD = 300  # among more steps of other flights, no way round is looked for
SHORTEST_LEG_M = 25.0  # a way round takes in a waypoint that is nearer to its end than this
# What one change may leave unseen, or else the flight waits: square swaths, and a part of all that
# the coverage goal allows.
MOST_LOST_OF_SWATH, MOST_LOST_OF_SPARE = 0.5, 0.2
LANE_ENDS = 0.3  # of that, for lanes and transects, which have many ends and no connector that sees
CROSSING = 4  # separations: a photo lane is broken for no longer

Span = tuple[float, float]  # from and to, along a line


def surveyed_clear(
    line: Points, claims: Claims, water: Geometry | None
) -> list[tuple[Points, bool]]:
    """A survey line that goes round the others' air, and is a transit where it must cross that.

    It leaves next to none of `water` unseen. With None, it gives way whatever that costs.
    """
    height_m, pieces, done_m = claims.uav.altitude_m, [], 0.0
    may_bend = not claims.options.surveys_only_passes
    for span_m, next_m in _with_next(_spans_m(line, claims)):
        ends_m = _widened_m(line, span_m, done_m, next_m)
        old, is_inner = stretch(line, *ends_m), span_m[0] > 0 and span_m[1] < length(line)
        way = _way_round(old, claims, height_m, False) if is_inner and may_bend else None
        most_m = length(old) + 2 * claims.options.horizontal_separation_m
        if way is not None and length(way) < most_m and _may_go(line, ends_m, [way], claims, water):
            pieces += [(stretch(line, done_m, ends_m[0]), True), (way, True)]
            done_m = ends_m[1]
        elif _may_go(line, span_m, [], claims, water):
            pieces += [(stretch(line, done_m, span_m[0]), True), (stretch(line, *span_m), False)]
            done_m = span_m[1]
    return [*pieces, (stretch(line, done_m, length(line)), True)]


def swerved(line: Points, claims: Claims, height_m: float, is_outer: bool) -> Points:
    """A transit in a corridor of its own, if there is one. Its crossing of the beach stays."""
    if not claims.is_met_by(claims.along(line, height_m, is_outer)):
        return line
    if len(inside := np.flatnonzero(claims.access.router.holds(line))) < 2:
        return line
    first, end = inside[0], inside[-1] + 1
    way = _way_round(line[first:end], claims, height_m, is_outer)
    return line if way is None else np.vstack([line[:first], way, line[end:]])


def _with_next(spans_m: Iterable[Span]) -> Iterator[tuple[Span, float]]:
    """Each with where the next begins."""
    return ((span_m, next_m) for span_m, (next_m, _) in pairwise([*spans_m, (np.inf, np.inf)]))


def _spans_m(line: Points, claims: Claims) -> Iterator[Span]:
    """From where to where a survey line is in the others' air, with room to go round."""
    air = claims.along(line, claims.uav.altitude_m)
    if not len(hit := claims.met_by(air).own):
        return
    wide, along_m = claims.met_by(air, 2 * WIDE_M), stations(line)
    legs, keep_out = np.unique(wide.own), claims.keep_out(wide, WIDE_M + SPARE_M)
    inside, index = owned_singles(shapely.intersection(air.shapes[legs], keep_out))
    lines = shapely.get_dimensions(inside) == LINES
    inside, legs = inside[lines], legs[index[lines]]
    ends = [shapely.get_coordinates(shapely.get_point(inside, end)) for end in (0, -1)]
    spans_m = np.sort([along_m[legs] + norms(each - line[legs]) for each in ends], axis=0).T
    order = np.argsort(spans_m[:, 0])
    breaks = np.flatnonzero(spans_m[order[1:], 0] > spans_m[order[:-1], 1] + SHORTEST_LEG_M) + 1
    for own in np.split(order, breaks) if len(order) else ():
        from_m, to_m = spans_m[own].min(), spans_m[own].max()
        if np.isin(legs[own], hit).any():
            is_last = to_m > along_m[-1] - SPARE_M
            yield max(from_m - SPARE_M, 0), along_m[-1] if is_last else to_m + SPARE_M


def _widened_m(line: Points, span_m: Span, least_m: float, most_m: float) -> Span:
    """To the waypoints beside it, where they are near."""
    corners_m, (from_m, to_m) = stations(line), span_m
    before = corners_m[corners_m >= max(from_m - SHORTEST_LEG_M, least_m)]
    after = corners_m[corners_m <= min(to_m + SHORTEST_LEG_M, most_m)]
    return float(before.min(initial=from_m)), float(after.max(initial=to_m))


def _way_round(line: Points, claims: Claims, height_m: float, is_outer: bool) -> Points | None:
    """Between its ends, and not much farther from it than it is long."""
    around, ends = shapely.linestrings(line), shapely.multipoints(line[[0, -1]])
    spots = claims.at(line[[0, -1], None].repeat(2, axis=1), height_m, is_outer)
    if claims.is_met_by(spots):
        return None
    reach_m = 3 * claims.options.horizontal_separation_m + around.length / 4
    met = claims.met_by(claims.along(line, height_m, is_outer), reach_m + BERTH_M)
    if len(np.unique(met.theirs)) > CROWD:
        return None
    space = near(claims.access.router.loose, around, reach_m) & around.buffer(reach_m, quad_segs=2)
    free = parts(space - claims.keep_out(met, SPARE_M))
    for part in free[shapely.covers(free, ends)]:
        # A wider berth leaves room to cut the corners of a way round.
        berth_m = WIDE_M if len(claims.met_by(spots, BERTH_M + 1).own) else BERTH_M
        wide = parts(part - claims.keep_out(met, berth_m))
        way = Router(next(iter(wide[shapely.covers(wide, ends)]), part)).route(line[0], line[-1])
        for each in (simplify(way, berth_m), simplify(way, WIDE_M / 2), way):
            is_clear = not len(claims.met_by(claims.along(each, height_m, is_outer), 0).own)
            if is_clear and claims.access.router.admits(each):
                return each
    return None


def _may_go(
    line: Points, span_m: Span, instead: list[Points], claims: Claims, water: Geometry | None
) -> bool:
    """Whether the rest of the line, these others and the neighbours see nearly all that it does."""
    sensor, others, options = claims.uav.sensor, claims.others, claims.options
    swath_m, (from_m, to_m), old = sensor.swath_m, span_m, stretch(line, *span_m)
    if water is None:
        return True
    if options.keeps_its_passes and to_m - from_m > CROSSING * options.horizontal_separation_m:
        return False

    def seen(lines: list[Points]) -> Geometry:
        looks = [sight_lines(each, np.ones(len(each) - 1, bool), sensor) for each in lines]
        return swept([look for each in looks for look in each], swath_m, arc_steps=2)

    beside_m = (max(from_m - swath_m, 0), from_m), (to_m, min(to_m + swath_m, length(line)))
    lost = seen([old]) - seen([*instead, *(stretch(line, a, b) for a, b in beside_m if a < b)])
    steps = others.tree.query(shapely.linestrings(old), "dwithin", swath_m)
    theirs = shapely.buffer(others.shapes[steps], others.swaths_m[steps] / 2, quad_segs=2)
    lost, spare_m2 = (
        lost - shapely.union_all(theirs),
        Water.of(water, options).spare_pct / 100 * water.area,
    )
    most_m2 = min(MOST_LOST_OF_SWATH * swath_m**2, MOST_LOST_OF_SPARE * spare_m2)
    most_m2 *= LANE_ENDS if options.surveys_only_passes else 1
    return bool(lost.area < most_m2 or (near(water, lost, 1) & lost).area < most_m2)
