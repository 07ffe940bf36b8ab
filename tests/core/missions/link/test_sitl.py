"""Against ArduCopter's own simulator. docs/missions.md says how to start one."""

import os
import time

import pytest
import shapely
from pymavlink.dialects.v20 import common as mavlink

from coastcover.core.missions.link.address import parse_address
from coastcover.core.missions.link.link import Link, is_armed
from coastcover.core.missions.link.upload import upload_fleet
from coastcover.core.missions.link.vehicle import find_vehicle
from coastcover.core.missions.options import UploadOptions
from coastcover.core.progress import Progress
from coastcover.core.recordings.recorder import Recorder
from coastcover.core.recordings.tracks import flown_sorties
from coastcover.tests.core.missions.flights import mission, sortie, to_metres

SITL = os.environ.get("COASTCOVER_SITL")
GUIDED, POSITION = 4, mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT


def repeat_until(condition, action, seconds):
    for _ in range(seconds):
        action()
        time.sleep(1)
        if condition():
            return
    pytest.fail("The simulator did not get there.")


@pytest.mark.skipif(not SITL, reason="COASTCOVER_SITL does not name an ArduCopter SITL")
def test_arducopter_flies_the_uploaded_mission_along_the_path():
    address = parse_address(SITL, "COASTCOVER_SITL")
    assert address.place == "127.0.0.1", "This test arms the vehicle: give it a local simulator."
    flight = sortie()
    (result,) = upload_fleet([mission(flight)], SITL, UploadOptions(timeout_s=30), Progress())
    assert (result.status, result.problem) == ("uploaded", "")
    with Link(address, speaks=True) as link:
        vehicle = find_vehicle(link, result.system, 30, Progress())
        assert vehicle.parameter("SIM_SPEEDUP", 5), "This is not a simulator."
        recorder = Recorder(flight.uav.name, vehicle.system, flight.uav)
        link.listeners.append(lambda message: recorder.hear(time.time(), message))

        def order(command, *params):
            params = (*params, *[0] * (7 - len(params)))
            vehicle.send(mavlink.MAVLink_command_long_message(*vehicle.target, command, 0, *params))

        def launch():
            order(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, POSITION, 200_000)
            order(mavlink.MAV_CMD_DO_SET_MODE, 1, GUIDED)
            order(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
            if is_armed(vehicle.heartbeat):
                order(mavlink.MAV_CMD_MISSION_START)

        repeat_until(
            lambda: recorder.armed and vehicle.heartbeat.custom_mode != GUIDED, launch, 120
        )
        repeat_until(lambda: not recorder.armed, lambda: None, 900)
    flown = flown_sorties(recorder, [flight], to_metres, 0)[-1]
    track, path = shapely.LineString(flown.points), shapely.LineString(flight.points)
    assert track.hausdorff_distance(path) < 10
    assert sum(line.length_m for line in flown.lines if line.kind == "survey") > 1300
