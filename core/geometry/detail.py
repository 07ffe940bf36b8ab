"""Shores that are drawn in more detail than a flight can follow."""

import numpy as np
import shapely
from shapely import Geometry

from .arrays import Floats, Shapes
from .polygons import collect, parts

FEW_VERTICES = 20_000  # GEOS buffers this many in under a second, however ragged they lie
FINEST_SIDE_M = 4.0  # a ring whose mean side is shorter has detail that no autopilot follows
TOLERANCES_M = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)  # tried in turn, up to the finest side
BUFFER_SLACK = 1.025  # a buffer's chords cut inside its arcs, and GEOS smooths its input


def grown(shape: Geometry, distance_m: float) -> Geometry:
    """All within the distance of a shape, and a little more where it is finely detailed."""
    polygons, distance_m = parts(shape), BUFFER_SLACK * distance_m
    rings, owners = shapely.get_rings(polygons, return_index=True)
    outlines, tolerances_m = _thinned(rings)
    detailed = np.isin(np.arange(len(polygons)), owners[tolerances_m > 0])
    own = detailed[owners]
    # The band round a thinned outline swallows the true one, so no buffer ever meets that.
    bands = shapely.buffer(outlines[own], distance_m + BUFFER_SLACK * tolerances_m[own])
    plain = shapely.buffer(polygons[~detailed], distance_m)
    return shapely.union_all([*plain, *bands, *polygons[detailed]])


def smoothed(shape: Geometry) -> tuple[Geometry, float]:
    """The shape without its fine detail, and how far that moves its edge to either side."""
    tolerance_m = float(_thinned(shapely.get_rings(parts(shape)))[1].max(initial=0))
    if not tolerance_m:
        return shape, 0.0
    return collect(shapely.simplify(shape, tolerance_m, preserve_topology=False)), tolerance_m


def _thinned(rings: Shapes) -> tuple[Shapes, Floats]:
    """Each ring as a line, by Douglas and Peucker's method at the least tolerance that will do."""
    points, ring = shapely.get_coordinates(rings, return_index=True)
    outlines, tolerances_m = rings.copy(), np.zeros(len(rings))
    if len(points) <= FEW_VERTICES:
        return outlines, tolerances_m
    lines = shapely.linestrings(points, indices=ring)
    for tolerance_m in TOLERANCES_M:
        sides = shapely.get_num_coordinates(outlines) - 1
        fine = (shapely.length(outlines) < FINEST_SIDE_M * sides) & (sides > 8)
        outlines[fine] = shapely.simplify(lines[fine], tolerance_m, preserve_topology=False)
        tolerances_m[fine] = tolerance_m
    return outlines, tolerances_m
