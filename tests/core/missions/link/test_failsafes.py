"""A vehicle that would not come home gets no mission, and is told which parameter to change."""

from dataclasses import replace

import pytest
import shapely
from pymavlink.dialects.v20 import common as mavlink

from coastcover.core import Limits, Options, Progress, UploadOptions, upload_fleet
from coastcover.tests.core.missions.flights import mission, plane, sortie, to_degrees
from coastcover.tests.core.missions.link.simulator import (
    ARDUPILOT,
    FENCE,
    MISSION,
    PX4,
    SOUND,
    Radio,
    Vehicle,
)

ZONE = Limits(no_fly=shapely.Point(500, 150).buffer(50))
AIRFRAMES = {"copter": mavlink.MAV_TYPE_QUADROTOR, "plane": mavlink.MAV_TYPE_FIXED_WING}


def uploaded(kind="copter", flight=None, loss=0.0, **fields):
    vehicle = Vehicle(airframe=AIRFRAMES[kind], **fields)
    flight = flight or (sortie if kind == "copter" else plane)(system_id=1)
    options = UploadOptions(allow_armed=True, timeout_s=2)
    with Radio(vehicle, loss=loss, seed=3) as radio:
        (result,) = upload_fleet([mission(flight, ZONE)], radio.connection, options, Progress())
    assert (result.status == "uploaded") == bool(vehicle.held[MISSION]) == bool(vehicle.held[FENCE])
    return result


@pytest.mark.parametrize(
    ("autopilot", "kind", "name", "value"),
    [
        *((ARDUPILOT, "copter", "BATT_FS_LOW_ACT", value) for value in (1, 4, 5, 7)),
        (ARDUPILOT, "copter", "BATT_FS_CRT_ACT", 1),
        (ARDUPILOT, "copter", "BATT2_FS_LOW_ACT", 1),
        (ARDUPILOT, "copter", "FS_THR_ENABLE", 3),
        (ARDUPILOT, "copter", "FS_GCS_ENABLE", 5),
        (ARDUPILOT, "copter", "FENCE_ACTION", 2),
        (ARDUPILOT, "plane", "BATT_FS_LOW_ACT", 5),
        (ARDUPILOT, "plane", "FS_LONG_ACTN", 2),
        (ARDUPILOT, "plane", "AIRSPEED_MAX", 18),
        (ARDUPILOT, "plane", "ROLL_LIMIT_DEG", 25),
        (PX4, "copter", "COM_LOW_BAT_ACT", 2),
        (PX4, "copter", "NAV_RCL_ACT", 3),
        (PX4, "plane", "NAV_DLL_ACT", 5),
        (PX4, "copter", "GF_ACTION", 4),
    ],
)
def test_a_parameter_that_would_lose_the_uav_bars_the_upload(autopilot, kind, name, value):
    result = uploaded(kind, autopilot=autopilot, parameters={name: value})
    assert (result.status, result.holds) == ("failed", "what it held before")
    assert result.problem.startswith(f"{name} is {value}")


def test_a_copters_land_is_a_planes_return():
    assert uploaded("plane", parameters={"BATT_FS_LOW_ACT": 1}).status == "uploaded"


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"BATT3_FS_LOW_ACT": 1}, "BATT3_FS_LOW_ACT is 1"),
        ({"FS_THR_ENABLE": None}, "did not tell FS_THR_ENABLE"),
        ({"FENCE_TYPE": 6}, "FENCE_RADIUS is 300 m"),
    ],
)
def test_a_third_battery_an_untold_failsafe_and_a_sure_breach_are_refused(parameters, cause):
    assert cause in uploaded(parameters=parameters).problem


def test_lost_packets_hide_no_failsafe():
    assert "FENCE_ACTION is 2" in uploaded(parameters={"FENCE_ACTION": 2}, loss=0.3).problem


def test_a_vehicle_that_tells_no_failsafe_gets_no_mission():
    assert "It did not tell BATT_FS_LOW_ACT" in uploaded(parameters=dict.fromkeys(SOUND)).problem


@pytest.mark.parametrize(
    ("autopilot", "parameters", "endurance_min", "is_barred"),
    [
        (ARDUPILOT, {"BATT_FS_LOW_ACT": 3}, 15, True),
        (ARDUPILOT, {"BATT_FS_LOW_ACT": 3}, 60, False),
        (ARDUPILOT, {"FS_GCS_ENABLE": 3}, 8, True),
        (ARDUPILOT, {"FS_THR_ENABLE": 4}, 8, False),  # FS_OPTIONS lets it fly on
        (PX4, {"COM_LOW_BAT_ACT": 3, "RTL_TYPE": 2}, 15, True),
    ],
)
def test_a_return_along_the_path_must_fit_the_battery(
    autopilot, parameters, endurance_min, is_barred
):
    flight = replace(sortie(system_id=1, endurance_min=endurance_min), options=Options())
    result = uploaded(flight=flight, autopilot=autopilot, parameters=parameters)
    assert ("can outlast the battery" in result.problem) == is_barred == (result.status == "failed")


def test_a_start_that_is_higher_than_planned_bars_the_upload_there_but_not_in_the_office():
    assert "40 m above the sea, and elevation_m is 0" in uploaded(elevation_m=40).problem
    office = tuple(to_degrees([(-5000, 0)])[0])
    assert uploaded(elevation_m=40, home=office).status == "uploaded"
    assert "outside the new fence" in uploaded(home=office, armed=True).problem
