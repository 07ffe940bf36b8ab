import numpy as np
import pytest
import shapely
from pymavlink.dialects.v20 import common as mavlink

from coastcover.core.errors import InputError
from coastcover.core.progress import Progress
from coastcover.core.recordings.recorder import Recorders
from coastcover.core.recordings.tracks import flown_sorties
from coastcover.tests.core.missions.flights import sortie, to_degrees, to_metres

NOON_S = 1_750_000_000


def beat(armed):
    return mavlink.MAVLink_heartbeat_message(2, 3, 128 * armed, 0, 3, 3)


def fix(clock_s, east, north, height_m=100):
    longitude, latitude = np.rint(to_degrees([(east, north)])[0] * 1e7).astype(int).tolist()
    heights = (1000 * height_m + 7000, 1000 * height_m)
    return mavlink.MAVLink_global_position_int_message(
        round(1000 * clock_s), latitude, longitude, *heights, 0, 0, 0, 0
    )


def along(start, end, from_s=0, height_m=100):
    """A fix every 10 m and every second."""
    points = np.linspace(start, end, round(np.hypot(*np.subtract(end, start)) / 10) + 1)
    return [fix(from_s + n, *point, height_m) for n, point in enumerate(points)]


def log_of(messages, system=1, old=False):
    sender = mavlink.MAVLink(None, system, 1)
    return b"".join(
        (NOON_S * 10**6 + n).to_bytes(8, "big") + message.pack(sender, force_mavlink1=old)
        for n, message in enumerate(messages)
    )


@pytest.fixture
def replay(tmp_path):
    def replay(log, planned=()):
        (tmp_path / "flight.tlog").write_bytes(log)
        recorders = Recorders([flight.uav for flight in planned], lambda recorder: None)
        recorders.replay(tmp_path / "flight.tlog", Progress())
        return recorders, [
            s for r in recorders.all for s in flown_sorties(r, planned, to_metres, NOON_S)
        ]

    return replay


def surveyed_m(flown):
    return sum(line.length_m for s in flown for line in s.lines if line.kind == "survey")


@pytest.mark.parametrize("old", [False, True])
def test_each_arming_is_a_sortie_and_the_ground_leaves_no_track(replay, old):
    flight = [beat(True), *along((0, 0), (300, 0)), beat(False)]
    carried = along((300, 0), (300, 100))
    _, flown = replay(log_of([beat(False), *flight, *carried, *flight], old=old))
    assert [(s.uav.name, s.number) for s in flown] == [("system 1", 1), ("system 1", 2)]
    assert [(s.length_m, s.duration_s) for s in flown] == [pytest.approx((300, 30), abs=0.02)] * 2


def test_late_and_repeated_positions_do_not_double_back(replay):
    fixes = along((0, 0), (100, 0))
    _, (flown,) = replay(log_of([beat(True), *fixes[:6], fixes[2], fixes[5], *fixes[6:]]))
    assert flown.length_m == pytest.approx(100, abs=0.02)


def test_a_damaged_log_loses_only_the_damaged_packets(replay):
    text = mavlink.MAVLink_statustext_message(6, b"\xfd\xfe" * 9)
    log = log_of([beat(True), *(m for f in along((0, 0), (1000, 0)) for m in (f, text))])
    noise = np.random.default_rng(1).bytes(300)
    recorders, (flown,) = replay(noise + log[:2000] + noise + log[2100:-60])
    assert len(recorders.all[0].flights[0]) >= 97
    assert shapely.box(-1, -1, 1001, 1).covers(shapely.LineString(flown.points))


@pytest.mark.parametrize("content", [b"", b"latitude,longitude\n" * 50])
def test_a_file_that_is_no_log_is_refused(replay, content):
    with pytest.raises(InputError, match=r"flight\.tlog"):
        replay(content)


def test_heights_count_from_the_plans_start_or_else_from_the_sea(replay):
    log = log_of([beat(True), *along((0, 0), (50, 0), height_m=40)])
    assert replay(log)[1][0].lines[0].altitude_m == 47
    assert replay(log, [sortie(elevation_m=60)])[1][0].lines[0].altitude_m == 100


@pytest.mark.parametrize(
    ("fixes", "expected_m"),
    [
        (along((0, 3), (900, 3)), 700),
        (along((200, 30), (900, 30)), 0),
        (along((200, 0), (900, 0), height_m=50), 0),
        (along((500, -100), (500, 100)), 0),
        (along((200, 0), (400, 0)) + along((700, 0), (900, 0), from_s=50), 400),
    ],
    ids=["on the lane", "beside it", "too low", "across it", "with a silence"],
)
def test_only_what_follows_a_planned_survey_line_counts_as_survey(replay, fixes, expected_m):
    _, flown = replay(log_of([beat(True), *fixes]), [sortie()])
    assert surveyed_m(flown) == pytest.approx(expected_m, abs=20)


def test_vehicles_are_named_by_system_id_and_the_silent_ones_are_reported(replay):
    planned = [sortie(name=name, system_id=n) for n, name in enumerate("abc", 1)]
    flight = [beat(True), *along((0, 0), (50, 0))]
    recorders, flown = replay(
        log_of(flight, 2) + log_of(flight, 9) + log_of(flight[:1], 3), planned
    )
    assert [s.uav.name for s in flown] == ["b", "system 9"]
    assert [text[:18] for text in recorders.warnings()] == [
        "a was not heard. C",
        "c sent no position",
    ]
