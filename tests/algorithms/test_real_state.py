"""A replan starts from where the UAVs really are, and verify knows what a receiver is."""

import math
from datetime import timedelta
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException

from coastcover.tests.algorithms.records import MORNING, write_csv

START = (100, 100)
COPTER = {"name": "Tern", "swath_m": 50, "altitude_m": 100, "speed_ms": 10, "endurance_min": 20}
PLANE = COPTER | {"vehicle": "plane", "speed_ms": 18, "turn_radius_m": 60, "swath_m": 120}


def minute(count):
    return (MORNING + timedelta(minutes=count)).isoformat()


def fixes(corners, noise_m=0.0, speed_ms=10, seed=0):
    """One a second, 100 m up. The error drifts, as a receiver's does."""
    line = shapely.LineString(corners)
    along_m = np.linspace(0, line.length, 1 + round(line.length / speed_ms))
    points = shapely.get_coordinates(line.interpolate(along_m))
    errors = np.random.default_rng(seed).normal(size=points.shape)
    for n in range(1, len(errors)):
        errors[n] = 0.9 * errors[n - 1] + 0.436 * errors[n]
    points += noise_m * errors.clip(-2, 2)
    return np.column_stack([np.arange(len(points)), points, np.full(len(points), 100)])


@pytest.fixture
def sea(bay):
    return {"AREA": bay.layer([bay.area]), "FLEET": bay.fleet([(START, COPTER)])}


@pytest.fixture
def log(bay, tmp_path):
    return lambda rows: write_csv(bay, tmp_path / "Tern.csv", rows)


@pytest.fixture
def replan(run, bay, sea):
    def replan(**given):
        results = run("replan", **sea | given, CONTINUE_DAY=True, PATHS="memory:", GAPS="memory:")
        return results, bay.rows(results["PATHS"])

    return replan


@pytest.mark.parametrize(("read_at", "left_min"), [(None, 20 - 9), (3, 15 - 6), (9, 15)])
def test_the_battery_runs_down_from_the_last_fix_or_reading(bay, replan, log, read_at, left_min):
    given = {"TRACKS": log(fixes([START, (900, 100), (900, 500)])), "START_TIME": minute(9)}
    if read_at:
        row = {"uav": "Tern", "remaining_min": 15, "time": minute(read_at)}
        given["POSITIONS"] = bay.layer([(shapely.Point(900, 500), row)])
    _, rows = replan(**given)
    assert rows[0][1]["remaining_min"] == pytest.approx(left_min, abs=0.05)


@pytest.mark.parametrize("heading_deg", [0, 45, 90, 180, 270])
def test_a_plane_flies_on_as_it_heads_even_towards_the_edge(bay, replan, log, heading_deg):
    course = np.array([math.sin(math.radians(heading_deg)), math.cos(math.radians(heading_deg))])
    at = np.array([800, 600])
    track = log(fixes([START, at - 200 * course, at], speed_ms=18))
    _, rows = replan(TRACKS=track, FLEET=bay.fleet([(START, PLANE)]), MARGIN=60)
    first, second = np.array(rows[0][0].coords[:2])
    assert (second - first) @ course / math.dist(first, second) > 0.999


@pytest.mark.parametrize("from_the_pad_m", [0, 40])
def test_a_uav_that_is_coming_down_lands_and_gets_a_new_battery(replan, log, from_the_pad_m):
    rows = fixes([START, (900, 100), (900, 300), (START[0] + from_the_pad_m, START[1])])
    sinking = rows[-1] + np.arange(1, 21)[:, None] * [1, 0, 0, -1.5]
    now_s = sinking[-1, 0]
    _, planned = replan(TRACKS=log(np.vstack([rows, sinking])), START_TIME=minute(now_s / 60))
    first = planned[0][1]
    assert not first["airborne"]
    assert first["start_s"] - first["climb_s"] >= now_s + 70 / 1.5 + 300


@pytest.mark.parametrize("uav", [COPTER, PLANE], ids=["copters", "planes"])
@pytest.mark.parametrize("remaining_min", [7, 9, 14])
def test_uavs_in_the_air_land_in_turn(run, bay, sea, replan, tmp_path, uav, remaining_min):
    places = {"a": (200, 500), "b": (500, 600), "c": (800, 500)}
    home = (500, 100)
    given = {
        "FLEET": bay.fleet([(home, uav | {"name": name}) for name in places]),
        "TRACKS": bay.layer(
            [(shapely.LineString([home, at]), {"uav": n}) for n, at in places.items()]
        ),
        "POSITIONS": bay.layer(
            [
                (shapely.Point(at), {"uav": n, "remaining_min": remaining_min, "heading_deg": 0})
                for n, at in places.items()
            ]
        ),
    }
    results, rows = replan(**given, MARGIN=400)
    landings = [(r["end_s"], r["end_s"] + r["descent_s"]) for _, r in rows if r["descent_s"]]
    assert all(a[1] <= b[0] or b[1] <= a[0] for a, b in combinations(landings, 2))
    # Planes at one height glide to one spot, so only their times part them, and that is told.
    conflicts = 3 if uav.get("vehicle") == "plane" else 0
    assert results["CONFLICT_COUNT"] == conflicts
    assert run("verify", PATHS=results["PATHS"])["CONFLICT_COUNT"] == conflicts


@pytest.mark.parametrize("seed", [0, 1])
def test_slivers_of_noise_are_not_flown_again_and_not_called_seen(run, bay, sea, replan, log, seed):
    lanes = [(x, y) for n, y in enumerate(range(25, 600, 50)) for x in (0, 1000)[:: (-1) ** n]]
    lengths_m = []
    for noise_m in (0, 1):
        track = log(fixes([START, *lanes, START], noise_m, seed=seed))
        results, _ = replan(
            TRACKS=track, MARGIN=30, FLEET=bay.fleet([(START, COPTER | {"endurance_min": 60})])
        )
        lengths_m.append(results["LENGTH_M"])
    assert lengths_m[1] < 1.15 * lengths_m[0]
    slivers_m2 = sum(
        gap.area for gap, row in bay.rows(results["GAPS"]) if "sliver" in row["reason"]
    )
    assert slivers_m2 > 1000
    assert results["COVERAGE_PCT"] <= 100 * (1 - slivers_m2 / bay.area.area)


@pytest.mark.parametrize(
    ("clearance_m", "passing_m", "is_breach"), [(20, 20, False), (20, 14, True), (1, -2.5, True)]
)
def test_noise_at_a_clearance_is_no_breach_but_a_zone_itself_allows_none(
    run, bay, sea, log, clearance_m, passing_m, is_breach
):
    y = bay.zone.bounds[1] - passing_m
    track = log(fixes([START, (600, y), (850, y), (850, 100), START], 1))
    results = run("verify", **sea, NO_FLY=bay.layer([bay.zone]), CLEARANCE=clearance_m, PATHS=track)
    assert bool(results["BREACH_COUNT"]) == is_breach


@pytest.mark.parametrize(
    ("planned", "told", "reason"),
    [
        ({"ENDURANCE": 4}, {}, "on its reserve"),
        ({"ENDURANCE": 30}, {"WIND_SPEED": 8}, "above its wind limit"),
        ({"ENDURANCE": 30}, {}, None),
    ],
)
def test_a_log_is_held_to_the_plans_battery_and_wind_limit(run, bay, log, planned, told, reason):
    uav = COPTER | {"endurance_min": None, "max_wind_ms": 6, "altitude_m": 30}
    small = {"AREA": bay.layer([shapely.box(0, 0, 400, 300)]), "FLEET": bay.fleet([(START, uav)])}
    paths = run("plan", **small, **planned, PATHS="memory:")["PATHS"]
    track = log(fixes([START, *[(380, 100), START] * 4]))
    results = run("verify", PATHS=track, MORE_FLIGHTS=[paths], **told, BREACHES="memory:")
    assert {row["reason"] for _, row in bay.rows(results["BREACHES"])} == {reason} - {None}


def test_another_uav_waits_while_one_comes_down_on_their_pad(bay, replan, log):
    rows = fixes([START, (900, 100), (900, 300), START])
    fleet = bay.fleet([(START, COPTER), (START, COPTER | {"name": "Gull"})])
    now_s = rows[-1, 0]
    results, planned = replan(TRACKS=log(rows), FLEET=fleet, START_TIME=minute(now_s / 60))
    first = next(row for _, row in planned if row["uav"] == "Gull")
    assert first["start_s"] - first["climb_s"] > now_s + 100 / 1.5
    assert results["CONFLICT_COUNT"] == 0


@pytest.mark.parametrize("heading", ["Time (UTC)", "time_utc", "fix_time"])
def test_a_readings_time_is_found_under_its_usual_headings(bay, replan, log, heading):
    typed = minute(3) if heading == "fix_time" else minute(3).removesuffix("+00:00")
    now = bay.layer(
        [(shapely.Point(900, 500), {"uav": "Tern", "remaining_min": 15, heading: typed})]
    )
    _, rows = replan(TRACKS=log(fixes([START, (900, 500)])), POSITIONS=now, START_TIME=minute(9))
    assert rows[0][1]["remaining_min"] == pytest.approx(9)


@pytest.mark.parametrize(
    ("row", "at_min", "words"),
    [
        ({"remaining_min": 85}, 3, "minutes, not per cent"),
        ({"remaining_min": 15, "time": minute(180)}, 3, "177 min after START_TIME"),
        ({"remaining_min": 15}, -60, "min before the flights so far end"),
    ],
)
def test_a_state_that_cannot_be_is_refused(bay, replan, log, row, at_min, words):
    now = bay.layer([(shapely.Point(900, 500), {"uav": "Tern"} | row)])
    with pytest.raises(QgsProcessingException, match=words):
        replan(TRACKS=log(fixes([START, (900, 500)])), POSITIONS=now, START_TIME=minute(at_min))


def test_a_second_replan_remembers_the_crews_battery_reading(bay, replan, log):
    rows = fixes([START, (900, 100), (900, 700), (100, 700)])
    now = bay.layer([(shapely.Point(900, 500), {"uav": "Tern", "remaining_min": 9})])
    first, _ = replan(TRACKS=log(rows[:121]), POSITIONS=now, START_TIME=minute(2))
    longer = write_csv(bay, Path(log(rows)).with_name("Tern 2.csv"), rows[:181])
    _, planned = replan(TRACKS=longer, MORE_FLIGHTS=[first["PATHS"]], START_TIME=minute(3))
    assert planned[0][1]["remaining_min"] == pytest.approx(8, abs=0.05)


@pytest.mark.parametrize(
    ("pause_s", "height_m", "is_fresh"), [(1, 100, False), (2, 0, False), (300, 0, True)]
)
def test_only_a_stay_on_the_ground_brings_a_new_battery(
    bay, replan, tmp_path, pause_s, height_m, is_fresh
):
    first, second = fixes([START, (900, 100), START]), fixes([START, (100, 700)])
    first[-3:, 3] = second[:3, 3] = height_m
    second[:, 0] += first[-1, 0] + pause_s
    logs = [
        write_csv(bay, tmp_path / f"Tern {n}.csv", rows) for n, rows in enumerate((first, second))
    ]
    _, planned = replan(TRACKS=logs[0], MORE_FLIGHTS=logs[1:])
    flown_s = 60 if is_fresh else second[-1, 0]
    assert planned[0][1]["remaining_min"] == pytest.approx(20 - flown_s / 60, abs=0.1)


def test_a_uav_that_cannot_still_be_flying_begins_at_its_start(replan, log, feedback):
    _, rows = replan(TRACKS=log(fixes([START, (900, 500)])), START_TIME=minute(180))
    assert not rows[0][1]["airborne"]
    assert any("longer than it can fly" in text for text in feedback.warnings)


def test_no_uav_waits_on_its_reserve_while_another_has_battery_to_spare(bay, replan):
    places = {"a": ((200, 500), 7), "b": ((450, 300), 12), "c": ((800, 500), 9)}
    home = (500, 100)
    _, rows = replan(
        FLEET=bay.fleet([(home, COPTER | {"name": name}) for name in places]),
        TRACKS=bay.layer(
            [(shapely.LineString([home, at]), {"uav": n}) for n, (at, _) in places.items()]
        ),
        POSITIONS=bay.layer(
            [(shapely.Point(at), {"uav": n, "remaining_min": m}) for n, (at, m) in places.items()]
        ),
    )
    landing_s = max(
        r["end_s"] + r["descent_s"] for _, r in rows if r["uav"] == "a" and r["airborne"]
    )
    assert landing_s - rows[0][1]["start_s"] + rows[0][1]["climb_s"] <= 60 * (7 - 4)


def test_a_second_search_waits_for_the_battery_change(run, bay, sea):
    incident = {"LAST_SEEN": "500500,4080400 [EPSG:32635]", "SEARCH_TIME": 10, "PATHS": "memory:"}
    first = run("search", **sea, **incident, ELAPSED=10)
    landed_min = first["FINISH_MIN"]
    second = run(
        "search", TRACKS=first["PATHS"], TRACKS_ELAPSED=10, ELAPSED=11 + landed_min, **incident
    )
    row = bay.rows(second["PATHS"])[0][1]
    assert row["start_s"] - row["climb_s"] >= 60 * (landed_min + 5) - 0.01


def test_a_log_that_misses_the_take_off_counts_from_the_planned_one(run, sea, replan, log):
    paths = run("plan", **sea, START_TIME=minute(0), PATHS="memory:")["PATHS"]
    late = fixes([START, (100, 700)]) + np.array([540, 0, 0, 0])
    _, rows = replan(TRACKS=log(late), MORE_FLIGHTS=[paths], START_TIME=minute(10))
    assert rows[0][1]["remaining_min"] == pytest.approx(10, abs=0.05)


def test_a_uav_whose_track_ends_in_the_sea_gets_no_water(bay, replan, log, feedback):
    rows = fixes([START, (900, 500)])
    rows[-20:, 3] = np.linspace(100, 0, 20)
    fleet = bay.fleet([(START, COPTER), (START, COPTER | {"name": "Gull"})])
    results, planned = replan(TRACKS=log(rows), FLEET=fleet)
    assert {row["uav"] for _, row in planned} == {"Gull"}
    assert results["COVERAGE_PCT"] > 99
    assert any("its track ends on the water" in text for text in feedback.warnings)


@pytest.mark.parametrize("word", ["Heron none", "Heron 1 until 1"])
def test_a_uav_that_was_lost_has_not_flown_on_by_the_next_replan(run, bay, word):
    first = run("plan", **bay.job(), PATHS="memory:")["PATHS"]
    left = {"FLEET": bay.fleet(bay.uavs[1:]), "PATHS": "memory:"}
    second = run("replan", TRACKS=first, FLOWN_UNTIL=4, COMPLETED=word, **left)
    both = {"MORE_FLIGHTS": [first, second["PATHS"]], "FLOWN_UNTIL": 4.1}
    for later in (run("replan", **both, **left), run("verify", **both)):
        assert later["ASSUMED_PCT"] == pytest.approx(second["ASSUMED_PCT"], abs=2)
