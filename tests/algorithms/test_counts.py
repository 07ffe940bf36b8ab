"""From transects to the report, as a user's layers and files have them."""

import csv
import math
from html import escape
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from osgeo import gdal, osr
from qgis.core import QgsProcessingException
from shapely import LineString, Point, box

from coastcover.tests.algorithms import records

MARKUP = "<script>alert(1)</script> & co"
NORTH = [
    (LineString([(x, 0), (x, 800)]), {"transect": n}) for n, x in enumerate(range(50, 1000, 100), 1)
]
SEALS = [
    (Point(55, 400), {"count": 3}),
    (Point(445, 90), {"count": 5}),
    (Point(850, 700), {"count": 2}),
]
UAVS = (
    ((100, 100), {"name": "Heron", "swath_m": 60, "altitude_m": 80, "endurance_min": 9}),
    ((900, 100), {"name": "Tern", "swath_m": 90, "altitude_m": 100, "endurance_min": 9}),
)


def survey_of(rows, **fields):
    own = (line for line, row in rows if row["kind"] == "survey" and fields.items() <= row.items())
    return shapely.multilinestrings(list(own))


@pytest.fixture
def count(run, bay):
    def count(lines=NORTH, sightings=SEALS, **more):
        layers = {"LINES": bay.layer(lines), "SIGHTINGS": bay.layer(sightings, kind="Point")}
        return run("estimate", **{"AREA": bay.layer([bay.area]), "STRIP_WIDTH": 40} | layers | more)

    return count


@pytest.fixture
def planned(run, bay):
    job = bay.site() | {"FLEET": bay.fleet(UAVS), "LINES": bay.layer(NORTH), "STRIP_WIDTH": 40}
    return run("plan", **job, WIND_SPEED=2, PATHS="memory:")


@pytest.mark.parametrize("design", ["parallel", "zigzag"])
def test_each_stratum_has_its_own_spacing(run, bay, design):
    strata = bay.layer([(box(0, 0, 400, 800), {"Name": "west", "Spacing (m)": "25"})])
    drawn = run(
        "transects",
        **bay.site(),
        SPACING=100,
        ANGLE=0,
        DESIGN=design,
        STRATA=strata,
        LINES="memory:",
    )
    rows = bay.rows(drawn["LINES"])
    assert [row["transect"] for _, row in rows] == list(range(1, len(rows) + 1))
    for name, part, spacing_m in (
        ("west", box(0, 0, 400, 800), 25),
        ("rest", box(400, 0, 1000, 800), 100),
    ):
        own = shapely.union_all([line for line, row in rows if row["stratum"] == name])
        assert (bay.water & part).buffer(0.1).covers(own)
        assert own.length * spacing_m == pytest.approx((bay.water & part).area, rel=0.08)


@pytest.mark.parametrize("changes", [{}, {"vehicle": "vtol", "speed_ms": 16, "turn_radius_m": 25}])
def test_the_camera_is_on_only_on_the_lines_and_each_is_flown_once(run, bay, changes):
    job = bay.site() | {
        "FLEET": bay.fleet(UAVS, **changes),
        "MARGIN": 80,
        "LINES": bay.layer(NORTH),
    }
    results = run("plan", **job, PATHS="memory:")
    survey, lines = survey_of(bay.rows(results["PATHS"])), shapely.union_all([x for x, _ in NORTH])
    free = lines - shapely.union_all([bay.shore, bay.island, bay.zone]).buffer(11)
    assert (survey - lines.buffer(1)).length < 0.02 * survey.length
    assert (0.8 if changes else 0.99) * free.length < survey.length < 1.02 * free.length
    assert results["CONFLICT_COUNT"] == 0 == run("verify", PATHS=results["PATHS"])["BREACH_COUNT"]


def test_lines_are_flown_from_several_launch_sites(run, bay):
    sites = bay.layer([Point(100, 100), Point(900, 100)])
    fleet = bay.fleet(UAVS[:1], range_m=750)
    results = run(
        "plan", **bay.site(), FLEET=fleet, SITES=sites, LINES=bay.layer(NORTH), PATHS="memory:"
    )
    assert results["COVERAGE_PCT"] > 97


def test_a_replan_flies_what_is_left_of_the_lines(run, bay, planned):
    again = run(
        "replan", TRACKS=planned["PATHS"], COMPLETED="Heron all; Tern none", PATHS="memory:"
    )
    before, after = bay.rows(planned["PATHS"]), survey_of(bay.rows(again["PATHS"]))
    assert after.length == pytest.approx(survey_of(before, uav="Tern").length, rel=0.08)
    assert shapely.union_all([line for line, _ in NORTH]).buffer(1).covers(after)


@pytest.mark.parametrize("kind", ["plan", "waypoints", "kml", "gpx", "dji", "litchi"])
def test_lines_are_exported(run, planned, tmp_path, kind):
    results = run("export", PATHS=planned["PATHS"], FORMAT=kind, OUTPUT=str(tmp_path))
    assert results["MISSIONS"] == planned["SORTIE_COUNT"] and list(tmp_path.iterdir())


def test_a_strip_wider_than_a_swath_is_refused(run, bay):
    with pytest.raises(QgsProcessingException, match=r"Heron.* swath of 60 m.* 70 m wide"):
        run("plan", **bay.job(), LINES=bay.layer(NORTH), STRIP_WIDTH=70, PATHS="memory:")


def test_the_estimate_and_its_flat_table(count, tmp_path):
    results = count(FLATFILE=str(file := tmp_path / "flat.csv"))
    assert results["ABUNDANCE"] == pytest.approx(10 * 100 / 40, rel=1e-3)
    rates = np.array([3, 0, 0, 0, 5, 0, 0, 0, 2, 0])
    assert results["CV_PCT"] == pytest.approx(
        10 * math.sqrt(10 / 18 * (np.diff(rates) ** 2).sum()), rel=1e-3
    )
    rows = list(csv.DictReader(file.read_text().splitlines()))
    assert [row["size"] for row in rows] == [str(n or "NA") for n in rates]
    assert float(rows[0]["distance"]) == pytest.approx(5, abs=0.02)
    assert (float(rows[0]["Area"]), float(rows[0]["Effort"])) == pytest.approx((0.8, 0.8), rel=1e-3)


@pytest.mark.parametrize("name", [lambda n: {}, lambda n: {"Transect": f"T{n}"}])
def test_the_order_of_the_features_changes_nothing(count, name):
    lines = [(line, name(row["transect"])) for line, row in NORTH[::2] + NORTH[1::2]]
    assert count(lines)["CV_PCT"] == pytest.approx(count()["CV_PCT"])


def test_sightings_may_be_a_spreadsheet(count, bay, tmp_path):
    to_degrees = pyproj.Transformer.from_crs(bay.crs, 4326, always_xy=True).transform
    rows = [
        "{:.7f};{:.7f};{}".format(*to_degrees(*np.add(at.coords[0], bay.origin)), row["count"])
        for at, row in SEALS
    ]
    (file := tmp_path / "seals.csv").write_text(
        "\n".join(["Seals in June", "Longitude;Latitude;COUNT", *rows, ";;"]).replace(".", ",")
    )
    assert count(SIGHTINGS=str(file))["ABUNDANCE"] == pytest.approx(count()["ABUNDANCE"])


def test_strata_are_estimated_each_and_added(count, bay, rows_of):
    strata = bay.layer([(box(0, 0, 400, 800), {"name": "west"})])
    lines = NORTH[:4] + NORTH[4::2]
    results = count(lines, STRATA=strata, ESTIMATES="memory:")
    found = {row["stratum"]: row["abundance"] for _, row in rows_of(results["ESTIMATES"])}
    assert found == pytest.approx({"west": 3 * 2.5, "rest": 7 * 5, "all": 42.5}, rel=1e-3)


def test_only_what_was_flown_is_effort(run, bay, planned, rows_of):
    survey = survey_of(bay.rows(planned["PATHS"]), uav="Heron")
    seals = bay.layer([max(survey.geoms, key=shapely.length).interpolate(30), Point(850, 100)])
    results = run(
        "estimate",
        PATHS=planned["PATHS"],
        COMPLETED="Heron all",
        SIGHTINGS=seals,
        ESTIMATES="memory:",
    )
    ((_, row),) = rows_of(results["ESTIMATES"])
    assert row["count"] == 1 and survey.length <= 1000 * row["effort_km"] < 1.1 * survey.length
    assert row["area_km2"] == pytest.approx((bay.water | bay.zone).area / 1e6, rel=2e-3)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lines": NORTH[:1]}, "only one transect"),
        ({"sightings": []}, "no sighting"),
        ({"sightings": [Point(100, 400)]}, "No sighting lies in a strip.* feature 1, at 50 m"),
        ({"sightings": [(Point(50, 9), {"count": "a few"})]}, 'feature 1: count is "a few"'),
        ({"sightings": [(Point(50, 9), {"count": 2.5})]}, "feature 1: count is 2.5"),
        ({"sightings": [(Point(50, 9), {"group_size": 4})]}, "looks like count"),
        ({"lines": [*NORTH, (LineString([(0, 0), (9, 9)]), {})]}, "feature 11: it has no transect"),
        ({"STRIP_WIDTH": None}, "Give STRIP_WIDTH"),
    ],
)
def test_bad_input_names_its_cause(count, given, message):
    with pytest.raises(QgsProcessingException, match=message):
        count(**given)


# Flying east at 100 m with a lens of 24 mm, a picture is 144.2 m wide. Its right is south.
@pytest.mark.parametrize(
    ("kind", "given", "east_m", "south_m"),
    [
        ("photo", {"X": 100}, 0, 72.1),
        ("photo", {"Y": 0, "ELEVATION": 50}, 81.1, 0),
        ("tilted", {}, 100, 0),
        ("srt", {"X": 75, "Y": 100, "VIDEO_TIME": "0:30.5"}, 305 - 40.6, 36.1),
        (
            "tlog",
            {"X": 0, "VIEW": 90, "VIDEO_TIME": "20", "VIDEO_START": "2030-06-21T09:00:10Z"},
            300,
            -100,
        ),
    ],
)
def test_a_spot_in_a_picture_lands_on_the_map(run, bay, tmp_path, kind, given, east_m, south_m):
    fixes = records.along(300)
    if kind in ("photo", "tilted"):
        records.write_photos(bay, tmp_path, fixes[:1], pitch=-45 if kind == "tilted" else -90)
        file = str(tmp_path / "DJI_0000.JPG")
    else:
        file = getattr(records, f"write_{kind}")(bay, tmp_path / f"flight.{kind}", fixes, pitch=-90)
    results = run("sighting", PICTURE=file, **given, NOTE=MARKUP, SIGHTINGS="memory:")
    to_metres = pyproj.Transformer.from_crs(4326, bay.crs, always_xy=True).transform
    found = np.subtract(to_metres(results["LONGITUDE"], results["LATITUDE"]), bay.origin)
    assert found == pytest.approx((100 + east_m, 300 - south_m), abs=0.5)
    assert 5 < results["ERROR_M"] < (70 if kind == "tlog" else 25)
    assert next(results["SIGHTINGS"].getFeatures())["note"] == MARKUP


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        ("Mavic 3T", {"VIDEO_TIME": "9:00"}, "no position at that moment"),
        ("Mavic 3T", {"VIDEO_TIME": "soon"}, "VIDEO_TIME is “soon”"),
        ("Matrice 300", {"VIDEO_TIME": "5"}, "which of its two numbers is the latitude"),
        (
            "Matrice 300",
            {"VIDEO_TIME": "5", "NEAR": "27,36.8 [EPSG:4326]"},
            "does not tell its lens",
        ),
        ("Mini 3", {"VIDEO_TIME": "5", "PITCH": -10, "Y": 0}, "below the horizon"),
    ],
)
def test_a_picture_that_tells_too_little_is_refused(run, bay, tmp_path, model, given, message):
    file = records.write_srt(bay, tmp_path / "video.srt", records.along(300), model)
    with pytest.raises(QgsProcessingException, match=message):
        run("sighting", PICTURE=file, **given, SIGHTINGS="memory:")


def test_a_beach_needs_consent_and_a_height_and_is_seen_from_that(run, bay):
    fleet = bay.fleet(
        [((100, 100), {"name": "Tern", "hfov_deg": 60, "vfov_deg": 60, "altitude_m": 60})]
    )
    job = bay.site() | {"FLEET": fleet, "BEACH": 50, "SHORE_STRIP": 30, "PATHS": "memory:"}
    with pytest.raises(QgsProcessingException, match="OVERFLY_LAND"):
        run("plan", **job)
    with pytest.raises(QgsProcessingException, match="how high the beach is"):
        run("plan", **job, OVERFLY_LAND=True)
    results = run("plan", **job, OVERFLY_LAND=True, BEACH_TOP=15)
    seen = survey_of(bay.rows(results["PATHS"])).buffer(45 * math.tan(math.radians(30)))
    land = bay.shore | bay.island
    band = (land.buffer(30) - land.buffer(-50)) & bay.area
    assert 100 * (seen & band).area / band.area == pytest.approx(results["COVERAGE_PCT"], abs=0.5)
    assert results["COVERAGE_PCT"] > 99
    assert run("verify", PATHS=results["PATHS"])["COVERAGE_PCT"] == pytest.approx(
        results["COVERAGE_PCT"], abs=0.1
    )


@pytest.mark.parametrize(("island_m", "top_m"), [(9, 9), (45, 20)])
def test_a_terrain_tells_the_beachs_height_and_a_cliff_stays_unseen(
    run, bay, tmp_path, island_m, top_m
):
    x, y = np.meshgrid(np.arange(-595, 1600, 10), np.arange(1395, -600, -10))
    dem = gdal.GetDriverByName("GTiff").Create(
        file := str(tmp_path / "dem.tif"), *x.shape[::-1], 1, gdal.GDT_Float32
    )
    dem.SetGeoTransform((bay.origin[0] - 600, 10, 0, bay.origin[1] + 1400, 0, -10))
    dem.SetProjection(osr.GetUserInputAsWKT(bay.crs))
    ashore = [shapely.contains_xy(each, x, y) for each in (bay.shore, bay.island)]
    dem.GetRasterBand(1).WriteArray(np.select(ashore, [4, island_m], 0))
    dem.Close()
    fleet = bay.fleet([((100, 100), {"name": "Tern", "hfov_deg": 60, "vfov_deg": 60})])
    beach = {"BEACH": 40, "SHORE_STRIP": 20, "OVERFLY_LAND": True, "TERRAIN": file}
    results = run("plan", **bay.site(), **beach, FLEET=fleet, PATHS="memory:", GAPS="memory:")
    heights_m = {
        row["altitude_m"] for _, row in bay.rows(results["PATHS"]) if row["kind"] == "survey"
    }
    assert heights_m == {100 + top_m}
    unseen = shapely.union_all([gap for gap, _ in bay.rows(results["GAPS"])])
    rim = bay.island.buffer(-12) - bay.island.buffer(-38)
    assert (unseen & rim).area / rim.area == pytest.approx(float(island_m > top_m), abs=0.05)
    assert run("export", PATHS=results["PATHS"], OUTPUT=str(tmp_path / "missions"))["MISSIONS"]


@pytest.mark.parametrize("has_lines", [True, False])
def test_a_repeat_flies_each_line_at_its_height(run, bay, planned, rows_of, has_lines):
    if not has_lines:
        planned = run("plan", **bay.site(), FLEET=bay.fleet(UAVS), WIND_SPEED=2, PATHS="memory:")
    again = run("repeat", EARLIER=planned["PATHS"], PATHS="memory:", DIFFERENCES="memory:")
    before, after = bay.rows(planned["PATHS"]), bay.rows(again["PATHS"])
    for name in ("Heron", "Tern"):
        old, new = (survey_of(rows, uav=name) for rows in (before, after))
        assert (old - new.buffer(1)).length + (new - old.buffer(1)).length < 0.02 * old.length
    assert again["COVERAGE_PCT"] == pytest.approx(planned["COVERAGE_PCT"], abs=0.5)
    told = {row["subject"]: row["now"] for _, row in rows_of(again["DIFFERENCES"])}
    assert told["Wind speed (m/s)"] == "0" and not any("height" in subject for subject in told)


@pytest.mark.parametrize(
    "changes",
    [
        {"swath_m": None, "hfov_deg": 60, "vfov_deg": 40, "pitch_deg": -60},
        {"vehicle": "plane", "speed_ms": 16, "turn_radius_m": 30, "endurance_min": 40},
    ],
)
@pytest.mark.parametrize("has_lines", [True, False])
def test_a_tilted_camera_and_a_plane_see_as_much_again(run, bay, changes, has_lines):
    job = bay.site() | {"FLEET": bay.fleet(UAVS[1:], **changes), "MARGIN": 100}
    first = run("plan", **job, LINES=bay.layer(NORTH[::2]) if has_lines else None, PATHS="memory:")
    again = run("repeat", EARLIER=first["PATHS"], PATHS="memory:")
    assert first["COVERAGE_PCT"] > 85 and again["COVERAGE_PCT"] > first["COVERAGE_PCT"] - 2
    assert again["LENGTH_M"] < 1.6 * first["LENGTH_M"]


def test_a_replan_of_a_repeat_flies_only_what_is_left(run, bay):
    first = run("plan", **bay.site(), FLEET=bay.fleet(UAVS), PATHS="memory:")
    again = run("repeat", EARLIER=first["PATHS"], PATHS="memory:")
    rest = run("replan", TRACKS=again["PATHS"], COMPLETED="Heron all; Tern none", PATHS="memory:")
    left = survey_of(bay.rows(again["PATHS"]), uav="Tern")
    assert survey_of(bay.rows(rest["PATHS"])).length == pytest.approx(left.length, rel=0.1)
    assert rest["COVERAGE_PCT"] > 98


def test_a_repeat_lists_what_had_to_differ(run, bay, planned, rows_of):
    today = {
        "FLEET": bay.fleet([((100, 100), {"name": "Gull", "swath_m": 50})]),
        "NO_FLY": bay.layer([box(420, 0, 480, 500)]),
    }
    again = run("repeat", EARLIER=planned["PATHS"], **today, PATHS="memory:", DIFFERENCES="memory:")
    rows = bay.rows(again["PATHS"])
    assert not any(line.intersects(box(420, 0, 480, 500) | bay.zone) for line, _ in rows)
    told = [(row["subject"], row["now"]) for _, row in rows_of(again["DIFFERENCES"])]
    assert {("Heron", "does not fly"), ("Gull", "flies"), ("Gull: swath", "50 m")} <= set(told)
    assert sum(float(s.split()[0]) for s, now in told if now == "not flown") == pytest.approx(
        0.51, abs=0.03
    )
    assert any(subject.startswith("The height of") for subject, _ in told)


def test_the_report_tells_what_the_records_show(run, bay, planned, tmp_path):
    fixes = records.as_planned(rows := bay.rows(planned["PATHS"]), "Heron", 1)
    log = records.write_csv(bay, tmp_path / "Heron.csv", fixes)
    place = max(survey_of(rows, uav="Heron", sortie=1).geoms, key=shapely.length).interpolate(30)
    given = {"PATHS": planned["PATHS"], "REPORT": str(tmp_path / "report.html"), "TITLE": MARKUP}
    with pytest.raises(QgsProcessingException, match="nothing says what was flown"):
        run("report", **given)
    seals = bay.layer([(place, {"count": 7, "note": MARKUP})], name=MARKUP)
    results = run(
        "report",
        **given,
        MORE_FLIGHTS=[log],
        SIGHTINGS=seals,
        NOTES=MARKUP,
        NO_FLY=bay.layer([Point(fixes[30, 1:3]).buffer(9)]),
    )
    page = Path(results["REPORT"]).read_text("utf-8")
    assert "<script" not in page and page.count(escape(MARKUP, quote=False)) >= 5
    assert results["COVERAGE_PCT"] < 60 and results["ASSUMED_PCT"] == 0
    for text in (
        f"makes {results['ABUNDANCE']:.0f} in all",
        "over a no-fly zone",
        "2.0 m/s",
        "submerged",
    ):
        assert text in page


def test_a_survey_that_finds_nothing_is_still_reported(run, bay, planned, tmp_path):
    none = bay.layer([], kind="Point")
    results = run(
        "report",
        PATHS=planned["PATHS"],
        COMPLETED="all",
        SIGHTINGS=none,
        REPORT=str(tmp_path / "r.html"),
    )
    page = Path(results["REPORT"]).read_text("utf-8")
    assert (
        "There is no sighting" in page
        and "only the plan's word" in page
        and "ABUNDANCE" not in results
    )
