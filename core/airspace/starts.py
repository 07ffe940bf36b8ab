"""What a start must be: on ground of known height, and clear of no-fly zones all the way up."""

from dataclasses import replace

import numpy as np
from shapely import Point

from ..fleet import Uav
from ..fleet.errors import UavError
from ..fleet.fields import LEAST_HEIGHT_M
from ..progress import Progress
from .approach import EDGE_GAP_M
from .band import Band
from .region import Region
from .volumes import HIGH_GROUND, UNKNOWN_GROUND, Volumes


def on_the_ground(uav: Uav, volumes: Volumes, progress: Progress) -> Uav:
    """A start ashore takes its elevation from the terrain, unless the fleet states one."""
    terrain, options, at = volumes.terrain, volumes.options, np.array([uav.start])
    if not terrain:
        return uav
    if uav.altitude_m < options.terrain_clearance_m:
        raise UavError(
            uav,
            f"it flies {uav.altitude_m:g} m above the sea, and the sea is ground too. Fly higher, "
            f"or lower TERRAIN_CLEARANCE from {options.terrain_clearance_m:g} m.",
        )
    ground_m = round(float(terrain.elevations_m(at)[0]), 1)
    is_afloat = not (volumes.land.is_empty or volumes.land.intersects(Point(uav.start)))
    if is_afloat or np.isnan(ground_m):
        return uav
    # Missions count heights from the start, so an error in it shifts the whole flight.
    elevation_m, doubt_m = uav.elevation_m or ground_m, options.vertical_clearance_m
    if abs(elevation_m - ground_m) > doubt_m:
        progress.warn(
            f"{uav.label}: elevation_m is {elevation_m:g}, and the terrain has {ground_m:g} m "
            "there. If elevation_m is wrong, the whole flight is that much too high or too low."
        )
    elif not uav.elevation_m and terrain.relief_m(at)[0] > doubt_m:
        progress.warn(
            f"{uav.label} starts on steep ground, where the terrain's {ground_m:g} m may be well "
            "off, and the whole flight with it. Measure that height, and fill in elevation_m."
        )
    if uav.altitude_m < (least_m := elevation_m + max(options.terrain_clearance_m, LEAST_HEIGHT_M)):
        raise UavError(
            uav,
            f"the start is {elevation_m:g} m above the sea, and altitude_m counts from the sea "
            f"too. Raise that to {np.ceil(least_m):.0f} or more, or start lower down.",
        )
    return replace(uav, elevation_m=elevation_m)


def require_clear(uav: Uav, own: Region, volumes: Volumes) -> None:
    """`own` is the region at the UAV's heights, which it must first climb to."""
    for name, at in (("start", uav.start), ("present position", uav.position)):
        point = Point(at)
        if not own.no_fly.is_empty and own.no_fly.distance(point) <= 2 * EDGE_GAP_M:
            raise _inside(uav, name, point, own, volumes)
    start, climb = Point(uav.start), Band(uav.elevation_m, uav.altitude_m)
    for zone in volumes.active:
        if (short_m := own.clearance_m + 1 - volumes.barred(zone, climb).distance(start)) > 0:
            depth_m = zone.shape.boundary.distance(start) * zone.shape.contains(start)
            raise UavError(
                uav,
                f"it would climb and land through a no-fly zone or its clearance [{zone.name}], "
                f"which reaches {zone.heights}. Move the start at least "
                f"{np.ceil(depth_m + short_m):.0f} m.",
            )


def _inside(uav: Uav, name: str, point: Point, own: Region, volumes: Volumes) -> UavError:
    zones = own.bounds.named(point, 1.1 * own.clearance_m + 1)
    move = f"Move it at least {np.ceil(own.no_fly.boundary.distance(point) + 2 * EDGE_GAP_M):.0f} m"
    if UNKNOWN_GROUND in zones:
        return UavError(
            uav,
            f"the {name} is on or by {UNKNOWN_GROUND}. {move}, fill the raster's holes, or choose "
            "one that covers it.",
        )
    if HIGH_GROUND in zones:
        return UavError(
            uav,
            f"the {name} is too near ground that it cannot clear by "
            f"{volumes.options.terrain_clearance_m:g} m at an altitude of {uav.altitude_m:g} m. "
            f"{move}, or fly higher.",
        )
    return UavError(uav, f"the {name} is inside a no-fly zone or its clearance{zones}. {move}.")
