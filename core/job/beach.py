"""A beach lies higher than the water, and so a camera sees less of it."""

from dataclasses import replace

import numpy as np
import shapely

from ..errors import InputError
from ..fleet.fields import require_height, within_view
from ..fleet.uav import Fleet, Uav
from ..options import Options
from ..progress import Progress
from ..site.beach import beach_of
from ..site.site import Site

MOST_RISE_M = 20.0  # above the water. Higher ground is a cliff or a wood, and stays unseen


def over_the_beach(fleet: Fleet, site: Site, options: Options, progress: Progress) -> Fleet:
    """With the height of its top. A UAV holds one height, so that counts along all its path."""
    if not options.beach_m or all(uav.ground_m is not None for uav in fleet):
        return fleet
    if not (beach := beach_of(site.area, site.land, options.beach_m)):
        raise InputError("The survey area holds no beach. Draw it over the shore, and give LAND.")
    if not (terrain := site.terrain):
        raise InputError(
            "Nothing says how high the beach is, and the swath depends on that. Give TERRAIN, or "
            "its highest ground as BEACH_TOP."
        )
    step_m = float(terrain.sides_m.min()) / 2
    places = shapely.get_coordinates(shapely.segmentize(beach, step_m))
    heights_m = np.append(terrain.ground_m(places), np.nan_to_num(terrain.sampled_m(beach)))
    top_m = float(np.ceil(min(float(heights_m.max()), (terrain.water_m or 0) + MOST_RISE_M)))
    progress.note(f"The beach is surveyed for ground up to {top_m:g} m above the sea.")
    return tuple(uav if uav.ground_m is not None else _over(uav, top_m) for uav in fleet)


def _over(uav: Uav, top_m: float) -> Uav:
    """A height that was not stated rises with the ground. Under one that was, the swath narrows."""
    if uav.follows_water:
        return replace(uav, ground_m=top_m, altitude_m=uav.altitude_m + top_m, follows_water=False)
    require_height(raised := replace(uav, ground_m=top_m))
    sensor = uav.sensor.at_height(raised.height_m / uav.height_m)
    return within_view(replace(raised, swath_m=sensor.swath_m, look_m=sensor.look_m), Progress())
