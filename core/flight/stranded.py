"""What a crew is to do with a UAV for which a replan finds no path."""

import numpy as np
import shapely
from shapely import Geometry, Point

from ..errors import UavError
from ..options import Options
from ..polygons import collect, parts
from ..region import Site


def advice_for(error: UavError, site: Site, options: Options) -> str:
    if not error.uav.airborne:
        return f"{error.complaint} Keep it on the ground."
    here = Point(error.uav.position)
    reason = error.complaint.partition(". ")[0].rstrip(".")
    action = "hold it where it is, and recover it by hand or from a boat. Do not let it return "
    action += "by itself: it would fly straight home"
    if site.no_fly.intersects(here):
        action = f"fly it out of the no-fly zone by hand, {_way(here, site.no_fly.boundary)}"
    elif not (shore := site.land - site.no_fly.buffer(options.clearance_m)).is_empty:
        clear = [
            p for p in parts(shore) if not shapely.shortest_line(here, p).intersects(site.no_fly)
        ]
        if clear:
            action += f". The nearest land is {_way(here, collect(clear))}"
    return f"{reason}. Take control of it: {action}."


def _way(here: Point, goal: Geometry) -> str:
    east, north = np.diff(shapely.get_coordinates(shapely.shortest_line(here, goal)), axis=0)[0]
    bearing_deg = np.degrees(np.arctan2(east, north)) % 360
    return f"{np.hypot(east, north):,.0f} m away on a bearing of {bearing_deg:03.0f}°"
