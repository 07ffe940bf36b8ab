"""The fleet fields that a later step takes from the plan's UAVs."""

import math
from dataclasses import replace
from typing import Any

from ....core import Camera, Uav
from ....core.environment.clock import Clock
from ....core.fleet.aircraft import WINGED
from ....core.fleet.catalogue import find_preset, sensor_named
from ....core.fleet.fields import SLACK
from ....core.fleet.optics import MILLIMETRES, SIDES
from ....core.fleet.uav import Fleet
from ...parameters.fleet_fields import FIELDS
from ...parameters.paths_output import CAMERA_FIELDS, PRESET_FIELDS, UAV_FIELDS
from ...parameters.run import Run

Row = dict[str, Any]
Place = tuple[float, float]

LENS = {"sensor", "hfov_deg", "vfov_deg", "pixels_across"}
SPEEDS = {"speed_ms", "max_airspeed_ms"}
MOTION = {*SPEEDS, "vehicle", "turn_radius_m", "climb_ms", "descent_ms", "turn_loss"}
AIRFRAME = {*MOTION, "endurance_min", "max_wind_ms", "sight_m", "sample_hz", "mission_format"}
# What a change of each field puts out of date. A job's heights, range and gimbal stay.
OUTDATES = {
    "aircraft": AIRFRAME | LENS - {"sensor"},
    "sensor": {*LENS, "sample_hz"},
    **dict.fromkeys(MILLIMETRES, LENS - {"sensor", "pixels_across"}),
    "gsd_cm": {"altitude_m"},
    "vehicle": MOTION,
    **dict.fromkeys(SPEEDS, SPEEDS),
}
OF_THE_VIEW = {*CAMERA_FIELDS, *MILLIMETRES, "aircraft", "sensor", "gsd_cm"}
LIMITS = ("endurance_min", "range_m", "max_wind_ms")  # of which more is laxer
SAME_START_M = 5.0
GIMBAL = "GIMBAL"  # among what is planned: the angles of a new UAV's camera


def fields_of_uav(uav: Uav) -> Row:
    """As `PATHS` has them."""
    row = {name: getattr(uav, name) for name in UAV_FIELDS}
    row |= {field: getattr(uav, name) for field, name in PRESET_FIELDS.items()}
    if uav.camera:
        row |= {name: getattr(uav.camera, name) for name in CAMERA_FIELDS}
    row |= {"elevation_m": uav.start_level_m, "unknown_elevation": uav.elevation_m is None}
    return row | {"swath_at_m": uav.altitude_m}


def planned_uavs(fleet: Fleet, older: list[Row], newest: list[Row]) -> dict[str, Row]:
    """Each UAV's fleet fields by its name: as its last sortie has them, or else as the job has."""
    of_job = [fields_of_uav(uav) | {"uav": uav.name} for uav in fleet]
    records = [row for row in newest if row.get("recorded")]
    plans = sorted((row for row in newest if row not in records), key=lambda row: row["sortie"])
    uavs = {row["uav"]: _fleet_fields(row) for row in (*older, *records, *of_job, *plans)}
    for uav in fleet:  # whose paths may begin at a launch site of another height
        uavs[uav.name] |= {"start": uav.start, "elevation_m": uav.elevation_m}
    return {name: {n: v for n, v in row.items() if v is not None} for name, row in uavs.items()}


def planned_pad(run: Run, name: str, start: Place) -> tuple[Place, Place | None]:
    """The pad that the plan laid for this start, with the start. Else the start alone."""
    for uav in run.stored.job.fleet if run.stored else ():
        near_m = min(math.dist(start, at) for at in (uav.start, uav.launch_point or uav.start))
        if uav.launch_point and uav.name.casefold() == name.casefold() and near_m <= SAME_START_M:
            return uav.start, uav.launch_point
    return start, None


def with_plan(run: Run, values: Row, start: tuple[float, float], given: Row) -> Row:
    """A row with its empty fields filled in as planned, but for what a change has outdated.

    `given` are the fields that this run's parameters give. A new UAV gets the plan's parameters.
    """
    known = {name.casefold(): fields for name, fields in run.planned_uavs.items()}
    if not (planned := dict(known.get(values["name"].casefold(), {}))):
        if any("endurance_min" in each for each in known.values()):
            run.progress.warn(
                f"{values['name']} is not in the plan, so it has none of the planned UAVs' limits. "
                "Check its name, or that its own aircraft or endurance_min is filled in."
            )
        levels_m = [each["water_m"] for each in run.planned_uavs.values() if "water_m" in each]
        has_camera = not values.keys().isdisjoint(("aircraft", "hfov_deg", "focal_mm"))
        gimbal = run.planned.get(GIMBAL, {}) if has_camera else {}
        return ({"water_m": max(levels_m)} if levels_m else {}) | gimbal | values
    stated = given | values | _as_catalogued(values)
    changed = {name for name, value in stated.items() if planned.get(name) != value}
    for name in (each for each in LIMITS if stated.get(each, 0) > planned.get(each, math.inf)):
        run.progress.warn(
            f"The plan had {values['name']}'s {name} at {planned[name]:g}, and this run has "
            f"{stated[name]:g}. Unless that has changed, leave it empty."
        )
    planned["swath_m"] = _swath_m(planned, stated, changed)
    outdated = set(given).union(*(OUTDATES.get(name, ()) for name in changed))
    if math.dist(planned.pop("start", (math.inf, 0)), start) > SAME_START_M:
        outdated.add("elevation_m")
    return {
        n: value for n, value in planned.items() if n not in outdated and value is not None
    } | values


def _as_catalogued(values: Row) -> Row:
    """Its aircraft and sensor as the paths spell them."""
    named = {"sensor": sensor_named(values.get("sensor"))}
    if preset := find_preset(values.get("aircraft")):
        named["aircraft"] = preset.aircraft
    return {name: value for name, value in named.items() if value}


def _swath_m(planned: Row, stated: Row, changed: set[str]) -> float | None:
    """Lower is narrower. None leaves it to the camera, unless the plan had narrowed that."""
    if not planned.keys() >= {"swath_m", "altitude_m"}:
        return planned.get("swath_m")
    before_m, now_m = (
        each["altitude_m"] - max(each.get("water_m", 0), each.get("ground_m", -math.inf))
        for each in (planned, planned | stated)
    )
    share = now_m / before_m if min(now_m, before_m) > 0 else 1
    if planned.keys() >= SIDES.keys() and (share != 1 or changed & OF_THE_VIEW):
        camera = Camera(**{name: planned[name] for name in CAMERA_FIELDS if name in planned})
        if SLACK * planned["swath_m"] >= camera.footprint(before_m).swath_m:
            return None
    return float(planned["swath_m"] * min(share, 1))


def _fleet_fields(row: Row) -> Row:
    values = {name: value for name, value in row.items() if name in FIELDS}
    values["altitude_m"] = row.get("swath_at_m")
    if row.get("vehicle") in WINGED and row.get("turn_radius_m") and row.get("speed_ms"):
        # The paths have its radius over the ground, downwind.
        slower = row["speed_ms"] / (row["speed_ms"] + row.get("wind_speed_ms", 0))
        values["turn_radius_m"] = round(row["turn_radius_m"] * slower**2, 6)
    return values


def sailed_on(run: Run, fleet: Fleet, clock: Clock, now_s: float) -> Fleet:
    """A boat that nobody has put in another place has kept the plan's course until this second."""
    if not run.stored:
        return fleet
    job = run.stored.job
    since_s, zero = now_s - job.clock.from_s, job.clock.zero
    since_s += (clock.zero - zero).total_seconds() if clock.zero and zero else 0
    boats = {uav.name: uav for uav in job.fleet if uav.is_under_way}
    return tuple(
        replace(uav, start=boat.later(since_s).start)
        if (boat := boats.get(uav.name)) and math.dist(boat.start, uav.start) <= SAME_START_M
        else uav
        for uav in fleet
    )
