"""Offset contours: the shore pass, and each pass one spacing inside the last."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ...geometry.arrays import Mask, Points, Shapes
from ...geometry.lines import cross, miss_m
from ...geometry.polygons import collect, holes, near, offset, parts
from ...progress import Progress
from ..turns.vehicle import Vehicle

# How far, in spacings, a simplified contour may stray. Outwards only wastes a little; inwards
# leaves water unseen.
OUTWARDS = 0.22
INWARDS = 0.02
PLAY = 0.03  # of the swath: this much overlap lets corners be cut without opening slivers
ISLET_OF_SPACING = 0.8  # a narrower obstacle is swerved round, not circled
SHORTEST_RING = 1.5  # spacings; a detour sees as much as a shorter ring


@dataclass(eq=False)
class Contour:
    """One pass along every ring of a polygon, and the passes inside it."""

    polygon: Polygon
    spacing_m: float
    swath_m: float
    depth: int = 0

    @cached_property
    def rings(self) -> list[Points]:
        rings = shapely.get_rings(self.polygon)
        long = shapely.length(rings) > SHORTEST_RING * self.spacing_m
        return [shapely.get_coordinates(ring) for ring in rings[long]]

    @cached_property
    def basins(self) -> list[Polygon]:
        """The water inside that this pass does not see."""
        return list(parts(offset(self.polygon, -self.spacing_m / 2)))

    @cached_property
    def inner(self) -> list["Contour"]:
        step_m = min(self.spacing_m, (1 - PLAY) * self.swath_m)
        shrunk = _simplified(offset(self.polygon, -step_m), self.spacing_m)
        return [replace(self, polygon=part, depth=self.depth + 1) for part in parts(shrunk)]

    def nested(self, progress: Progress) -> list["Contour"]:
        """This contour and all inside it, each before its inner ones."""
        found = [self]
        for contour in progress.each(found):
            found.extend(contour.inner)
        return found


def shore_contours(water: Geometry, vehicle: Vehicle) -> list[Contour]:
    """Half a spacing inside the water's edge, or as near to that as the airspace allows."""
    spacing_m, space = vehicle.spacing_m, near(vehicle.router.space, water, 4 * vehicle.swath_m)
    if not vehicle.turn_radius_m and len(islets := _islets(space, spacing_m)):
        tree = shapely.STRtree(islets)
        water, space = (_without_holes_in(shape, tree) for shape in (water, space))
    inside = _simplified(shapely.buffer(water, -spacing_m / 2, quad_segs=4), spacing_m)
    return [Contour(part, spacing_m, vehicle.swath_m) for part in parts(inside & space)]


def _islets(space: Geometry, spacing_m: float) -> Shapes:
    """The obstacles that a copter's passes take no notice of."""
    obstacles = holes(space)
    narrow = shapely.is_empty(offset(obstacles, -ISLET_OF_SPACING * spacing_m / 2))
    return np.asarray(obstacles[narrow & (shapely.length(obstacles) < 5 * spacing_m)])


def _without_holes_in(shape: Geometry, islets: shapely.STRtree) -> Geometry:
    filled = []
    for part in parts(shape):
        inner = shapely.get_rings(part)[1:]
        within = islets.query(shapely.polygons(inner), "covered_by")[0]
        filled.append(Polygon(part.exterior, list(np.delete(inner, within))))
    return shapely.union_all(filled)


def _simplified(shape: Geometry, spacing_m: float) -> Geometry:
    polygons = [shapely.geometry.polygon.orient(part) for part in parts(shape)]
    if not polygons:
        return collect([])
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    kept = _keep(points, ring_of, OUTWARDS * spacing_m, INWARDS * spacing_m)
    kept |= (np.bincount(ring_of, kept) < 4)[ring_of]
    rings = shapely.linearrings(points[kept], indices=ring_of[kept])
    simpler = collect(shapely.polygons(rings, indices=polygon_of))
    return simpler if simpler.is_valid else shapely.buffer(simpler, 0)


def _keep(points: Points, ring_of: np.ndarray, outwards_m: float, inwards_m: float) -> Mask:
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
