"""Offset contours: the shore pass, and each pass one spacing inside the last."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ...access.turns.vehicle import Vehicle
from ...geometry.arrays import Floats, Indexes, Mask, Points, Shapes
from ...geometry.lines import cross, miss_m, norms
from ...geometry.polygons import collect, holes, near, offset, parts
from ...progress import Progress
from ...threads import meanwhile

PLAY = 0.02  # of the swath: this much overlap lets corners be cut without opening slivers
# An obstacle that is narrower and shorter round than this many spacings is swerved round, not
# circled: every contour farther out would repeat its corners.
ISLET_WIDTH, ISLET_OUTLINE = 2.0, 16.0
SHORTEST_RING = 1.5  # spacings; a detour sees as much as a shorter ring
# How far, in spacings, a contour may stray to lose a corner for nothing. Outwards only wastes a
# little; inwards leaves water unseen.
OUTWARDS = 0.22
INWARDS = 0.02
# How far it may where that saves time: not past the contour before, beyond which may be land.
STRAY = 0.8
TIP = 1.2  # a new corner may reach farther, since contours lie farther apart at their corners


@dataclass(eq=False)
class Contour:
    """One pass along every ring of a polygon, and the passes inside it."""

    polygon: Polygon
    spacing_m: float
    swath_m: float
    corner_m: float  # what a right angle loses
    depth: int = 0

    @cached_property
    def rings(self) -> list[Points]:
        rings = shapely.get_rings(self.polygon)
        long = shapely.length(rings) > SHORTEST_RING * self.spacing_m
        return [shapely.get_coordinates(ring) for ring in rings[long]]

    @cached_property
    def turning_areas(self) -> list[Polygon]:
        """The water inside that this pass does not see."""
        return list(parts(offset(self.polygon, -self.spacing_m / 2)))

    @cached_property
    def inner(self) -> list["Contour"]:
        step_m = min(self.spacing_m, (1 - PLAY) * self.swath_m)
        shrunk = simplified(offset(self.polygon, -step_m), self.spacing_m, self.corner_m)
        return [replace(self, polygon=part, depth=self.depth + 1) for part in parts(shrunk)]

    def nested(self, progress: Progress) -> list["Contour"]:
        """This contour and all inside it, each before its inner ones."""
        found = [self]
        for contour in progress.each(found):
            found.extend(contour.inner)
        return found


@meanwhile()
def shore_contours(water: Geometry, vehicle: Vehicle) -> list[Contour]:
    """Half a spacing inside the water's edge, or as near to that as the airspace allows."""
    spacing_m, space = vehicle.spacing_m, near(vehicle.router.space, water, 4 * vehicle.swath_m)
    if not vehicle.turn_radius_m and len(islets := _islets(space, spacing_m)):
        tree = shapely.STRtree(islets)
        water, space = (_without_holes_in(shape, tree) for shape in (water, space))
    inside = simplified(shapely.buffer(water, -spacing_m / 2, quad_segs=4), spacing_m)
    corner_m = float(vehicle.performance.turn_m(0.0))
    return [Contour(part, spacing_m, vehicle.swath_m, corner_m) for part in parts(inside & space)]


def _islets(space: Geometry, spacing_m: float) -> Shapes:
    """The obstacles that a copter's passes take no notice of."""
    obstacles = holes(space)
    narrow = shapely.is_empty(offset(obstacles, -ISLET_WIDTH * spacing_m / 2))
    return np.asarray(obstacles[narrow & (shapely.length(obstacles) < ISLET_OUTLINE * spacing_m)])


def _without_holes_in(shape: Geometry, islets: shapely.STRtree) -> Geometry:
    filled = []
    for part in parts(shape):
        inner = shapely.get_rings(part)[1:]
        within = islets.query(shapely.polygons(inner), "covered_by")[0]
        filled.append(Polygon(part.exterior, list(np.delete(inner, within))))
    return shapely.union_all(filled)


def simplified(shape: Geometry, spacing_m: float, corner_m: float = 0.0) -> Geometry:
    """`corner_m` is the length of the pass that it is worth to be rid of a corner."""
    polygons = [shapely.geometry.polygon.orient(part) for part in parts(shape)]
    if not polygons:
        return collect([])
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    kept = _keep(points, ring_of, OUTWARDS * spacing_m, INWARDS * spacing_m)
    kept |= (np.bincount(ring_of, kept) < 4)[ring_of]
    points, ring_of = points[kept], ring_of[kept]
    if corner_m:
        # Added water is flown over once, but a corner comes back in each contour farther in:
        # on average in one for each spacing of the polygon's area over its outline.
        worth_m2 = corner_m * shapely.area(polygons) / shapely.length(polygons)
        once = np.diff(ring_of, append=-1) == 0
        points, ring_of = _collapsed(points[once], ring_of[once], worth_m2[polygon_of], spacing_m)
    rings = shapely.linearrings(points, indices=ring_of)
    simpler = collect(shapely.polygons(rings, indices=polygon_of))
    return simpler if simpler.is_valid else shapely.buffer(simpler, 0)


def _keep(points: Points, ring_of: Indexes, outwards_m: float, inwards_m: float) -> Mask:
    """Douglas and Peucker's method with a tolerance for each side, on all rings at once."""
    kept = (np.diff(ring_of, prepend=-1) != 0) | (np.diff(ring_of, append=-1) != 0)
    while True:
        anchors, stretch = np.flatnonzero(kept), np.cumsum(kept) - 1
        first, last = points[anchors[stretch]], points[np.append(anchors[1:], -1)[stretch]]
        # The polygon lies to the left, so a chord past a point on its left moves outwards.
        outwards = cross(last - first, points - first) > 0
        excess = miss_m(points, first, last) / np.where(outwards, outwards_m, inwards_m)
        worst = (excess > 1) & (excess == np.maximum.reduceat(excess, anchors)[stretch])
        if not worst.any():
            return np.asarray(kept)
        kept |= worst


def _collapsed(
    points: Points, ring_of: Indexes, worth_m2: Floats, spacing_m: float
) -> tuple[Points, Indexes]:
    """Visvalingam and Whyatt's method, outwards only: the corners that add least area go first."""
    while True:
        counts = np.bincount(ring_of)
        first = (np.cumsum(counts) - counts)[ring_of]
        around = first + (np.arange(len(points)) - first + np.c_[[-2, -1, 1, 2]]) % counts[ring_of]
        _, before, after, _ = around
        sides = points[after] - points
        notch_m2 = _notches_m2(sides[before], sides, STRAY * spacing_m)
        tips, tip_m2 = _tips(sides[before], sides, sides[after], TIP * spacing_m)
        added_m2 = np.minimum(notch_m2, tip_m2)
        added_m2[(added_m2 > worth_m2[ring_of]) | (counts[ring_of] <= 4)] = np.inf
        # Changes within two corners of each other would share a side.
        rank = np.argsort(np.argsort(added_m2, kind="stable"))
        gone = np.isfinite(added_m2) & (rank < rank[around].min(axis=0))
        if not gone.any():
            return points, ring_of
        tipped = gone & (tip_m2 < notch_m2)
        points[after[tipped]] = (points + tips)[tipped]
        points, ring_of = points[~gone], ring_of[~gone]


def _notches_m2(into: Points, out_of: Points, deepest_m: float) -> Floats:
    """The area that a chord across each concave corner adds."""
    area_m2 = -cross(into, out_of) / 2
    return np.where(
        (area_m2 >= 0) & (2 * area_m2 < deepest_m * norms(into + out_of)), area_m2, np.inf
    )


def _tips(into: Points, sides: Points, out_of: Points, farthest_m: float) -> tuple[Points, Floats]:
    """Where each side's two neighbours meet, seen from its start, and the area that this adds."""
    slant = cross(into, out_of)
    slant[slant == 0] = np.inf
    on_into, on_out_of = cross(sides, out_of) / slant, cross(sides, into) / slant
    tips = on_into[:, None] * into
    area_m2 = cross(tips, sides) / 2
    unturned = (on_into > -1) & (on_out_of < 1)
    near = miss_m(tips, 0 * sides, sides) < farthest_m
    return tips, np.where((area_m2 > 0) & unturned & near, area_m2, np.inf)
