"""Making valid polygons of what users draw, always erring to the safe side."""

import math

import numpy as np
import shapely

from .arrays import Shapes
from .polygons import LINES, collect, parts, singles

CLOSED_OF_LENGTH = 0.02  # Google Earth snaps no path to its beginning
QUARTER_SEGMENTS = 16  # so a circle grows by under 0.3%
CHORD_FACTOR = 1 / np.cos(np.pi / 4 / QUARTER_SEGMENTS * 1.5)  # GEOS's chords span up to 1.5 steps


def make_valid(shapes: Shapes | shapely.Geometry, generous: bool) -> Shapes:
    """Valid parts for the shapes. What has collapsed to a line or a point stays, as that.

    Where a ring winds twice round a place, a `generous` repair covers it; the other leaves a hole.
    """
    found = singles(shapes)
    valid = shapely.is_valid(found)
    return np.concatenate([found[valid], *(_rebuilt(part, generous) for part in found[~valid])])


def dissolved(shapes: Shapes | shapely.Geometry) -> shapely.MultiPolygon:
    """The union of the valid polygons among the shapes."""
    polygons = parts(shapes)
    together = collect(polygons)
    return together if together.is_valid else collect(shapely.union_all(polygons))


def widened(shapes: Shapes, radius_m: float) -> Shapes:
    """Polygons that hold all within the radius of the shapes: their chords lie outside the arcs."""
    return np.asarray(shapely.buffer(shapes, radius_m * CHORD_FACTOR, quad_segs=QUARTER_SEGMENTS))


def enclosed(shapes: Shapes | shapely.Geometry) -> Shapes:
    """The polygons inside the lines that end where they begin, or nearly so."""
    found = []
    for line in singles(shapes, LINES):
        points = shapely.get_coordinates(line)
        if len(points) > 3 and math.dist(points[0], points[-1]) <= CLOSED_OF_LENGTH * line.length:
            found.append(shapely.Polygon(points))
    return np.array(found, dtype=object)


def _rebuilt(broken: shapely.Geometry, generous: bool) -> Shapes:
    """One invalid part, from the faces that its rings enclose. GEOS's make_valid fails on some."""
    if broken.length == 0:
        return shapely.points(shapely.get_coordinates(broken)[:1])
    rings = shapely.get_rings(broken)
    lines = singles(shapely.union_all([shapely.LineString(ring) for ring in rings]))
    faces = singles(shapely.polygonize(lines))
    probes = shapely.point_on_surface(faces)
    shapely.prepare(broken)
    inside = shapely.intersects(broken, probes)  # by an odd count of crossings, as QGIS fills it
    if generous:
        in_holes = shapely.STRtree(probes).query(shapely.polygons(rings[1:]), "intersects")[1]
        for face in np.setdiff1d(np.flatnonzero(~inside), in_holes):
            inside[face] = _winds_round(rings[0], probes[face])
    filled = shapely.union_all(faces[inside])
    shapely.prepare(filled)
    return singles(np.append(lines[~shapely.covers(filled, lines)], filled))


def _winds_round(ring: shapely.LinearRing, point: shapely.Point) -> bool:
    bearings = np.arctan2(*(shapely.get_coordinates(ring) - point.coords[0]).T)
    return bool(abs(np.unwrap(bearings)[-1] - bearings[0]) > np.pi)
