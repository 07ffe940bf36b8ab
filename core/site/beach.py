"""The land beside the water, where that is to be seen too."""

import shapely
from shapely import Geometry

from ..geometry.polygons import collect, near, parts

TOLERANCE = 0.01  # of its width: GEOS is slow to buffer a finer shore


def beach_of(area: Geometry, land: Geometry, width_m: float) -> Geometry:
    """Within the area. The edge of a land layer that is cut off there is no shore."""
    if not width_m:
        return collect([])
    water = shapely.simplify(parts(area - land), TOLERANCE * width_m)
    beside = shapely.union_all(shapely.buffer(water, width_m, quad_segs=6))
    return collect(collect(near(land, area, 1) & area) & beside)


def with_beach(area: Geometry, land: Geometry, width_m: float) -> Geometry:
    """The water of an area, and so much of its land."""
    return area - (collect(land - beach_of(area, land, width_m).buffer(1e-4)) if width_m else land)
