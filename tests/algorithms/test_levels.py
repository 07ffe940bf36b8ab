"""Units and datums of heights. The truth is each test's own: a mission counts from its start."""

import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pytest
import shapely
from osgeo import gdal, osr
from qgis.core import QgsProcessingException
from shapely import box

SHORE, PEAK = box(-600, -600, 1600, 0), box(400, 300, 600, 500)
ASHORE, AFLOAT = (100, -100), (100, 100)
SQUARE = {"hfov_deg": 53.1301, "vfov_deg": 53.1301}  # as wide and as long as the UAV is high
FOOT_M = 0.3048


@pytest.fixture
def raster(bay, tmp_path):
    """Values for the water, the shore and a peak on an islet."""

    def raster(water, shore, peak, crs=None, unit=""):
        x, y = np.meshgrid(np.arange(-590, 1600, 20), np.arange(1390, -600, -20))
        made = gdal.GetDriverByName("MEM").Create("", *x.shape[::-1], 1, gdal.GDT_Float32)
        made.SetGeoTransform((bay.origin[0] - 600, 20, 0, bay.origin[1] + 1400, 0, -20))
        made.SetProjection(osr.GetUserInputAsWKT(bay.crs))
        places = [shapely.contains_xy(shape, x, y) for shape in (SHORE, PEAK)]
        sea = water(x, y) if callable(water) else water
        made.GetRasterBand(1).WriteArray(np.select(places, [shore, peak], sea))
        if crs in ("EPSG:4979", "+proj=utm +zone=35 +datum=WGS84 +units=ft"):
            made = gdal.Warp("", made, options=["-of", "MEM", "-novshift", "-t_srs", crs])
        if crs:
            made.SetProjection(osr.GetUserInputAsWKT(crs))
        made.GetRasterBand(1).SetUnitType(unit)
        path = str(Path(tempfile.mkdtemp(dir=tmp_path)) / "dem.tif")
        gdal.GetDriverByName("GTiff").CreateCopy(path, made)
        return path

    return raster


@pytest.fixture
def job(bay):
    def job(start=ASHORE, **fields):
        fleet = bay.fleet([(start, {"name": "Tern"} | (fields or {"swath_m": 100}))])
        layers = {"AREA": bay.layer([bay.area]), "LAND": bay.layer([SHORE, PEAK]), "FLEET": fleet}
        return layers | {"PATHS": "memory:"}

    return job


@pytest.fixture
def above_start_m(run, tmp_path):
    """The height of the survey's waypoints, as the autopilot is told it."""

    def above_start_m(paths):
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        run("export", PATHS=paths, FORMAT="plan", OUTPUT=str(folder))
        items = json.loads(next(folder.glob("*.plan")).read_text())["mission"]["items"]
        [height_m] = {item["params"][6] for item in items if item["command"] == 16}
        return pytest.approx(height_m, abs=0.2)

    return above_start_m


def route_of(bay, results):
    return shapely.MultiLineString([line for line, _ in bay.rows(results["PATHS"])])


@pytest.mark.parametrize(
    ("heights", "stated"),
    [
        ((0, 20, 95), {}),
        (np.divide((0, 20, 95), FOOT_M), {"unit": "ft"}),
        (np.divide((0, 20, 95), FOOT_M), {"unit": "US survey foot"}),
        (np.divide((0, 20, 95), FOOT_M), {"crs": "EPSG:32635+6360"}),
        ((0, 2000, 9500), {"unit": "cm"}),
        ((8, -20, -95), {"crs": "EPSG:32635+5715"}),  # depths
        ((-30, -10, 65), {"crs": "EPSG:4979"}),
        ((38, 58, 133), {"crs": "EPSG:4979"}),
    ],
    ids=str,
)
def test_a_shore_of_20_m_and_a_peak_of_95_are_that_in_any_unit_and_datum(
    run, bay, job, raster, above_start_m, heights, stated
):
    results = run("plan", **job(), TERRAIN=raster(*heights, **stated), OVERFLY_LAND=True)
    assert above_start_m(results["PATHS"]) == 80
    assert route_of(bay, results).distance(PEAK) >= 20


def test_a_geoid_of_projs_tells_the_sea_where_the_raster_has_no_water(
    qgis_process, bay, job, raster, save_layer, tmp_path, monkeypatch
):
    (tmp_path / "grids").mkdir()
    geoid = gdal.GetDriverByName("GTiff").Create(
        str(tmp_path / "grids/us_nga_egm96_15.tif"), 37, 19, 1, gdal.GDT_Float32
    )
    geoid.SetGeoTransform((-185, 10, 0, 95, 0, -10))
    geoid.SetProjection(osr.GetUserInputAsWKT("EPSG:4326"))
    geoid.GetRasterBand(1).Fill(-30)
    del geoid
    layers = {k: save_layer(v, f"{k}.gpkg") for k, v in job().items() if k != "PATHS"}
    given = layers | {"TERRAIN": raster(-9999, -10, 65, "EPSG:4979"), "PATHS": "paths.geojson"}
    folders = [str(tmp_path / "grids"), *osr.GetPROJSearchPaths()]
    if not any(Path(folder, "us_nga_egm96_15.tif").exists() for folder in folders[1:]):
        assert "above the ellipsoid" in qgis_process("plan", **given).stderr
    monkeypatch.setenv("PROJ_DATA", os.pathsep.join(folders))
    assert (done := qgis_process("plan", **given)).returncode == 0, done.stderr
    lines = json.loads((tmp_path / "paths.geojson").read_text())["features"]
    assert {line["properties"]["elevation_m"] for line in lines} == {20}


@pytest.mark.parametrize(
    ("heights", "stated", "cause"),
    [
        ((0, 66, 311), {"crs": "+proj=utm +zone=35 +datum=WGS84 +units=ft"}, "metres or in feet"),
        ((0, 20, 95), {"unit": "dB"}, "which is no height"),
        ((38, 58, 133), {}, "either a lake or the sea in heights above the ellipsoid"),
        ((-30, -10, 65), {}, "either the sea bed or the sea in heights above the ellipsoid"),
        ((0, 0, 95), {}, "reads zero at the start"),
    ],
    ids=str,
)
def test_a_terrain_that_leaves_the_starts_height_open_is_refused(
    run, job, raster, heights, stated, cause
):
    with pytest.raises(QgsProcessingException, match=cause):
        run("plan", **job(), TERRAIN=raster(*heights, **stated))


def test_ground_of_unknown_datum_is_as_high_as_it_may_be(run, bay, job, raster):
    results = run("plan", **job(AFLOAT), TERRAIN=raster(-30, -10, 65), OVERFLY_LAND=True)
    assert route_of(bay, results).distance(PEAK) >= 20


def test_land_that_reads_zero_is_not_flown_over_but_such_water_is_seen(run, bay, job, raster):
    results = run("plan", **job(AFLOAT), TERRAIN=raster(0, 20, 0), OVERFLY_LAND=True)
    assert not route_of(bay, results).intersects(PEAK)
    assert results["COVERAGE_PCT"] > 99


@pytest.mark.parametrize(
    ("fields", "height_m"),
    [({"altitude_m": 263}, 80), ({}, 100), ({"gsd_cm": 3, "pixels_across": 4000}, 120)],
    ids=str,
)
@pytest.mark.parametrize("told_by", ["terrain", "field", "parameter"])
def test_a_lake_is_seen_from_the_height_above_its_own_water(
    run, bay, job, raster, above_start_m, told_by, fields, height_m
):
    given = {
        "terrain": job(**SQUARE, **fields) | {"TERRAIN": raster(183, 185, 190)},
        "field": job(**SQUARE, **fields, water_m=183, elevation_m=185),
        "parameter": job(**SQUARE, **fields) | {"WATER_LEVEL": 183, "ELEVATION": 185},
    }[told_by]
    results = run("plan", **given)
    assert above_start_m(results["PATHS"]) == height_m - 2
    passes = [line for line, row in bay.rows(results["PATHS"]) if row["kind"] == "survey"]
    seen, water = shapely.union_all(shapely.buffer(passes, height_m / 2)), bay.area - PEAK
    seen_pct = pytest.approx(100 * (seen & water).area / water.area, abs=0.2)
    assert results["COVERAGE_PCT"] == seen_pct and results["COVERAGE_PCT"] > 99
    checked = run("verify", AREA=given["AREA"], LAND=given["LAND"], PATHS=results["PATHS"])
    assert (checked["COVERAGE_PCT"], checked["BREACH_COUNT"]) == (seen_pct, 0)


def test_a_high_start_must_say_whether_the_water_is_the_sea(run, job, above_start_m):
    high = job(**SQUARE, altitude_m=300, elevation_m=185)
    with pytest.raises(QgsProcessingException, match=r"may be a lake.*water_m"):
        run("plan", **high)
    assert above_start_m(run("plan", **high, WATER_LEVEL=0)["PATHS"]) == 115


def test_only_a_start_of_known_height_lets_a_uav_under_a_floor(run, bay, job, tmp_path):
    zone = bay.layer([(bay.zone, {"name": "Approach", "floor_m": 120, "ceiling_m": 600})])
    with pytest.raises(QgsProcessingException, match=r"how high its start is.*Approach"):
        run("plan", **job(), NO_FLY=zone)
    for known in (job(AFLOAT), job() | {"ELEVATION": 0}):
        assert route_of(bay, run("plan", **known, NO_FLY=zone)).intersects(bay.zone)
    with pytest.raises(QgsProcessingException, match="passes under no floor"):
        run("export", PATHS=run("plan", **job())["PATHS"], NO_FLY=zone, OUTPUT=str(tmp_path))


def test_a_floor_above_the_ground_is_that_much_lower_over_the_caspian(run, bay, job):
    zone = bay.layer([(bay.zone, {"floor_m": 120, "floor_ref": "ground"})])
    for level_m, passes in ((0, True), (-28, False)):
        given = job(swath_m=100, altitude_m=100, water_m=level_m, elevation_m=level_m)
        assert route_of(bay, run("plan", **given, NO_FLY=zone)).intersects(bay.zone) == passes


@pytest.mark.parametrize("crs", [None, "EPSG:32635+3855"])
def test_land_that_spills_into_a_sea_without_heights_makes_no_lake(
    run, job, raster, above_start_m, crs
):
    terrain = raster(lambda x, y: np.where(y < 70, 40, -9999), 40, 40, crs)
    assert above_start_m(run("plan", **job((100, 400)), TERRAIN=terrain)["PATHS"]) == 100


def test_a_lakes_bed_is_not_its_surface(run, job, raster):
    terrain = raster(lambda x, y: 175 - y / 25, 185, 190)
    with pytest.raises(QgsProcessingException, match="may be a lake"):
        run("plan", **job(**SQUARE, altitude_m=260), TERRAIN=terrain)


def test_a_start_just_off_the_coastline_may_be_on_the_cliff(run, bay, job, raster):
    zone = bay.layer([(bay.zone, {"floor_m": 120})])
    for terrain in (None, raster(lambda x, y: 60 * (y < 20), 60, 60)):
        with pytest.raises(QgsProcessingException, match="elevation_m"):
            run("plan", **job((100, 3)), NO_FLY=zone, TERRAIN=terrain)


def test_far_from_the_sea_the_water_needs_its_level(run, make_layer):
    ontario = box(-77.8, 43.7, -77.79, 43.706)
    job = {"AREA": make_layer([ontario]), "FLEET": make_layer([ontario.centroid]), "SWATH": 200}
    above = make_layer([(ontario.centroid.buffer(0.001), {"floor_m": 150})])
    assert run("plan", **job, PATHS="memory:")["COVERAGE_PCT"] > 99
    for given in ({"ELEVATION": 77}, {"NO_FLY": above}):
        with pytest.raises(QgsProcessingException, match=r"lies inland.*WATER_LEVEL"):
            run("plan", **job, **given, PATHS="memory:")
    assert run("plan", **job, ELEVATION=77, WATER_LEVEL=75, PATHS="memory:")["COVERAGE_PCT"] > 99
