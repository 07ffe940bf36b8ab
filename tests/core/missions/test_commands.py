import math
from dataclasses import replace

import pytest

from coastcover.core.errors import InputError
from coastcover.core.fleet.camera import Camera
from coastcover.core.missions.commands import Code, flight_commands
from coastcover.core.options import Options
from coastcover.core.trajectory.sortie import ITEMS_PER_SORTIE, ITEMS_PER_SURVEY_RUN
from coastcover.tests.core.missions.flights import LANES, mission, plane, sortie, to_metres, zigzag

RETURN_TO_LAUNCH = 20


def place(command):
    return to_metres([(command.longitude, command.latitude)])[0]


def codes(commands):
    return [command.code for command in commands]


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
@pytest.mark.parametrize(
    ("flight", "takeoff", "landing", "speed_type"),
    [(sortie(), 22, 21, 1), (plane(), 22, 21, 0), (plane(vehicle="vtol"), 84, 85, 0)],
)
def test_each_vehicle_gets_its_own_takeoff_speed_and_landing(
    flight, takeoff, landing, speed_type, autopilot
):
    commands = flight_commands(mission(flight), autopilot, repeats=False)
    assert (commands[0].code, commands[-1].code) == (takeoff, landing)
    assert (commands[1].code, *commands[1].params[:2]) == (178, speed_type, flight.uav.speed_ms)
    assert RETURN_TO_LAUNCH not in codes(commands)
    assert {c.frame for c in commands if c.latitude} == {3}
    assert {c.frame for c in commands if not c.latitude} == {2}
    allowance = ITEMS_PER_SORTIE + 2 * ITEMS_PER_SURVEY_RUN
    assert len(commands) + 1 <= len(flight.points) + allowance


def test_only_px4_gets_a_landing_marker_and_a_waypoint_comes_between_it_and_the_landing():
    assert codes(flight_commands(mission(plane()), "px4"))[-3:] == [189, 16, 21]
    assert 189 not in codes(flight_commands(mission(plane()), "ardupilot"))


@pytest.mark.parametrize("flight", [sortie(), plane(), plane(vehicle="vtol")])
@pytest.mark.parametrize("trigger", ["distance", "time"])
def test_px4_gets_no_value_in_a_parameter_that_it_does_not_use(flight, trigger):
    unused = {16: "3", 21: "3", 22: "23", 84: "123", 85: "123", 178: "4", 189: "1234", 2001: "234"}
    for command in flight_commands(mission(flight, trigger=trigger), "px4"):
        assert not any(command.params[int(n) - 1] for n in unused.get(command.code, ""))


def test_a_px4_copter_faces_ahead_and_not_north():
    commands = flight_commands(mission(), "px4")
    assert all(math.isnan(command.params[3]) for command in commands if command.latitude)


def test_the_gimbal_gets_the_cameras_angles():
    commands = flight_commands(mission(sortie(camera=Camera(60, 40, -45, 0, 90))), "ardupilot")
    assert (commands[2].code, *commands[2].params[:3], commands[2].z) == (205, -45, 0, 90, 2)


@pytest.mark.parametrize(
    ("trigger", "expected"),
    [
        ("distance", [(206, 20, 0), (206, 0, 0)] * 2),
        ("time", [(2000, 0, 2), (2001, 0, 0)] * 2),
        ("none", []),
    ],
)
def test_the_camera_is_switched_once_for_each_survey_run(trigger, expected):
    commands = flight_commands(mission(trigger=trigger), "px4")
    assert [(c.code, *c.params[:2]) for c in commands if c.code in (206, 2000, 2001)] == expected


def test_a_uav_in_the_air_stops_the_pictures_of_its_last_mission():
    commands = flight_commands(mission(sortie(LANES[3:], in_the_air=True)), "ardupilot")
    assert (commands[3].code, commands[3].params[0]) == (Code.TRIGGER_DISTANCE, 0)


def test_ardupilot_is_told_speed_gimbal_and_camera_again_at_the_start_of_each_lane():
    commands = flight_commands(mission(), "ardupilot")
    for lane in [(200, 0), (600, 0), (900, 300)]:
        at = max(n for n, c in enumerate(commands) if math.dist(place(c), lane) < 0.01)
        assert [(c.code, c.params[c.code == 178]) for c in commands[at + 1 : at + 4]] == [
            (178, 10),
            (1000, -90),
            (206, 20),
        ]


def test_the_repeats_are_thinned_to_fit_the_limit():
    counts = [
        len(flight_commands(mission(zigzag(200), max_items=n), "ardupilot")) for n in (0, 218)
    ]
    assert counts == [243, 217]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [({}, [10, 8, 4]), ({"max_airspeed_ms": 14.0}, [10, 8]), ({"max_airspeed_ms": 16.0}, [10])],
)
def test_a_copter_is_told_the_ground_speed_that_the_wind_leaves_it(fields, expected):
    """Down a wind of 6 m/s, across it, and up it."""
    way = [(0, 0), (900, 0), (900, 900), (0, 900), (0, 0)]
    flight = sortie((("survey", 100, way),), **fields)
    flight = replace(flight, options=Options(wind_speed_ms=6, wind_from_deg=270))
    told = [c.params[1] for c in flight_commands(mission(flight), "px4") if c.code == 178]
    assert list(dict.fromkeys(told)) == expected


def test_a_px4_plane_is_sent_no_higher_than_it_can_have_climbed():
    heights_m = [c.z for c in flight_commands(mission(plane()), "px4") if c.code == 16]
    assert heights_m[:2] == pytest.approx([500 / 20 * 2.5, 100])


def test_a_mission_over_the_limit_is_refused_with_the_remedy():
    assert len(flight_commands(mission(zigzag(94), max_items=100), "ardupilot")) == 99
    with pytest.raises(InputError, match=r"needs 101 items.*MAX_ITEMS at 100"):
        flight_commands(mission(zigzag(95), max_items=100), "ardupilot")
