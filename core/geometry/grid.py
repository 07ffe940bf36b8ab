"""Rounding shapes to a grid, so that neither a file nor a CRS changes a plan."""

import numpy as np
import shapely
from shapely import Geometry, MultiPolygon

from ..errors import InputError
from .arrays import Points, Shapes
from .polygons import collect, offset, parts, singles, thin_parts
from .repair import dissolved, make_valid

# What the engine makes sits on this grid, and so comes back from a layer in any CRS unchanged.
GRID_M = 0.001
# What users give is first put on every tenth line of it, since their files round more coarsely.
INPUT_GRID_M = 10 * GRID_M
STRAIGHT_M = 0.001  # a vertex this near the line through its neighbours adds nothing


HAIRLINE_M = 0.05  # the half-width given to an obstacle too thin for the grid


SEAM_M = 0.01  # cells of two meshes meet with cracks of a millimetre


def snap_points(points: Points, grid_m: float = GRID_M) -> Points:
    return np.rint(points / grid_m) * grid_m + 0.0  # the sum turns -0 into 0


def snap_place(point: Points) -> tuple[float, float]:
    """A start or a position that a user gave."""
    x, y = snap_points(point, INPUT_GRID_M).tolist()
    return x, y


def snap(shape: Geometry) -> MultiPolygon:
    """The polygons of a shape on the grid, valid and in a fixed vertex order."""
    rounded = shapely.transform(collect(shape), snap_points)
    if not rounded.is_valid:
        rounded = shapely.set_precision(dissolved(make_valid(shape, generous=False)), GRID_M)
        rounded = shapely.transform(shapely.set_precision(rounded, 0), snap_points)
    return shapely.normalize(shapely.remove_repeated_points(collect(rounded)))


def canonical(shapes: Shapes | shapely.Geometry, generous: bool) -> shapely.MultiPolygon:
    """One form for one shape, whatever its CRS, its tiles and its order of vertices were.

    If `generous`, slivers, spikes, lines and points are widened rather than lost.
    """
    plain = shapely.simplify(shapely.normalize(dissolved(shapes)), STRAIGHT_M)
    found = np.append(singles(plain), thin_parts(shapes))
    found = make_valid(shapely.transform(found, lambda xy: snap_points(xy, INPUT_GRID_M)), generous)
    if generous:
        found = np.append(found, shapely.buffer(thin_parts(found), HAIRLINE_M, quad_segs=2))
    return shapely.normalize(shapely.remove_repeated_points(dissolved(found)))


def merged(shapes: Shapes, generous: bool = False) -> Geometry:
    """The union of polygons that an earlier step wrote, and a user may have edited."""
    return snap(dissolved(make_valid(parts(shapes), generous)))


def welded(shapes: Shapes) -> Geometry:
    """As `merged`, with the cracks between them closed."""
    if len(shapes) < 2:
        return merged(shapes)
    closed = offset(offset(shapely.simplify(merged(shapes), SEAM_M / 5), SEAM_M), -SEAM_M)
    return snap(shapely.simplify(closed, SEAM_M))


def as_polygons(title: str, shape: Geometry, generous: bool) -> Geometry:
    """A shape that came from Python: itself if it is sound, or else repaired as a layer is."""
    if not isinstance(shape, Geometry):
        raise InputError(f"{title} is no shapely geometry. Join several with shapely.union_all.")
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        raise InputError(f"{title} has a coordinate that is not a number. Redraw it.")
    if shape.geom_type in ("Polygon", "MultiPolygon") and shape.is_valid:
        return shape
    return canonical(make_valid(shape, generous), generous)
