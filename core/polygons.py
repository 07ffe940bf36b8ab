"""Taking polygons apart, and reshaping them safely."""

from typing import Any

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon

from .arrays import Floats, Indexes, Points, Shapes

# Stored geometry sits on this grid, so that it survives a round trip through any CRS unchanged.
GRID_M = 0.001


def parts(shapes: Any) -> Shapes:
    """The polygons in a geometry or an array of them, without stray lines and points."""
    found = shapely.get_parts(shapely.get_parts(shapes))
    is_polygon = shapely.get_type_id(found) == shapely.GeometryType.POLYGON
    return np.asarray(found[is_polygon & ~shapely.is_empty(found)])


def collect(shapes: Any) -> MultiPolygon:
    """One geometry from polygons that do not overlap."""
    return MultiPolygon(list(parts(shapes)))


def snap(shape: Geometry) -> MultiPolygon:
    """The polygons of a shape on the millimetre grid, valid and in a fixed vertex order."""
    rounded = shapely.transform(collect(shape), snap_points)
    if not rounded.is_valid:
        rounded = shapely.set_precision(collect(shapely.make_valid(shape)), GRID_M)
        rounded = shapely.transform(shapely.set_precision(rounded, 0), snap_points)
    return shapely.normalize(shapely.remove_repeated_points(collect(rounded)))


def snap_points(points: Points) -> Points:
    return np.rint(points / GRID_M) * GRID_M + 0.0  # the sum turns -0 into 0


def rings(shape: Any) -> list[Points]:
    """Each outline and hole as a closed line."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts(shape))]


def holes(shape: Any) -> Shapes:
    """Each hole as a polygon."""
    found, polygon = shapely.get_rings(parts(shape), return_index=True)
    return np.asarray(shapely.polygons(found[np.diff(polygon, prepend=-1) == 0]))


def edges(shape: Any) -> Floats:
    """Every side of every ring, with shape (n, 2, 2)."""
    points, ring = shapely.get_coordinates(shapely.get_rings(parts(shape)), return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]])


def offset(shape: Any, distance_m: float) -> Any:
    """Grow or shrink with sharp corners, which adds no vertices."""
    with np.errstate(all="ignore"):  # GEOS divides by zero at a straight corner, and copes
        return shapely.buffer(shape, distance_m, join_style="mitre", mitre_limit=1.5)


def near(shape: Geometry, other: Geometry, distance_m: float) -> MultiPolygon:
    """The part of a shape within a box around another, to keep later overlays small."""
    if other.is_empty:
        return MultiPolygon()
    box = np.add(other.bounds, np.array([-1, -1, 1, 1]) * distance_m)
    return collect(shapely.intersection(shape, shapely.box(*box)))


def nearest(pieces: Shapes, place: Geometry) -> Geometry:
    return pieces[np.argmin(shapely.distance(pieces, place))]


def simplify_inwards(shape: Geometry, tolerance_m: float, gap_m: float) -> MultiPolygon:
    """A shape with fewer vertices that lies at least `gap_m` inside the given one."""
    outlines = [shapely.LineString(ring) for ring in rings(shape)]
    coarse = shapely.simplify(outlines, tolerance_m, preserve_topology=False)
    # GEOS may shave a hundredth off a buffer's distance.
    width_m = 1.02 * (tolerance_m + gap_m)
    bands = shapely.buffer(coarse, width_m, cap_style="square", join_style="mitre", mitre_limit=2)
    return collect(shapely.difference(shape, shapely.union_all(bands)))


def spans(sides: Floats, first_y: float, step_m: float) -> tuple[Indexes, Floats]:
    """Where the rows `first_y + k * step_m` run inside a polygon: each k, and x from and to."""
    heights = (sides[:, :, 1] - first_y) / step_m
    low, high = np.ceil(np.sort(heights, axis=1)).astype(int).T
    side, rank = enumerate_runs(high - low)
    row = low[side] + rank
    along = (row - heights[side, 0]) / (heights[side, 1] - heights[side, 0])
    x = sides[side, 0, 0] + along * (sides[side, 1, 0] - sides[side, 0, 0])
    order = np.lexsort((x, row))
    return row[order][::2], x[order].reshape(-1, 2)


def enumerate_runs(counts: Indexes) -> tuple[Indexes, Indexes]:
    """For runs of these lengths laid end to end: each item's run, and its rank in it."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]
