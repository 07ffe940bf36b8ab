"""All that is said before an upload."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import shapely

from ....geometry.arrays import Points
from ...mission import Mission, Step
from ...options import ARDUPILOT, PX4
from ..vehicle import RemoteVehicle
from . import ardupilot, px4
from .board import Board

MISPLACED_M = 100.0  # from its planned start; nearer than this, a pilot sees what lies between
METRES_PER_DEGREE = 111_195
MISJUDGED_M = 15.0  # between home's height and the start's: more than a receiver's error
RULES = {ARDUPILOT: (ardupilot.names, ardupilot.warnings), PX4: (px4.names, px4.warnings)}
MAY_LACK = {"OA_TYPE", "MNT_MODE_IN", "TRIG_MODE"}  # small boards are built without them


def preflight(vehicle: RemoteVehicle, mission: Mission, timeout_s: float) -> Iterator[str]:
    if vehicle.autopilot in RULES:
        names, warnings = RULES[vehicle.autopilot]
        board = Board.read(vehicle, names(mission.sortie.uav.aircraft), timeout_s)
        yield from warnings(mission, board)
        if board.fence_vertices and not mission.fence:
            yield (
                f"An old fence of {board.fence_vertices} vertices stays aboard, unchecked "
                "against this mission. Turn FENCE on, or clear it in your ground station."
            )
        if vehicle.has_answered and (unread := [n for n in board.unread if n not in MAY_LACK]):
            yield f"It did not tell {', '.join(unread)}, so check that by hand."
    if position := vehicle.link.positions.get(vehicle.system):
        yield from _misplacement(mission, np.array([position.lon, position.lat]) / 1e7)
    if home := vehicle.told.get("HOME_POSITION"):
        yield from _wrong_home(
            mission, np.array([home.longitude, home.latitude]) / 1e7, home.altitude / 1000
        )


def _seen_from(degrees: Points, mission: Mission, points: Points) -> Points:
    """Points of the mission, in metres east and north of a position."""
    apart_deg = (mission.to_degrees(points) - degrees + 180) % 360 - 180
    return apart_deg * (math.cos(math.radians(degrees[1])), 1) * METRES_PER_DEGREE


def _misplacement(mission: Mission, degrees: Points) -> Iterator[str]:
    """What is wrong with the straight way from where the vehicle is to its mission."""
    from_vehicle = partial(_seen_from, degrees, mission)
    start = from_vehicle(mission.sortie.points[:1])[0]
    if (away_m := math.hypot(*start)) > MISPLACED_M:
        yield f"It is {away_m:.0f} m from the planned start. Its way from there was not planned."
    # A vehicle on the ground takes off where it stands, and heads for the item after that.
    first = next(item for item in mission.items if item.step is not Step.TAKEOFF)
    way = shapely.LineString([(0, 0), from_vehicle(first.point[None])[0]])
    zones = (shapely.Polygon(from_vehicle(p.ring)) for p in mission.fence if not p.inclusion)
    if any(way.intersects(zone) for zone in zones):
        yield "From where it is, its way to the mission crosses a no-fly zone. Move it first."


def _wrong_home(mission: Mission, degrees: Points, height_m: float) -> Iterator[str]:
    from_home, elevation_m = partial(_seen_from, degrees, mission), mission.sortie.uav.elevation_m
    if (away_m := math.hypot(*from_home(mission.items[-1].point[None])[0])) > MISPLACED_M:
        yield f"Its home, where a failsafe goes, is {away_m:.0f} m from the planned start."
    if any(
        shapely.Polygon(from_home(p.ring)).contains(shapely.Point(0, 0)) != p.inclusion
        for p in mission.fence
    ):
        yield "Its home breaks the fence. ArduPilot then does not arm, and PX4 drops that polygon."
    if abs(height_m - elevation_m) > MISJUDGED_M:
        yield (
            f"Its home is {height_m:.0f} m above the sea, and elevation_m is {elevation_m:g}. "
            "Every height counts from home, and is off by as much: correct elevation_m."
        )
