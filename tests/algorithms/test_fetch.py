"""`fetch`, against servers on loopback that answer as the services' documents say."""

import json
import os
import shutil
import threading
import time
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
import shapely
from osgeo import gdal
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QUrl

from coastcover.tests.services import HILL_M, ISLAND, SHORE, Services

AREA = shapely.box(25.502, 36.858, 25.52, 36.873)
MAINLAND = shapely.Polygon([*SHORE, (26.5, 38), (24.5, 38)])
PLAN = {"LAUNCH": "25.505,36.866 [EPSG:4326]", "AIRCRAFT": "dji-m3t-thermal", "PATHS": "memory:"}


@pytest.fixture
def services():
    with Services() as running:
        yield running


@pytest.fixture
def kept(plugin, services):
    """The folders of this test's answers. Tests side by side share a profile."""
    from coastcover.algorithms.read.services.network import folder_of

    folders = list(map(folder_of, services.addresses, map(QUrl, services.addresses.values())))
    yield lambda: [file for folder in folders for file in folder.glob("*")]
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture
def fetch(run, make_layer, services, kept):
    def fetch(area=AREA, **outputs):
        return run("fetch", AREA=make_layer([area]), **services.addresses | outputs)

    return fetch


def aged(files, **span):
    then = time.time() - timedelta(**span).total_seconds()
    for file in files:
        os.utime(file, (then, then))


def test_the_coast_is_the_land_left_of_the_lines_and_a_plan_keeps_off_it(
    fetch, run, make_layer, rows_of, services
):
    land = fetch(LAND="memory:")["LAND"]
    shapes, rows = zip(*rows_of(land), strict=True)
    known = shapely.box(*map(float, rows[0]["known_within"].split()))
    assert known.contains(AREA.buffer(0.04)) and "OpenStreetMap" in rows[0]["credit"]
    real = (MAINLAND | ISLAND) & known
    assert (shapely.union_all(shapes) ^ real).area < 0.02 * real.area
    assert [name for name, _ in services.asked] == ["overpass"]
    results = run("plan", AREA=make_layer([AREA]), LAND=land, **PLAN)
    assert not any(line.intersects(real) for line, _ in rows_of(results["PATHS"]))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_no_plan_or_drift_goes_beyond_what_was_fetched(fetch, run, make_layer, tmp_path, suffix):
    land = fetch(LAND=str(tmp_path / f"land.{suffix}"), AROUND=500)["LAND"]
    with pytest.raises(QgsProcessingException, match="fetched for a smaller area"):
        run("plan", AREA=make_layer([shapely.box(25.502, 36.858, 25.56, 36.86)]), LAND=land, **PLAN)
    with pytest.raises(QgsProcessingException, match="fetched for a smaller area"):
        run("drift", LAST_SEEN=PLAN["LAUNCH"], LAND=land, CURRENT_SPEED=1, CURRENT_TO=180)


def without_a_way(content):
    return content | {"elements": content["elements"][1:]}


SPOILT = {
    "timed out": (lambda c: c | {"remark": "runtime error: Query timed out"}, "gave up"),
    "no elements": (lambda c: c | {"elements": []}, "cut short"),
    "no count": (lambda c: c | {"elements": c["elements"][:-1]}, "cut short"),
    "a way too few": (without_a_way, "lacks some of the coast"),
    "cut off": (lambda c: json.dumps(c).encode()[:300], "cut short"),
    "a hotel's page": (lambda _: b"<html>Log in</html>", "not what was asked for"),
    "nothing": (lambda _: b"", "cut short|no whole answer"),
    "too many": (lambda _: 429, r"busy \(HTTP 429\)"),
    "overloaded": (lambda _: 504, r"busy \(HTTP 504\)"),
    "forbidden": (lambda _: 403, r"refuses \(HTTP 403\)"),
}


@pytest.mark.parametrize("case", SPOILT)
def test_a_partial_answer_gives_no_land_and_is_not_kept(fetch, services, kept, tmp_path, case):
    services.spoil["overpass"], message = SPOILT[case]
    with pytest.raises(QgsProcessingException, match=message):
        fetch(LAND=str(tmp_path / "land.gpkg"))
    assert not kept() and not list(tmp_path.iterdir()) and len(services.asked) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda ways: [], "no coast there"),
        (lambda ways: [ways[0], *ways[2:]], "breaks off"),
        (lambda ways: [ways[0], ways[1][::-1], *ways[2:]], "run against each other"),
        (lambda ways: [way[::-1] for way in ways[-2:]], "has the sea inside it"),
    ],
)
def test_a_coast_that_is_missing_or_broken_never_becomes_open_sea(
    fetch, services, kept, change, message
):
    services.ways = change(services.ways)
    with pytest.raises(QgsProcessingException, match=message):
        fetch(LAND="memory:")
    assert not kept()


def test_what_was_fetched_is_not_asked_for_again_and_serves_offline(
    fetch, services, kept, feedback, tmp_path
):
    outputs = {"LAND": "memory:", "CONDITIONS": "memory:", "TERRAIN": str(tmp_path / "dem.tif")}
    fetch(**outputs)
    fetch(shapely.box(25.504, 36.86, 25.518, 36.871), **outputs)
    assert len(services.asked) == 4 and not feedback.warnings
    aged(kept(), days=40)
    services.__exit__()
    results = fetch(**outputs, AROUND=9000)
    assert results["LAND"].featureCount() == 2 and results["CONDITIONS"].featureCount() > 200
    assert sum("no connection" in text and " is used" in text for text in feedback.warnings) == 3
    with pytest.raises(QgsProcessingException, match="no connection"):
        fetch(shapely.box(25.8, 36.86, 25.81, 36.87), LAND="memory:")


def test_a_damaged_file_among_the_kept_is_fetched_again(fetch, services, kept, tmp_path):
    outputs = {"LAND": "memory:", "CONDITIONS": "memory:", "TERRAIN": str(tmp_path / "dem.tif")}
    fetch(**outputs)
    for file in kept():
        file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    assert fetch(**outputs)["LAND"].featureCount() == 2 and len(services.asked) == 8


def test_the_forecast_is_a_table_that_a_plan_and_a_drift_read(fetch, run, make_layer, rows_of):
    table = fetch(CONDITIONS="memory:")["CONDITIONS"]
    when = {"CONDITIONS": table, "START_TIME": datetime.now(timezone.utc).isoformat()}
    paths = run("plan", AREA=make_layer([AREA]), **PLAN, **when)["PATHS"]
    winds = {
        (round(row["wind_speed_ms"]), round(row["wind_from_deg"])) for _, row in rows_of(paths)
    }
    assert winds == {(5, 270)}, "4 m/s at 10 m are 4.7 at 100"
    drift = run("drift", LAST_SEEN=PLAN["LAUNCH"], CONTOURS="memory:", OBJECT="person", **when)
    last = rows_of(drift["CONTOURS"])[-1][0].centroid
    assert last.x > 25.505 + 0.007 and abs(last.y - 36.866) < 0.003


def with_hourly(**changes):
    def spoil(content):
        hourly = content["hourly"]
        return content | {
            "hourly": hourly | {n: change(hourly[n]) for n, change in changes.items()}
        }

    return spoil


def test_an_hour_without_a_value_is_not_calm(fetch, services, rows_of, feedback):
    services.spoil["forecast"] = with_hourly(wind_speed_10m=lambda values: [None] * 5 + values[5:])
    services.spoil["marine"] = with_hourly(
        ocean_current_velocity=lambda values: [None] * len(values)
    )
    rows = [row for _, row in rows_of(fetch(CONDITIONS="memory:")["CONDITIONS"])]
    assert [row["wind_speed_ms"] for row in rows[3:7]] == [None, None, 4, 4]
    assert {row["current_to_deg"] for row in rows} == {None}
    assert feedback.warnings == [
        "The forecast has no current here. If it matters, give it yourself."
    ]


def test_the_units_are_those_that_the_answer_states(fetch, services, rows_of):
    services.spoil["marine"] = lambda c: (
        c | {"hourly_units": c["hourly_units"] | {"ocean_current_velocity": "km/h"}}
    )
    row = rows_of(fetch(CONDITIONS="memory:")["CONDITIONS"])[0][1]
    assert row["current_speed_ms"] == pytest.approx(0.1 / 3.6)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda _: 400,
        with_hourly(wind_speed_10m=lambda v: v[:3]),
        with_hourly(wind_direction_10m=lambda v: [None] * len(v)),
    ],
)
def test_without_a_wind_there_is_no_forecast_and_no_key_is_told(fetch, services, spoil):
    services.spoil["forecast"] = spoil
    with pytest.raises(QgsProcessingException, match="The wind cannot be fetched") as caught:
        fetch(CONDITIONS="memory:", WIND_URL=services.addresses["WIND_URL"] + "?apikey=s3cret")
    assert services.asked[0][1]["apikey"] == "s3cret" and "s3cret" not in str(caught.value)


def test_the_terrain_has_its_heights_and_none_where_there_is_no_tile(fetch, tmp_path, feedback):
    fetch(shapely.box(25.97, 36.85, 26.03, 36.9), TERRAIN=str(tmp_path / "dem.tif"), AROUND=0)
    raster = gdal.Open(str(tmp_path / "dem.tif"))
    heights_m = raster.GetRasterBand(1).ReadAsMaskedArray()
    west, step, _, north, _, _ = raster.GetGeoTransform()
    rows, columns = np.indices(heights_m.shape) + 0.5
    assert (heights_m.mask == (west + step * columns > 26 - step / 2)).all()
    assert (heights_m == HILL_M * (north - step * rows > 36.874)).all()
    assert not feedback.warnings


@pytest.mark.parametrize(
    "spoil",
    [lambda _: 404, lambda _: 500, lambda tif: tif[: len(tif) // 2], lambda _: b"<VRTDataset/>"],
)
def test_without_a_whole_tile_there_is_no_terrain(fetch, services, kept, tmp_path, spoil):
    services.spoil["dem"] = spoil
    with pytest.raises(QgsProcessingException, match="The terrain cannot be fetched"):
        fetch(TERRAIN=str(tmp_path / "dem.tif"))
    assert not kept() and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "Nothing is asked for"),
        ({"LAND": "memory:", "area": shapely.box(24, 36, 27, 37)}, "200 km can be fetched"),
        ({"LAND": "memory:", "area": shapely.box(179.98, -17, 179.99, -16.99)}, "antimeridian"),
        ({"LAND": "memory:", "COAST_URL": "overpass.example"}, "COAST_URL is no web address"),
        ({"TERRAIN": "dem.asc"}, "ends in .tif"),
    ],
)
def test_what_cannot_be_fetched_is_not_asked_for(fetch, services, given, message):
    with pytest.raises(QgsProcessingException, match=message):
        fetch(**given)
    assert not services.asked


def test_cancel_ends_the_wait_for_a_silent_server(fetch, services, feedback):
    answered = threading.Event()
    services.spoil["overpass"] = lambda content: (feedback.cancel(), answered.wait(20), content)[-1]
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        fetch(LAND="memory:")
    answered.set()
