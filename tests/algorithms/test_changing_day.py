"""Plans in a forecast wind, at low water and from a boat, through every later step."""

import json
import re
import zipfile

import numpy as np
import pytest
import shapely
from lxml import html
from qgis.core import QgsProcessingException

from coastcover.tests.algorithms.forecasts import HOURS, NetCdf, graticule

START = "2030-06-21T11:00:00Z"
BATTERY = {"endurance_min": 8, "share": None}
BOAT = {"name": "Tern", "swath_m": 80, "endurance_min": 8}
BOAT |= {"boat_speed_ms": 0.4, "boat_course_deg": 90}
LAND, VTOL_LAND, LOITER, TRANSITION = 21, 85, 17, 3000


@pytest.fixture
def table(tmp_path):
    """`table("tide_m", {0: 1.5, 60: 0})` has those values at so many minutes after the start."""

    def table(headings, rows):
        lines = (f"2030-06-21T{11 + m // 60}:{m % 60:02}Z,{row}" for m, row in rows.items())
        (path := tmp_path / "conditions.csv").write_text("\n".join([f"time,{headings}", *lines]))
        return {"CONDITIONS": str(path), "START_TIME": START}

    return table


@pytest.fixture
def rising(table):
    return table("wind_speed_ms,wind_from_deg", {0: "1,270", 60: "7,270", 300: "7,270"})


@pytest.fixture
def afloat(bay):
    return bay.site() | {"FLEET": bay.fleet([((60, 80), BOAT)]), "START_TIME": START}


def sorties(rows):
    """The take-off and landing of each, as a second and a place."""
    lines = {}
    for line, row in rows:
        lines.setdefault((row["uav"], row["sortie"]), []).append((line, row))
    return [
        (
            (first["start_s"] - first["climb_s"], out.coords[0]),
            (last["end_s"] + last["descent_s"], back.coords[-1]),
        )
        for (out, first), (back, last) in ((own[0], own[-1]) for own in lines.values())
    ]


def assert_meets_the_boat(rows, flying=0):
    ends = [end for sortie in sorties(rows) for end in sortie][flying:]
    for at_s, place in ends:
        assert place == pytest.approx((60 + 0.4 * at_s, 80), abs=11)


def text_of(path):
    return " ".join(html.fromstring(path.read_bytes()).text_content().split())


def test_each_sortie_has_the_wind_of_its_hour_and_the_plan_keeps_it(run, bay, rising, tmp_path):
    report = tmp_path / "report.html"
    planned = run("plan", **bay.job(**BATTERY), **rising, PATHS="memory:", REPORT=str(report))
    for _, row in bay.rows(planned["PATHS"]):
        at_10_m = np.interp(row["end_s"], (0, 3600), (1, 7))
        assert 1.1 * at_10_m < row["wind_speed_ms"] < 1.25 * (at_10_m + 0.7)
    assert "Wind at 10 m" in text_of(report) and "Timed for" in text_of(report)
    (tmp_path / "conditions.csv").unlink()
    verified = run("verify", PATHS=planned["PATHS"])
    assert (verified["BREACH_COUNT"], verified["CONFLICT_COUNT"]) == (0, 0)
    assert verified["COVERAGE_PCT"] == pytest.approx(planned["COVERAGE_PCT"], abs=0.05)
    again = run("replan", TRACKS=planned["PATHS"], FLOWN_UNTIL=12, PATHS="memory:")
    for _, row in bay.rows(again["PATHS"]):
        assert row["wind_speed_ms"] > 1.1 * np.interp(row["end_s"], (0, 3600), (1, 7))
    both = run("verify", PATHS=planned["PATHS"], MORE_FLIGHTS=[again["PATHS"]])
    assert both["COVERAGE_PCT"] > 99 and both["BREACH_COUNT"] == 0


def test_a_newer_forecast_shows_that_an_old_plan_outlasts_its_batteries(run, bay, table):
    paths = run("plan", **bay.job(**BATTERY), START_TIME=START, PATHS="memory:")["PATHS"]
    stronger = table("wind_speed_ms,wind_from_deg", {0: "7,270", 300: "7,270"})
    assert run("verify", PATHS=paths, **stronger)["BREACH_COUNT"] > 0


def test_a_late_start_in_a_rising_wind_is_on_the_card_and_is_not_exported(
    run, bay, table, tmp_path
):
    freshening = table(
        "wind_speed_ms,wind_from_deg", {0: "1,270", 40: "1,270", 50: "7.5,270", 300: "7.5,270"}
    )
    report, folder = tmp_path / "report.html", str(tmp_path / "missions")
    paths = run("plan", **bay.job(**BATTERY), **freshening, PATHS="memory:", REPORT=str(report))[
        "PATHS"
    ]
    assert re.search(r"After 11:[34]\d the wind is too much for its battery", text_of(report))
    assert run("export", PATHS=paths, START_TIME="2030-06-21T11:03Z", OUTPUT=folder)["MISSIONS"]
    for start, message in (("21T12:00", "past the battery's limit"), ("22T11:00", "plan again")):
        with pytest.raises(QgsProcessingException, match=message):
            run("export", PATHS=paths, START_TIME=f"2030-06-{start}Z", OUTPUT=folder)


def test_a_wind_that_no_uav_makes_way_against_is_a_breach(run, bay, table):
    paths = run("plan", **bay.job(), START_TIME=START, PATHS="memory:")["PATHS"]
    gale = table("wind_speed_ms,wind_from_deg", {0: "15,270", 700: "15,270"})
    rows = bay.rows(run("verify", PATHS=paths, **gale, BREACHES="memory:")["BREACHES"])
    assert [row["reason"] for _, row in rows] == ["above its wind limit"] * 2


def test_a_plan_takes_a_files_wind_at_the_height_that_it_flies(run, bay, tmp_path):
    lon, lat = graticule((27, 36.87))
    winds = np.ones((len(HOURS), 1, len(lat), len(lon))) * np.reshape([1, 6j], (2, 1, 1))
    file = NetCdf().with_axes(lon, lat).add("height", "height", [10.0, 100], units="m")
    file.with_vectors("time height lat lon", winds, ("eastward_wind", "northward_wind"))
    given = {"WIND_FILE": file.save(tmp_path / "wind.nc"), "START_TIME": START}
    rows = bay.rows(run("plan", **bay.job(altitude_m=100), **given, PATHS="memory:")["PATHS"])
    for _, row in rows:
        assert (row["wind_speed_ms"], row["wind_from_deg"]) == pytest.approx((6, 180), abs=0.1)


def test_a_forecast_that_ends_before_the_plan_is_refused(run, bay, table):
    short = table("wind_speed_ms,wind_from_deg", {0: "3,270"})
    with pytest.raises(QgsProcessingException, match="runs from 2030-06-21 11:00 to"):
        run("plan", **bay.job(swath_m=20, **BATTERY), **short, PATHS="memory:")


def test_flats_are_surveyed_at_low_water_and_count_only_then(run, bay, table, feedback):
    ebb = table("tide_m", {0: 2, 40: 0, 80: 2, 300: 2})
    planned = run("plan", **bay.job(), **ebb, MAX_TIDE=1, PATHS="memory:")
    surveys = [row for _, row in bay.rows(planned["PATHS"]) if row["kind"] == "survey"]
    assert all(20 * 60 <= row["start_s"] < row["end_s"] <= 60 * 60 for row in surveys)
    assert any("Until 11:20 the tide is above 1 m" in text for text in feedback.warnings)
    assert run("verify", PATHS=planned["PATHS"])["COVERAGE_PCT"] > 99
    flood = table("tide_m", {0: 2, 300: 2})
    assert run("verify", PATHS=planned["PATHS"], **flood)["COVERAGE_PCT"] < 0.01
    for given, message in ((flood, "tide is above 1 m"), ({}, "MAX_TIDE needs the tide")):
        with pytest.raises(QgsProcessingException, match=message):
            run("plan", **bay.job(), **given, MAX_TIDE=1, PATHS="memory:")


def test_a_boat_is_met_by_the_plan_and_by_a_replan_from_the_air(run, bay, afloat, tmp_path):
    report = tmp_path / "report.html"
    planned = run("plan", **afloat, PATHS="memory:", REPORT=str(report))
    assert planned["SORTIE_COUNT"] > 2 and planned["COVERAGE_PCT"] > 55
    assert_meets_the_boat(bay.rows(planned["PATHS"]))
    assert "which the boat has left, and then lands there, on the water" in text_of(report)
    assert run("verify", PATHS=planned["PATHS"])["BREACH_COUNT"] == 0
    (_, (landing_s, _)), *_ = sorties(bay.rows(planned["PATHS"]))
    for minute, flying in ((3, 1), (landing_s / 60 + 1, 0)):
        again = run("replan", TRACKS=planned["PATHS"], FLOWN_UNTIL=minute, PATHS="memory:")
        assert_meets_the_boat(bay.rows(again["PATHS"]), flying)


def test_two_that_are_in_the_air_at_a_replan_come_back_to_their_boat(run, bay, afloat):
    two = [((60, 80), BOAT), ((60, 80), BOAT | {"name": "Gull", "altitude_m": 70})]
    paths = run("plan", **afloat | {"FLEET": bay.fleet(two)}, PATHS="memory:")["PATHS"]
    passes = [row for _, row in bay.rows(paths) if row["kind"] == "survey"]
    minute = next(
        minute
        for minute in np.arange(0, 60, 0.25).tolist()
        if len({r["uav"] for r in passes if r["start_s"] < 60 * minute < r["end_s"]}) == 2
    )
    assert run("verify", PATHS=paths, FLOWN_UNTIL=minute)["BREACH_COUNT"] == 0
    rows = bay.rows(run("replan", TRACKS=paths, FLOWN_UNTIL=minute, PATHS="memory:")["PATHS"])
    assert len({row["uav"] for _, row in rows if row["airborne"]}) == 2
    for _, (at_s, place) in sorties(rows):
        assert place == pytest.approx((60 + 0.4 * at_s, 80), abs=25)


def test_a_uav_on_a_boats_deck_must_be_said_to_be_on_the_boat(run, bay, afloat):
    fleet = bay.fleet([((60, 80), BOAT), ((60, 80), {"name": "Gull", "swath_m": 80})])
    with pytest.raises(QgsProcessingException, match=r"Gull.* starts where Tern does, which is on"):
        run("plan", **afloat | {"FLEET": fleet}, PATHS="memory:")


@pytest.mark.parametrize("when", [{"LAST_SEEN_AT": "10:10"}, {"ELAPSED": 50}])
def test_a_second_search_keeps_the_time_of_a_sighting_that_is_entered_again(run, bay, when):
    x, y = np.add(bay.origin, (400, 480))
    seen = {"LAST_SEEN": f"{x},{y} [{bay.crs}]", "POSITION_ERROR": 60, "SEARCH_TIME": 3}
    seen |= bay.job()
    first = run("search", **seen, **when, START_TIME=START, PATHS="memory:")
    later = {"TRACKS": first["PATHS"], "START_TIME": "2030-06-21T11:20Z", "PATHS": "memory:"}
    again, told = (run("search", **later, **seen, **more) for more in ({}, {"ELAPSED": 70}))
    assert again["FOUND_PCT"] == pytest.approx(told["FOUND_PCT"])


def test_a_search_from_a_boat_goes_on_in_its_forecast_after_a_miss(run, bay, afloat, table):
    x, y = np.add(bay.origin, (400, 480))
    sea = table(
        "wind_speed_ms,wind_from_deg,current_speed_ms,current_to_deg",
        {0: "2,270,0.1,90", 60: "4,270,0.1,270", 120: "4,270,0,0"},
    )
    seen = {"LAST_SEEN": f"{x},{y} [{bay.crs}]", "POSITION_ERROR": 60, "LAST_SEEN_AT": "10:55"}
    first = run("search", **afloat | sea | seen, SEARCH_TIME=5, PATHS="memory:")
    later = {"START_TIME": "2030-06-21T11:20Z", "SEARCH_TIME": 5, "LAND": afloat["LAND"]}
    second = run("search", TRACKS=first["PATHS"], **later, PATHS="memory:")
    assert first["FOUND_PCT"] - 2 < second["SEARCHED_PCT"] < first["FOUND_PCT"] + 8
    for each in (first, second):
        assert each["FOUND_PCT"] > 15
        assert_meets_the_boat(bay.rows(each["PATHS"]))
    assert min(row["wind_speed_ms"] for _, row in bay.rows(second["PATHS"])) > 2.7


@pytest.mark.parametrize("boat_ms", [0, 0.4])
def test_no_mission_from_a_boat_lands_by_itself(run, bay, afloat, tmp_path, boat_ms):
    fleet = bay.fleet([((60, 80), BOAT | {"boat_speed_ms": boat_ms, "aircraft": "dji-m3t"})])
    paths = run("plan", **afloat | {"FLEET": fleet}, PATHS="memory:")["PATHS"]
    for kind in ("plan", "waypoints", "dji"):
        run("export", PATHS=paths, FORMAT=kind, OUTPUT=str(tmp_path / kind))
    for codes in _commands(tmp_path):
        assert codes[-1] == LOITER and LAND not in codes
    with zipfile.ZipFile(min(tmp_path.glob("dji/*.kmz"))) as archive:
        assert b"finishAction>noAction<" in archive.read("wpmz/waylines.wpml")


def test_a_vtol_hovers_by_its_boat_and_a_plane_is_refused(run, bay, tmp_path):
    wing = BOAT | {"vehicle": "vtol", "speed_ms": 18, "endurance_min": 30, "swath_m": 150}
    job = {"AREA": bay.layer([bay.area]), "MARGIN": 300}
    paths = run("plan", **job, FLEET=bay.fleet([((60, 80), wing)]), PATHS="memory:")["PATHS"]
    run("export", PATHS=paths, FORMAT="plan", OUTPUT=str(tmp_path / "plan"))
    for codes in _commands(tmp_path):
        assert codes[-2:] == [TRANSITION, LOITER] and VTOL_LAND not in codes
    with pytest.raises(QgsProcessingException, match="boat"):
        run("plan", **job, FLEET=bay.fleet([((60, 80), wing)], vehicle="plane"), PATHS="memory:")


def test_the_card_of_a_start_afloat_says_that_its_mission_lands_there(run, bay, tmp_path):
    report, said = tmp_path / "report.html", "Its pad lies on the water"
    for start, is_said in (((100, 100), True), ((400, 670), False)):
        fleet = bay.fleet([(start, {"swath_m": 100})])
        run("plan", **bay.site(), FLEET=fleet, PATHS="memory:", REPORT=str(report))
        assert (said in text_of(report)) == is_said == (not bay.shore.covers(shapely.Point(start)))


def _commands(folder):
    plans = [json.loads(path.read_text())["mission"]["items"] for path in folder.glob("*/*.plan")]
    assert plans
    yield from ([item["command"] for item in items] for items in plans)
    for path in folder.glob("*/*.waypoints"):
        yield [int(line.split()[3]) for line in path.read_text().splitlines()[1:]]
