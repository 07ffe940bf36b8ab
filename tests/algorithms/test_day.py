"""A replan without telemetry, and the whole day verified together."""

import math
from pathlib import Path

import pytest
import shapely
import shapely.ops
from qgis.core import QgsProcessingException

from coastcover.algorithms.parameters.run import Run
from coastcover.algorithms.read.flights.missions import read_missions
from coastcover.algorithms.upload import Upload
from coastcover.core import Progress
from coastcover.tests.algorithms.records import MORNING, as_planned, write_csv, write_srt

BATTERY = {"endurance_min": 8, "share": None}
START = MORNING.isoformat()


@pytest.fixture
def job(bay):
    return bay.job(**BATTERY)


@pytest.fixture
def morning(run, job, tmp_path):
    return run("plan", **job, START_TIME=START, PATHS=str(tmp_path / "morning.gpkg"))["PATHS"]


@pytest.fixture
def replan(run, job, morning):
    return lambda **more: run("replan", **job | {"TRACKS": morning} | more, PATHS="memory:")


@pytest.fixture
def verify(run, job, morning):
    return lambda *more, **rest: run("verify", **job | rest, PATHS=morning, MORE_FLIGHTS=list(more))


def seen_pct(bay, rows, until_s=math.inf):
    swaths = [
        shapely.ops.substring(line, 0, min(part, 1), normalized=True).buffer(row["swath_m"] / 2)
        for line, row in rows
        if row["kind"] == "survey" and (part := (until_s - row["start_s"]) / row["duration_s"]) > 0
    ]
    return pytest.approx(
        100 * (bay.water & shapely.union_all(swaths)).area / bay.water.area, abs=0.4
    )


def of(rows, *sorties):
    return [(line, row) for line, row in rows if f"{row['uav']} {row['sortie']}" in sorties]


def firsts(rows):
    """The first line of each UAV."""
    return {row["uav"]: (line, row) for line, row in reversed(rows)}


def test_a_plan_is_flown_up_to_the_minute_and_that_is_said(bay, morning, verify, feedback):
    results = verify(FLOWN_UNTIL=3)
    assert results["COVERAGE_PCT"] == seen_pct(bay, bay.rows(morning), 180)
    assert results["ASSUMED_PCT"] == pytest.approx(results["COVERAGE_PCT"])
    assert results["BREACH_COUNT"] == 0
    assert any("word alone" in t and "Heron 1 until minute 3" in t for t in feedback.warnings)
    assert verify(FLOWN_UNTIL=0)["COVERAGE_PCT"] == pytest.approx(0, abs=1e-6)


def test_only_the_sorties_that_are_named_count(bay, morning, verify):
    rows = bay.rows(morning)
    assert verify(COMPLETED="tern 2")["COVERAGE_PCT"] == seen_pct(bay, of(rows, "Tern 2"))
    lost_early = verify(COMPLETED="Heron none", FLOWN_UNTIL=3)
    assert lost_early["COVERAGE_PCT"] == seen_pct(bay, of(rows, "Tern 1"), 180)


def test_a_replan_goes_on_from_where_the_plan_has_each_uav_at_that_minute(bay, morning, replan):
    results = replan(FLOWN_UNTIL=3)
    for name, (line, row) in firsts(bay.rows(results["PATHS"])).items():
        assert (row["sortie"], row["airborne"], row["start_s"]) == (2, 1, 180)
        assert row["start_time"].toSecsSinceEpoch() == MORNING.timestamp() + 180
        assert row["remaining_min"] == pytest.approx(5, abs=0.1)
        (was,) = [
            x for x, r in of(bay.rows(morning), f"{name} 1") if r["start_s"] < 180 <= r["end_s"]
        ]
        assert was.distance(shapely.Point(line.coords[0])) < 0.05
    assert results["COVERAGE_PCT"] > 99.5
    last_s = max(row["end_s"] + row["descent_s"] for _, row in bay.rows(results["PATHS"]))
    assert results["FINISH_MIN"] == pytest.approx(last_s / 60 - 3, abs=0.01)


def test_after_named_sorties_all_take_off_afresh_with_their_own_next_numbers(bay, morning, replan):
    landed_s = max(r["end_s"] + r["descent_s"] for _, r in of(bay.rows(morning), "Heron 1"))
    new = firsts(bay.rows(replan(COMPLETED="Heron 1")["PATHS"]))
    assert {name: (row["sortie"], row["airborne"]) for name, (_, row) in new.items()} == {
        "Heron": (2, 0),
        "Tern": (1, 0),
    }
    takeoff_s = min(row["start_s"] - row["climb_s"] for _, row in new.values())
    assert takeoff_s == pytest.approx(landed_s + 5 * 60, abs=0.1)


def test_a_replans_missions_stand_beside_the_mornings(run, morning, replan, tmp_path):
    folder = tmp_path / "missions"
    run("export", PATHS=morning, OUTPUT=str(folder))
    flown = {file: file.read_bytes() for file in folder.glob("*-sortie-01-*")}
    unflown = set(folder.glob("*-sortie-02-*"))
    run("export", PATHS=replan(COMPLETED="1")["PATHS"], OUTPUT=str(folder))
    assert {file: file.read_bytes() for file in folder.glob("*-sortie-01-*")} == flown != {}
    assert unflown
    assert not any(map(Path.exists, unflown))


def test_upload_gives_each_uav_the_first_sortie_of_a_replan(replan, context, feedback):
    upload = Upload().create()
    given = Run(
        upload, {"PATHS": replan(COMPLETED="Heron 1")["PATHS"]}, context, feedback, Progress()
    )
    _, missions = read_missions(given, Progress(), 1)
    assert [mission.title for mission in missions] == ["Heron, sortie 2", "Tern, sortie 1"]


def test_one_layer_alone_begins_afresh_unless_the_day_is_to_go_on(bay, morning, replan):
    tracks = f"{morning.source()}|subset=sortie=1"
    for more, number in (({}, 1), ({"CONTINUE_DAY": True}, 2)):
        rows = [row for _, row in bay.rows(replan(TRACKS=tracks, **more)["PATHS"])]
        assert min(row["sortie"] for row in rows) == number
        assert (min(row["start_s"] for row in rows) < 60) == (number == 1)


def test_a_day_of_two_replans_is_verified_as_one(bay, morning, replan, verify):
    tern = {"FLEET": bay.fleet(bay.uavs[1:], **BATTERY)}
    second = replan(FLOWN_UNTIL=3, **tern)
    third = replan(MORE_FLIGHTS=[second["PATHS"]], FLOWN_UNTIL=15, **tern)
    assert firsts(bay.rows(third["PATHS"]))["Tern"][1]["sortie"] == 4
    day = verify(third["PATHS"], second["PATHS"])
    assert day["COVERAGE_PCT"] == pytest.approx(third["COVERAGE_PCT"], abs=0.05)
    assert (day["BREACH_COUNT"], day["CONFLICT_COUNT"]) == (0, 0)
    so_far = verify(second["PATHS"], FLOWN_UNTIL=15)
    assert day["LENGTH_M"] == pytest.approx(so_far["LENGTH_M"] + third["LENGTH_M"], abs=1)
    assert so_far["COVERAGE_PCT"] == pytest.approx(third["ASSUMED_PCT"], abs=0.05)


def test_beside_records_a_plan_names_them_and_is_not_itself_flown(bay, morning, verify, tmp_path):
    rows = bay.rows(morning)
    log = write_csv(bay, tmp_path / "DJIFlightRecord.csv", as_planned(rows, "Tern", 1))
    results = verify(log, FLEET=None)
    assert results["COVERAGE_PCT"] == pytest.approx(
        seen_pct(bay, of(rows, "Tern 1")).expected, abs=1.5
    )
    assert results["ASSUMED_PCT"] == 0
    mixed = verify(log, FLOWN_UNTIL=3)
    assert mixed["ASSUMED_PCT"] == pytest.approx(
        mixed["COVERAGE_PCT"] - results["COVERAGE_PCT"], abs=0.01
    )
    assert 0 < mixed["ASSUMED_PCT"] <= seen_pct(bay, of(rows, "Heron 1"), 180).expected + 0.1


def test_a_uav_whose_card_is_read_has_landed(bay, morning, replan, tmp_path):
    video = as_planned(bay.rows(morning), "Tern", 1)[30:-40]
    for part, fixes in enumerate((video[:100], video[101:])):  # a long video comes in two files
        write_srt(bay, tmp_path / f"card/DJI_000{part}.SRT", fixes)
    results = replan(MORE_FLIGHTS=[str(tmp_path / "card")])
    line, row = firsts(bay.rows(results["PATHS"]))["Tern"]
    assert (row["sortie"], row["airborne"], results["ASSUMED_PCT"]) == (2, 0, 0)
    assert math.dist(line.coords[0], (900, 100)) < 0.05


@pytest.mark.parametrize(
    ("now", "kept_out"), [("09:30", False), ("13:55", True), ("14:30", True), (None, True)]
)
def test_a_zones_hours_count_from_the_time_of_the_replan(bay, replan, now, kept_out):
    zone = shapely.box(400, 100, 600, 600)
    hours = {"active_from": "2030-06-21T14:00:00Z", "active_until": "2030-06-21T16:00:00Z"}
    start = {"START_TIME": f"2030-06-21T{now}:00Z"} if now else {}
    rows = bay.rows(
        replan(COMPLETED="Heron 1", MORE_NO_FLY=[bay.layer([(zone, hours)])], **start)["PATHS"]
    )
    assert any(line.intersects(zone) for line, _ in rows) != kept_out
    first = min((row for _, row in rows), key=lambda row: row["start_s"] - row["climb_s"])
    assert first["start_time"].toSecsSinceEpoch() == pytest.approx(
        MORNING.timestamp() + first["start_s"], abs=1
    )
    if now:
        assert first["start_time"].addSecs(-int(first["climb_s"])).toUTC().toString("HH:mm") == now


def test_a_minute_needs_a_plan(bay, replan):
    line = bay.layer([shapely.LineString([(100, 100), (500, 100)])])
    with pytest.raises(QgsProcessingException, match="FLOWN_UNTIL needs a plan's paths"):
        replan(TRACKS=line, FLOWN_UNTIL=3)
