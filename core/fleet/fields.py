"""UAVs from what their user states, with all that follows from that."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..progress import Progress
from .aircraft import VEHICLES
from .optics import with_camera
from .presets import with_preset
from .uav import Fleet, Uav

LEAST_HEIGHT_M = 5.0  # of the survey above the start, which autopilots take heights from
SLACK = 1.01  # figures that users copy from the footprint's table are rounded
POSITIVE = ("swath_m", "altitude_m", "speed_ms")
OPTIONAL = (
    "share",
    "area_m2",
    "sample_hz",
    "endurance_min",
    "range_m",
    "turn_radius_m",
    "max_airspeed_ms",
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
    if uav.altitude_m < uav.elevation_m + LEAST_HEIGHT_M:
        raise InputError(
            f"{uav.label}: altitude_m is {uav.altitude_m:g} and elevation_m is "
            f"{uav.elevation_m:g}. Both are above the sea: raise altitude_m to "
            f"{uav.elevation_m + LEAST_HEIGHT_M:g} or more"
            + ("." if "altitude_m" in values or "gsd_cm" not in values else ", by a larger gsd_cm.")
        )
    return _completed(uav, progress)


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
    return tuple(_completed(uav, progress) for uav in uavs)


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
    if uav.altitude_m <= uav.elevation_m:
        raise InputError(
            f"{uav.label}: altitude_m is not above elevation_m. Both are above the sea."
        )


def within_view(uav: Uav, progress: Progress) -> Uav:
    """A camera sets the swath. One that is stated too may only be narrower."""
    if not (camera := uav.camera):
        return uav
    try:
        footprint = camera.footprint(uav.altitude_m)
    except InputError as error:
        raise InputError(f"{uav.label}: {error}") from None
    widest_m = round(footprint.swath_m, 3)
    stated_m = uav.swath_m or math.inf
    if widest_m * SLACK < stated_m < math.inf:
        progress.warn(
            f"{uav.label}: swath_m is {uav.swath_m:g}, but its camera sees only {widest_m:.1f} m "
            f"from {uav.altitude_m:g} m. That is what counts."
        )
    return replace(uav, swath_m=min(stated_m, widest_m), look_m=footprint.look_m)
