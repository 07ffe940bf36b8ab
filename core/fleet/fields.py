"""UAVs from what their user states, with all that follows from that."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ..errors import InputError
from ..progress import Progress
from .aircraft import VEHICLES
from .errors import UavError
from .optics import with_camera
from .presets import with_preset
from .uav import Fleet, Uav

LEAST_HEIGHT_M = 5.0  # of the survey above the start, which autopilots take heights from
ONE_DECK_M = 8.0
SLACK = 1.01  # figures that users copy from the footprint's table are rounded
POSITIVE = ("swath_m", "altitude_m", "speed_ms", "climb_ms", "descent_ms")
OPTIONAL = (
    "share",
    "area_m2",
    "sample_hz",
    "endurance_min",
    "range_m",
    "turn_radius_m",
    "max_airspeed_ms",
    "turn_loss",
    "charge_min",
    "sight_m",
    "boat_speed_ms",
)


def uav_from_fields(
    values: dict[str, Any],
    start: tuple[float, float],
    source: str = "",
    progress: Progress | None = None,
) -> Uav:
    """A UAV from the fields of a fleet layer: a name, and a swath, a camera or an aircraft.

    >>> uav_from_fields({"name": "Tern", "hfov_deg": 70, "vfov_deg": 55}, (0, 0)).swath_m
    104.113
    """
    progress = progress or Progress()
    label = Uav(values["name"], start, math.inf, source=source).label
    rest = uav_arguments(values, label, progress)
    uav = Uav(start=start, source=source, swath_m=rest.pop("swath_m", math.inf), **rest)
    if "altitude_m" not in values:  # the default, and a pixel's height, count from the water
        if uav.altitude_m < LEAST_HEIGHT_M:
            raise UavError(
                uav,
                f"it would fly {uav.altitude_m:.2g} m above the water. Raise that to "
                f"{LEAST_HEIGHT_M:g} m or more, by a larger gsd_cm.",
            )
        uav = replace(uav, follows_water=True)
        if uav.water_m is not None or uav.ground_m is not None:
            uav = over_water(uav, uav.water_m)
    if not uav.follows_water:  # else a lake that only the terrain tells of may still lift it
        require_height(uav)
    return _completed(uav, progress)


def over_water(uav: Uav, water_m: float | None) -> Uav:
    """With the level of the water that it surveys."""
    rise_m = replace(uav, water_m=water_m).surface_m * uav.follows_water
    return replace(uav, water_m=water_m, altitude_m=uav.altitude_m + rise_m, follows_water=False)


def require_height(uav: Uav) -> None:
    """Autopilots count heights from the start, and a camera its swath from the water."""
    is_start = uav.start_level_m >= uav.water_level_m and uav.elevation_m is not None
    place, level_m = ("start", uav.start_level_m) if is_start else ("water", uav.water_level_m)
    if uav.surface_m > level_m:
        place, level_m = "top of the beach", uav.surface_m
    if uav.altitude_m < level_m + LEAST_HEIGHT_M:
        raise UavError(
            uav,
            f"altitude_m is {uav.altitude_m:g}, and the {place} is {level_m:g} m above the sea. "
            f"Both count from the sea: raise altitude_m to {level_m + LEAST_HEIGHT_M:g} or more.",
        )


def uav_arguments(values: dict[str, Any], label: str, progress: Progress) -> dict[str, Any]:
    """Fields as a Uav takes them: with the aircraft's figures, a camera, and the pixel's height."""
    try:
        return with_camera(with_preset(values, label, progress), label, progress)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def complete_fleet(fleet: Iterable[Uav], progress: Progress) -> Fleet:
    """UAVs that were made in Python get what those of a layer get, or an error."""
    uavs = tuple(fleet)
    if not uavs:
        raise InputError("The fleet is empty. Add a point at each UAV's start.")
    for name, count in Counter(uav.name for uav in uavs).items():
        if count > 1:
            raise InputError(f'{count} UAVs are named "{name}". Give each its own name.')
    uavs = tuple(_completed(uav, progress) for uav in uavs)
    for ashore, aboard in product(uavs, (uav for uav in uavs if uav.is_on_a_boat)):
        if not ashore.is_on_a_boat and math.dist(ashore.start, aboard.start) < ONE_DECK_M:
            raise InputError(
                f"{ashore.label} starts where {aboard.name} does, which is on a boat. Give it the "
                "same boat_speed_ms and boat_course_deg, or a start of its own."
            )
    return uavs


def _completed(uav: Uav, progress: Progress) -> Uav:
    uav = within_view(uav, progress)
    _require_possible(uav)
    x, y = map(float, uav.start)
    radius_m = uav.turn_radius_m or uav.aircraft.usual_turn_radius_m
    top_ms = uav.sensor.top_speed_ms
    if uav.sample_hz and top_ms and uav.speed_ms > top_ms * SLACK:
        progress.warn(
            f"{uav.label}: at {uav.speed_ms:g} m/s it is too fast for its sensor, and leaves "
            f"unseen water between pictures. Fly at {top_ms:.3g} m/s or less, fly higher, or "
            f"raise sample_hz to {uav.sample_hz * uav.speed_ms / top_ms:.3g}."
        )
    if airborne := uav.airborne:
        east, north = map(float, airborne.position)
        uav = replace(uav, airborne=replace(airborne, position=(east, north)))
    return replace(uav, start=(x, y), turn_radius_m=radius_m)


def _require_possible(uav: Uav) -> None:
    if uav.vehicle not in VEHICLES:
        raise InputError(f'{uav.label}: vehicle is "{uav.vehicle}". Use {", ".join(VEHICLES)}.')
    if np.shape(uav.start) != (2,) or not np.isfinite(uav.start).all():
        raise InputError(f"{uav.label}: start is {uav.start}. Give (east, north), in metres.")
    for name in (*POSITIVE, *(name for name in OPTIONAL if getattr(uav, name))):
        if not 0 < getattr(uav, name) < math.inf:
            raise InputError(f"{uav.label}: {name} is {getattr(uav, name)}. Give a number above 0.")
    if uav.batteries is not None and not (uav.batteries >= 1 and uav.batteries % 1 == 0):
        raise InputError(f"{uav.label}: batteries is {uav.batteries}. Give a whole number from 1.")
    if uav.altitude_m <= max(uav.start_level_m, uav.surface_m) and not uav.follows_water:
        raise InputError(
            f"{uav.label}: altitude_m is not above elevation_m and water_m. All are above the sea."
        )
    if uav.is_on_a_boat and not uav.aircraft.hovers:
        raise InputError(f"{uav.label}: a plane cannot land on a boat. Start it from the shore.")
    if (
        (uav.boat_course_deg is None)
        if uav.is_under_way
        else (uav.boat_course_deg and not uav.is_on_a_boat)
    ):
        raise InputError(
            f"{uav.label}: a boat under way needs both boat_speed_ms and boat_course_deg. Fill in "
            "the other, or give a speed of 0 for one that lies still."
        )
    if uav.is_under_way and uav.range_m and not uav.endurance_min:
        raise InputError(
            f"{uav.label}: to stay in range of a boat under way, it needs an endurance_min."
        )


def within_view(uav: Uav, progress: Progress) -> Uav:
    """A camera sets the swath. One that is stated too may only be narrower."""
    if not (camera := uav.camera):
        return uav
    try:
        footprint = camera.footprint(uav.height_m)
    except InputError as error:
        raise InputError(f"{uav.label}: {error}") from None
    widest_m = round(footprint.swath_m, 3)
    stated_m = uav.swath_m or math.inf
    if widest_m * SLACK < stated_m < math.inf:
        progress.warn(
            f"{uav.label}: swath_m is {uav.swath_m:g}, but its camera sees only {widest_m:.1f} m "
            f"from {uav.height_m:g} m. That is what counts."
        )
    return replace(uav, swath_m=min(stated_m, widest_m), look_m=footprint.look_m)
