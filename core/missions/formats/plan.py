"""QGroundControl's `.plan`."""

import json
import math
from typing import Any

from ...progress import Progress
from ..commands import ABOVE_HOME, Command, file_warnings, flight_commands, home
from ..mission import Mission
from ..options import ARDUPILOT, PX4, ExportOptions

FIRMWARE_TYPES = {ARDUPILOT: 3, PX4: 12}  # MAV_AUTOPILOT
VEHICLE_TYPES = {"plane": 1, "copter": 2, "vtol": 20}  # MAV_TYPE
RELATIVE = 1  # QGroundControl's altitude mode
DECIMALS = 8  # of a degree: a millimetre


def write(mission: Mission, options: ExportOptions, progress: Progress) -> dict[str, bytes]:
    uav, start = mission.sortie.uav, home(mission)
    commands = flight_commands(mission, options.autopilot)
    for warning in file_warnings(mission, commands, options.autopilot):
        progress.warn(warning)
    polygons = [
        {
            "inclusion": polygon.inclusion,
            "polygon": mission.to_degrees(polygon.ring)[:, ::-1].round(DECIMALS).tolist(),
            "version": 1,
        }
        for polygon in mission.fence
    ]
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "CoastCover",
        "mission": {
            "version": 2,
            "firmwareType": FIRMWARE_TYPES[options.autopilot],
            "vehicleType": VEHICLE_TYPES[uav.vehicle],
            "globalPlanAltitudeMode": RELATIVE,
            "cruiseSpeed": uav.speed_ms,
            "hoverSpeed": uav.speed_ms,
            "plannedHomePosition": _numbers(start.latitude, start.longitude, start.z),
            "items": [_item(number, command) for number, command in enumerate(commands, 1)],
        },
        "geoFence": {"version": 2, "circles": [], "polygons": polygons},
        "rallyPoints": {"version": 2, "points": []},
    }
    return {".plan": json.dumps(plan, indent=1, allow_nan=False, default=float).encode()}


def _item(number: int, command: Command) -> dict[str, Any]:
    params = _numbers(*command.params, command.latitude, command.longitude, command.z)
    item = {
        "type": "SimpleItem",
        "autoContinue": True,
        "command": int(command.code),
        "doJumpId": number,
        "frame": command.frame,
        "params": params,
    }
    if command.frame == ABOVE_HOME:
        item |= {"Altitude": params[-1], "AltitudeMode": RELATIVE, "AMSLAltAboveTerrain": None}
    return item


def _numbers(*values: float) -> list[float | None]:
    return [None if math.isnan(value) else round(value, DECIMALS) for value in values]
