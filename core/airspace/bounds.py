"""Where flights may be, in the user's own shapes and figures."""

from dataclasses import dataclass, field

import shapely
from shapely import Geometry, MultiPolygon

from .no_fly import NoFlyZone

# A way from a start to the airspace stays within a disc, and the land is read as far as that.
APPROACH_OF_DISTANCE = 2.0  # from the area: enough to go round an island that lies between
APPROACH_M = 200.0  # more, so that a start at the area's edge can pass a small no-fly zone
# A crossing of the shore may be this much longer than the shortest: a plane leaves at a slant.
DETOUR, DETOUR_M = 1.5, 20.0


@dataclass(frozen=True, eq=False)
class Bounds:
    """What nobody has given is None or empty, and limits nothing."""

    area: Geometry | None = None  # with its margin
    land: Geometry = field(default_factory=MultiPolygon)  # that may not be overflown
    land_clearance_m: float = 0.0
    no_fly: Geometry = field(default_factory=MultiPolygon)
    no_fly_clearance_m: float = 0.0
    no_fly_zones: tuple[NoFlyZone, ...] = ()
    water: Geometry | None = None  # that is to be seen
    holds_approaches: bool = False  # whether `area` already has a corridor to each start


def approach_disc(start: shapely.Point, area: Geometry) -> Geometry:
    """All that a UAV may cross between its start and the area."""
    return start.buffer(APPROACH_OF_DISTANCE * area.distance(start) + APPROACH_M)
