"""A mission as MAVLink commands, in the way that each autopilot wants them."""

import math
from dataclasses import dataclass
from enum import IntEnum

from ..fleet import Aircraft
from .mission import LONGEST_LEAD_M, Item, Mission, Step, Trigger
from .options import ARDUPILOT, AUTOPILOTS, PX4

MAX_COMMANDS = 65_535  # the protocol counts in 16 bits
TYPICAL_CAPACITY = {ARDUPILOT: 650, PX4: 500}
ABOVE_SEA, NO_POSITION, ABOVE_HOME = 0, 2, 3  # MAV_FRAME
AIRSPEED, GROUND_SPEED, UNCHANGED = 0, 1, -1
MAVLINK_TARGETING = 2  # MAV_MOUNT_MODE
CLIMB_PITCH_DEG = 15


class Code(IntEnum):
    """MAV_CMD. Files need these too, and must not need pymavlink."""

    WAYPOINT = 16
    LAND = 21
    TAKEOFF = 22
    LOITER_TO_ALT = 31
    VTOL_TAKEOFF = 84
    VTOL_LAND = 85
    CHANGE_SPEED = 178
    LAND_START = 189
    MOUNT_CONTROL = 205
    TRIGGER_DISTANCE = 206
    START_CAPTURE = 2000
    STOP_CAPTURE = 2001
    FENCE_INCLUSION = 5001
    FENCE_EXCLUSION = 5002


@dataclass(frozen=True)
class Command:
    code: int
    params: tuple[float, float, float, float] = (0, 0, 0, 0)
    frame: int = NO_POSITION
    latitude: float = 0.0
    longitude: float = 0.0
    z: float = 0.0


def home(mission: Mission) -> Command:
    ((longitude, latitude),) = mission.degrees(mission.items[-1:])
    elevation_m = mission.sortie.uav.elevation_m
    return Command(
        Code.WAYPOINT, frame=ABOVE_SEA, latitude=latitude, longitude=longitude, z=elevation_m
    )


def flight_commands(mission: Mission, autopilot: str) -> list[Command]:
    """All but the home item. Refuses a mission that is too long."""
    uav = mission.sortie.uav
    commands: list[Command] = []
    # A UAV in the air may still be taking pictures for its last mission.
    camera = False if mission.items[0].step is Step.TAKEOFF else None
    for item, (longitude, latitude) in zip(
        mission.items, mission.degrees(mission.items), strict=True
    ):
        # ArduPlane refuses to arm with this marker unless RTL_AUTOLAND is set.
        if autopilot == PX4 and item.step in (Step.APPROACH, Step.ORBIT):
            commands.append(Command(Code.LAND_START))
        code, params = _movement(item, uav.aircraft, autopilot)
        commands.append(Command(code, params, ABOVE_HOME, latitude, longitude, item.height_m))
        if item is mission.items[0]:
            measure = AIRSPEED if uav.aircraft.has_wings else GROUND_SPEED
            commands.append(Command(Code.CHANGE_SPEED, (measure, uav.speed_ms, UNCHANGED, 0)))
            commands.append(
                Command(Code.MOUNT_CONTROL, (*mission.gimbal_deg, 0), z=MAVLINK_TARGETING)
            )
        if mission.trigger and item.camera != camera:
            camera = item.camera
            commands.append(_camera(mission.trigger, camera))
    count = len(commands) + (autopilot == ARDUPILOT)
    mission.require_room(count, MAX_COMMANDS, "a MAVLink mission")
    return commands


def fence_commands(mission: Mission) -> list[Command]:
    return [
        Command(
            Code.FENCE_INCLUSION if polygon.inclusion else Code.FENCE_EXCLUSION,
            (len(polygon.ring), 0, 0, 0),
            ABOVE_SEA,
            latitude,
            longitude,
        )
        for polygon in mission.fence
        for longitude, latitude in mission.to_degrees(polygon.ring).tolist()
    ]


def capacity_warning(mission: Mission, commands: list[Command], autopilot: str) -> str | None:
    """For a file, which cannot ask the vehicle. A user who sets a limit knows the board."""
    typical = TYPICAL_CAPACITY[autopilot]
    if mission.max_items or len(commands) < typical:
        return None
    return (
        f"{mission.title} has {len(commands)} items, and many {AUTOPILOTS[autopilot]} boards hold "
        f"about {typical}. If yours does, plan again with MAX_ITEMS at {typical}."
    )


def _movement(
    item: Item, aircraft: Aircraft, autopilot: str
) -> tuple[Code, tuple[float, float, float, float]]:
    yaw = math.nan if autopilot == PX4 else 0  # PX4 takes 0 for north, and NaN for "ahead"
    if item.step is Step.TAKEOFF:
        pitch_deg = 0 if aircraft.hovers else CLIMB_PITCH_DEG
        return Code.VTOL_TAKEOFF if aircraft.transitions else Code.TAKEOFF, (pitch_deg, 0, 0, yaw)
    if item.step is Step.LAND:
        return Code.VTOL_LAND if aircraft.transitions else Code.LAND, (0, 0, 0, yaw)
    if item.step is Step.ORBIT:
        return Code.LOITER_TO_ALT, (1, item.radius_m, 0, 1)  # leave facing home, on the tangent
    return Code.WAYPOINT, (0, min(round(item.radius_m), LONGEST_LEAD_M), 0, yaw)


def _camera(trigger: Trigger, on: bool) -> Command:
    if not trigger.by_time:
        return Command(Code.TRIGGER_DISTANCE, (trigger.spacing_m, 0, 1, 0) if on else (0, 0, 0, 0))
    if on:
        return Command(Code.START_CAPTURE, (0, trigger.interval_s, 0, 0))
    return Command(Code.STOP_CAPTURE)
