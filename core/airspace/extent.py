"""How much of a site is surveyed, and how far beyond it a UAV may fly."""

import shapely
from shapely import Geometry

from ..errors import InputError
from ..geometry.polygons import collect, near, parts
from ..options import Options

WAY_ROUND_M = 3000.0  # beyond the area's convex hull: room to round a headland between two patches
STRIP_TOLERANCE = 0.002  # of the strip's width: GEOS is slow to buffer a finer shore that far


def open_to_transits(area: Geometry, options: Options) -> Geometry:
    """Where a UAV may be, before the margin is added and the obstacles are taken out."""
    return area.convex_hull.buffer(WAY_ROUND_M, quad_segs=4) if options.transit_outside else area


def to_survey(water: Geometry, land: Geometry, options: Options) -> Geometry:
    """All of the water, or its strip along the shore."""
    width_m = options.shore_strip_m
    if not width_m or water.is_empty:
        return water
    shores = shapely.simplify(parts(near(land, water, width_m)), STRIP_TOLERANCE * width_m)
    strip = collect(water & shapely.union_all(shapely.buffer(shores, width_m, quad_segs=12)))
    if strip.is_empty:
        raise InputError(
            f"No water of the survey area lies within {width_m:g} m of land. Give the land along "
            "it, widen SHORE_STRIP, or set that to 0 to survey all the water."
        )
    return strip
