"""Taking shapes apart, and growing or shrinking polygons safely."""

from typing import Any

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon

from .arrays import Floats, Indexes, Points, Shapes

POINTS, LINES, POLYGONS = range(3)


def singles(shapes: Shapes | shapely.Geometry, dimension: int | None = None) -> Shapes:
    """The single, non-empty geometries inside, at any depth: all, or those of one dimension."""
    found, _ = owned_singles(shapes)
    return found if dimension is None else found[shapely.get_dimensions(found) == dimension]


def owned_singles(shapes: Shapes | shapely.Geometry) -> tuple[Shapes, Indexes]:
    """All of those, and which of the shapes each comes from."""
    found, owners = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(found) >= shapely.GeometryType.MULTIPOINT).any():
        found, index = shapely.get_parts(found, return_index=True)
        owners = owners[index]
    real = ~shapely.is_empty(found)
    return found[real], owners[real]


def thin_parts(shapes: Shapes | shapely.Geometry) -> Shapes:
    """The points and the lines."""
    found = singles(shapes)
    return found[shapely.get_dimensions(found) < POLYGONS]


def parts(shapes: Any) -> Shapes:
    """The polygons in a geometry or an array of them, without stray lines and points."""
    return singles(shapes, POLYGONS)


def collect(shapes: Any) -> MultiPolygon:
    """One geometry from polygons that do not overlap."""
    return MultiPolygon(list(parts(shapes)))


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
