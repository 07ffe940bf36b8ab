"""Local search that shortens a copter's path and drops waypoints, as far as coverage allows.

A change replaces one to three waypoints by one, or by none. All are tried at once, and priced
in metres of flight: length, turns, waypoints, and water that falls out of sight or comes into it.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry

from ...access.turns.vehicle import Vehicle
from ...airspace.router import Router
from ...geometry.arrays import Floats, Indexes, Mask, Points
from ...geometry.lines import cross, densify, left_of, leg_lengths, miss_m, norms, squared_miss
from ...geometry.polygons import enumerate_runs, rings
from ...mesh.delaunay import delaunay_of_points
from ...progress import Progress
from ...threads import meanwhile
from ...trajectory.path import Path
from ..water import Water
from .effort import WAYPOINT_OF_SWATH, flown, turns_s

ROUNDS = 10  # a bound: most paths settle sooner
SETTLED = 0.08  # a round that changes a smaller part of the legs is the last
LEAST_GAIN_OF_SWATH = 0.03  # a smaller gain lies within the error of the samples
# A square swath unseen, times the per cent that may stay so, is worth this many swaths and turns.
PRICE = 3.0
STEPS_OF_SWATH = (0.3, 0.1)  # a waypoint's coarse and fine moves; a longer one opens a gap
STEP_OF_SWATH = 0.4  # between stations on a leg: their Voronoi corners then lie 4% of a swath off
SHORE_STEP_OF_SWATH = 0.25  # closer, since a shore has corners that no leg has
END_OF_SWATH = 2.0  # farther from its ends, a long leg's samples are all alike
THINNING = 5  # of those, one stands for this many
NOISE_OF_SWATH = 0.03  # how far the stations' spacing moves a sample off the middle


@dataclass(frozen=True, eq=False)
class CoverageSamples:
    """If a leg sees its samples, it sees the water between them and itself."""

    points: Points
    legs: Indexes
    limits_m: Floats  # how far the leg may be
    widths_m: Floats  # of the water that each stands for

    @classmethod
    @meanwhile()
    def of(cls, path: Path, water: Geometry, vehicle: Vehicle) -> "CoverageSamples":
        swath_m = vehicle.swath_m
        stations, legs = _stations(path, STEP_OF_SWATH * swath_m)
        found = [
            _between_passes(stations, legs, water, swath_m),
            _along_edge(stations, legs, water, swath_m),
        ]
        points, legs, widths_m = map(np.concatenate, zip(*found, strict=True))
        starts, ends = path.points[legs], path.points[legs + 1]
        distance_m = miss_m(points, starts, ends)
        from_end_m = np.minimum(norms(points - starts), norms(points - ends))
        alike = from_end_m > END_OF_SWATH * swath_m
        kept = (distance_m < swath_m) & (~alike | (np.cumsum(alike) % THINNING == 0))
        # Passes keep their overlap, but are not drawn together where they lack it already.
        limits_m = np.clip(distance_m, vehicle.spacing_m / 2, swath_m / 2)
        # Sampling puts a sample a little off the middle between two lanes, which is no gap.
        off_middle = np.abs(distance_m - vehicle.spacing_m / 2) < NOISE_OF_SWATH * swath_m
        limits_m = np.where(off_middle & alike, np.maximum(distance_m, limits_m), limits_m)
        widths_m = np.where(alike, THINNING * widths_m, widths_m)
        return cls(points[kept], legs[kept], limits_m[kept], widths_m[kept]).moved_to(legs[kept])

    def moved_to(self, legs: Indexes) -> "CoverageSamples":
        """The same samples with these legs, sorted by leg."""
        order = np.argsort(legs, kind="stable")
        return CoverageSamples(
            self.points.take(order, 0), legs[order], self.limits_m[order], self.widths_m[order]
        )

    def unseen_m2(self, which: Indexes | slice, distance_m: Floats) -> Floats:
        return np.asarray(np.maximum(distance_m - self.limits_m[which], 0) * self.widths_m[which])


def _stations(path: Path, step_m: float) -> tuple[Points, Indexes]:
    """Points along the surveyed legs. A corner's stands just before it, and again just after."""
    points, legs = densify(path.points, step_m)
    first = np.flatnonzero(np.diff(legs, prepend=-1))
    course = np.diff(path.points, axis=0) / np.maximum(leg_lengths(path.points), 1e-9)[:, None]
    points[first] += step_m / 50 * course
    points = np.vstack([points[:-1], path.points[1:] - step_m / 50 * course])
    legs = np.append(legs, np.arange(len(path)))
    return points[path.survey[legs]], legs[path.survey[legs]]


def _between_passes(
    stations: Points, legs: Indexes, water: Geometry, swath_m: float
) -> tuple[np.ndarray, ...]:
    """The corners of the stations' Voronoi cells, each for every leg that it borders on."""
    mesh = delaunay_of_points(stations)
    owners = np.sort(legs[mesh.triangles], axis=1)
    centres = mesh.circumcentres
    shapely.prepare(water)
    wet = shapely.contains_xy(water, *centres.T)
    centre, corner = np.nonzero((np.diff(owners, axis=1, prepend=-1) > 0) & wet[:, None])
    widths_m = np.full(len(centre), STEP_OF_SWATH * swath_m / 2)
    return centres[centre], owners[centre, corner], widths_m


def _along_edge(
    stations: Points, legs: Indexes, water: Geometry, swath_m: float
) -> tuple[np.ndarray, ...]:
    step_m = SHORE_STEP_OF_SWATH * swath_m
    outlines = [densify(ring, step_m)[0] for ring in rings(water)]
    points = np.vstack([outline[:-1] for outline in outlines])
    sides_m = [leg_lengths(outline) for outline in outlines]
    widths_m = np.concatenate([(side_m + np.roll(side_m, 1)) / 2 for side_m in sides_m])
    nearest = KDTree(stations, balanced_tree=False).query(points)[1]
    return points, legs[nearest], widths_m


@dataclass(frozen=True, eq=False)
class _Changes:
    """Each goes from point `first` to point `last` by way of `via`, in place of those between."""

    first: Indexes
    last: Indexes
    via: Points
    straight: Mask  # the via lies on the direct line, and is no waypoint

    def __getitem__(self, which: Indexes) -> "_Changes":
        return _Changes(
            self.first[which], self.last[which], self.via.take(which, 0), self.straight[which]
        )


def polish(path: Path, water: Water, vehicle: Vehicle, progress: Progress) -> Path:
    if path.survey.sum() < 2:
        return path
    samples = CoverageSamples.of(path, water.shape, vehicle)
    fresh = np.ones(len(path.points), bool)
    for _ in range(ROUNDS):
        progress.check()
        changes = _proposals(path, fresh, vehicle.swath_m)
        gains_m = _gains_m(changes, path, samples, water.spare_pct, vehicle)
        order = np.argsort(-gains_m, kind="stable")
        changes = changes[order[gains_m[order] > LEAST_GAIN_OF_SWATH * vehicle.swath_m]]
        changes = _compatible(changes, path, vehicle.router)
        if not len(changes.first):
            break
        path, samples, fresh = _applied(changes, path, samples)
        if len(changes.first) < SETTLED * len(path):
            break
    return path


def _proposals(path: Path, fresh: Mask, swath_m: float) -> _Changes:
    points, found = path.points, []
    off, new = (np.append(0, np.cumsum(flags)) for flags in (~path.survey, fresh))
    for legs in (2, 3, 4):
        first = np.arange(len(points) - legs)
        first = first[(off[first + legs] == off[first]) & (new[first + legs + 1] > new[first])]
        start, head, tail, end = (points.take(first + k, 0) for k in (0, 1, legs - 1, legs))
        into, out_of = _unit(head - start), _unit(end - tail)
        vias = [(start + end) / 2]
        if legs == 2:
            directions = into, out_of  # along either leg, which keeps that leg's line
            steps_m = np.outer(STEPS_OF_SWATH, (1, -1)).ravel() * swath_m
            vias += [head + step_m * direction for direction in directions for step_m in steps_m]
        else:
            slant = cross(into, out_of)
            meet_m = cross(tail - head, out_of) / np.where(np.abs(slant) > 0.05, slant, np.inf)
            middle = (head + tail) / 2 if legs == 3 else points[first + 2]
            meeting, aside = head + meet_m[:, None] * into, left_of(_unit(end - start))
            vias += [meeting, middle, (meeting + middle) / 2]
            vias += [middle + side * STEPS_OF_SWATH[1] * 1.5 * swath_m * aside for side in (1, -1)]
        found += [
            (first, first + legs, via, np.full(len(first), not index))
            for index, via in enumerate(vias)
        ]
    return _Changes(*(np.concatenate(column) for column in zip(*found, strict=True)))


@meanwhile()
def _gains_m(
    changes: _Changes, path: Path, samples: CoverageSamples, spare_pct: float, vehicle: Vehicle
) -> Floats:
    points, swath_m = path.points, vehicle.swath_m
    start, end = points.take(changes.first, 0), points.take(changes.last, 0)
    gains_m = _flying_saved_m(changes, points, vehicle)
    price = PRICE * (swath_m + vehicle.performance.reversal_m) / swath_m**2 / spare_pct
    distance_m = miss_m(
        samples.points, points.take(samples.legs, 0), points[1:].take(samples.legs, 0)
    )
    unseen_m2 = np.append(0, np.cumsum(samples.unseen_m2(slice(None), distance_m)))
    begins = np.searchsorted(samples.legs, np.arange(len(points)))
    low, high = begins[changes.first], begins[changes.last]
    gains_m += price * (unseen_m2[high] - unseen_m2[low])
    # Most changes fail on a few of their samples, so a part of them is asked first.
    origin = points[0]
    x, y = (samples.points - origin).T.astype(np.float32, order="C")
    directions = np.hstack([changes.via - origin, start - changes.via, end - changes.via])
    directions = directions.T.astype(np.float32, order="C")
    for phase, stride in ((4, 8), (0, 8), (2, 4), (1, 2)):
        hopeful = np.flatnonzero(gains_m > LEAST_GAIN_OF_SWATH * swath_m)
        counts = (high - low + stride - 1 - phase)[hopeful] // stride
        change, rank = enumerate_runs(counts)
        which = np.repeat(low[hopeful] + phase, counts) + stride * rank
        via_x, via_y, *arms = directions.take(hopeful, 1).repeat(counts, 1)
        seen = x.take(which) - via_x, y.take(which) - via_y
        squares = np.minimum(squared_miss(*seen, *arms[:2]), squared_miss(*seen, *arms[2:]))
        lost_m2 = np.bincount(change, samples.unseen_m2(which, np.sqrt(squares)), len(hopeful))
        gains_m[hopeful] -= price * lost_m2
    return gains_m


def _flying_saved_m(changes: _Changes, points: Points, vehicle: Vehicle) -> Floats:
    performance, first, last = vehicle.performance, changes.first, changes.last
    velocities, legs_s = flown(np.diff(points, axis=0), performance)
    before, after = (
        np.vstack([velocities[:1], velocities]),
        np.vstack([velocities, velocities[-1:]]),
    )
    lost_s, along_s = (
        np.append(0, np.cumsum(each)) for each in (turns_s(before, after, performance), legs_s)
    )
    old_s = along_s[last] - along_s[first] + lost_s[last + 1] - lost_s[first]
    start, end, straight = points.take(first, 0), points.take(last, 0), changes.straight[:, None]
    into, into_s = flown(np.where(straight, end, changes.via) - start, performance)
    out_of, out_of_s = flown(end - np.where(straight, start, changes.via), performance)
    new_s = into_s + ~changes.straight * (out_of_s + turns_s(into, out_of, performance))
    new_s += turns_s(before.take(first, 0), into, performance)
    new_s += turns_s(out_of, after.take(last, 0), performance)
    dropped = last - first - 2 + changes.straight
    saved_m = (old_s - new_s) * performance.uav.speed_ms
    return np.asarray(saved_m + dropped * WAYPOINT_OF_SWATH * vehicle.swath_m)


def _compatible(changes: _Changes, path: Path, router: Router) -> _Changes:
    """Of changes in order of merit, those that stay in the airspace and share no leg."""
    lines = np.stack([path.points[changes.first], changes.via, path.points[changes.last]], axis=1)
    taken, chosen = bytearray(len(path)), []
    with meanwhile():
        is_inside = router.contain(shapely.linestrings(lines))
    spans = zip(changes.first.tolist(), changes.last.tolist(), is_inside.tolist(), strict=True)
    for index, (first, last, may_fly) in enumerate(spans):
        if may_fly and not any(taken[first:last]):
            taken[first:last] = b"\1" * (last - first)
            chosen.append(index)
    return changes[np.array(chosen, int)]


def _applied(
    changes: _Changes, path: Path, samples: CoverageSamples
) -> tuple[Path, CoverageSamples, Mask]:
    """The changed path, the samples with their new legs, and the points that were touched."""
    points, kept = path.points.copy(), np.ones(len(path.points), bool)
    change, rank = enumerate_runs(changes.last - changes.first)
    old_legs = changes.first[change] + rank
    kept[old_legs] = (rank == 0) | ((rank == 1) & ~changes.straight[change])
    points[changes.first + 1] = changes.via
    change_of = np.full(len(path), -1)
    change_of[old_legs] = change
    moved = np.flatnonzero(change_of[samples.legs] >= 0)
    own, seen = changes[change_of[samples.legs[moved]]], samples.points[moved]
    second = miss_m(seen, own.via, points[own.last]) < miss_m(seen, points[own.first], own.via)
    legs = samples.legs.copy()
    legs[moved] = own.first + second
    fresh = np.zeros(len(points), bool)
    fresh[old_legs] = fresh[changes.last] = True
    polished = Path(points[kept], path.survey[kept[:-1]])
    return polished, samples.moved_to((np.cumsum(kept) - 1)[legs]), fresh[kept]


def _unit(vectors: Points) -> Points:
    return np.asarray(vectors / np.maximum(norms(vectors), 1e-9)[:, None])
