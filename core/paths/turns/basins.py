"""Choosing the basin in which a wing works: water with room to turn, that it can get to."""

import numpy as np
import shapely

from ...airspace.access import Launch
from ...airspace.approach import Approach
from ...airspace.region import Region
from ...airspace.router import Router
from ...fleet.errors import UavError
from ...fleet.performance import Performance
from ...geometry.arrays import Points, Shapes
from ...geometry.polygons import offset, parts
from ...progress import Progress
from .fixed_wing import FixedWing
from .portals import Base
from .terminal import Terminal
from .turning_room import ROOM_OF_RADIUS, TurningRoom

RADIUS_MARGIN = 1.005  # so that the turns still fit after reprojection and rounding
WORTH_LEAVING = 2.0  # a wing leaves the basin at its start for one that is this many times larger
BASINS_TRIED = 3  # each costs a search for portals, and smaller ones hold little water


def enter_basin(
    launch: Launch, performance: Performance, region: Region, others: Points, progress: Progress
) -> tuple[FixedWing, Terminal, Terminal]:
    """The wing in its basin, with its terminals from its position and from its start.

    `others` holds where the other UAVs of its airspace come into that.
    """
    uav, radius_m = performance.uav, RADIUS_MARGIN * performance.turn_radius_m

    def terminal(approach: Approach, straight_m: float, room: TurningRoom) -> Terminal:
        base = Base(uav, approach, launch.router, region, radius_m, straight_m, progress)
        return Terminal(approach.way[-1], base.portals(room))

    basins = parts(offset(launch.router.space, -ROOM_OF_RADIUS * radius_m))
    if not len(basins):
        raise no_room(performance, "anywhere in its airspace")
    for basin in _in_order_of_merit(basins, np.vstack([launch.way_home[-1:], others]), radius_m):
        room = TurningRoom(launch.router, Router(basin), radius_m, progress)
        entry = home = terminal(launch.from_start, performance.slope_m, room)
        if home.portals and uav.airborne:
            entry = terminal(launch.from_position, 0, room)
        if entry.portals:
            return FixedWing(performance, room, progress), entry, home
    raise no_room(performance, "on any line from where it starts")


def no_room(performance: Performance, where: str) -> UavError:
    return UavError(
        performance.uav,
        f"there is no room for a turn of {RADIUS_MARGIN * performance.turn_radius_m:.0f} m radius "
        f"{where}. Move the start to open water, raise the margin, or lower turn_radius_m.",
    )


def _in_order_of_merit(basins: Shapes, entries: Points, radius_m: float) -> Shapes:
    """Those with much more to do, the most first, then that at the first entry, the wing's own."""
    sizes_m2 = shapely.area(shapely.buffer(basins, radius_m, quad_segs=2))
    nearest, *theirs = shapely.STRtree(basins).nearest(shapely.points(entries)).tolist()
    sizes_m2 /= 1 + np.bincount(np.array(theirs, int), minlength=len(basins))
    largest = np.argsort(-sizes_m2, kind="stable")[:BASINS_TRIED]
    larger = sizes_m2[largest] > WORTH_LEAVING * sizes_m2[nearest]
    return basins[list(dict.fromkeys([*largest[larger], nearest, *largest]))]
