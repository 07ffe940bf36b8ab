"""Two patches of a slick, with a long spit and a no-fly zone between them."""

import json

import pytest
import shapely
from qgis.core import QgsProcessingException

PATCHES = [shapely.box(0, 0, 400, 300), shapely.box(2600, 0, 3000, 300)]
SPIT = shapely.box(1400, -1500, 1500, 9000)
ZONE = shapely.box(1300, -1900, 1600, -1450)  # at its tip, far outside both patches


@pytest.fixture
def site(bay):
    layers = {"AREA": PATCHES, "LAND": [SPIT], "NO_FLY": [ZONE]}
    return {name: bay.layer(shapes) for name, shapes in layers.items()}


def fleet(bay, **fields):
    return bay.fleet([((50, 50), {"swath_m": 80} | fields)])


def test_without_it_the_unflown_patch_gets_a_warning_that_names_it(run, bay, site, feedback):
    results = run("plan", **site, FLEET=fleet(bay), PATHS="memory:")
    assert results["COVERAGE_PCT"] == pytest.approx(50, abs=0.5)
    assert any("1 of them (0.12 km²). Turn on TRANSIT_OUTSIDE" in w for w in feedback.warnings)


@pytest.mark.parametrize("wing", [{}, {"vehicle": "vtol", "speed_ms": 20, "turn_radius_m": 50}])
def test_transits_go_round_what_lies_between(run, bay, site, feedback, tmp_path, wing):
    outputs = {"PATHS": "memory:", "AIRSPACE": "memory:"}
    results = run("plan", **site, FLEET=fleet(bay, **wing), TRANSIT_OUTSIDE=True, **outputs)
    rows = bay.rows(results["PATHS"])
    flown = shapely.union_all([line for line, _ in rows])
    surveyed = shapely.union_all([line for line, row in rows if row["kind"] == "survey"])
    area = shapely.union_all(PATCHES)
    assert (area - surveyed.buffer(40)).area < 0.01 * area.area
    assert area.buffer(200).covers(surveyed)
    assert flown.distance(SPIT | ZONE) >= 20
    assert any("beyond the area to get round" in text for text in feedback.warnings)

    later = {name: results[name] for name in outputs}
    assert run("verify", **site, PATHS=later["PATHS"])["BREACH_COUNT"] == 0
    assert run("verify", **site, PATHS=later["PATHS"], TRANSIT_OUTSIDE=False)["BREACH_M"] > 5000
    run("export", **later, NO_FLY=site["NO_FLY"], FORMAT="plan", OUTPUT=str(tmp_path))
    (mission,) = tmp_path.rglob("*.plan")
    fences = json.loads(mission.read_text())["geoFence"]["polygons"]
    assert [fence["inclusion"] for fence in fences] == [True, False]


def test_verify_still_minds_land_outside_the_area(run, bay, site):
    job = {"AREA": site["AREA"], "FLEET": fleet(bay), "TRANSIT_OUTSIDE": True}
    paths = run("plan", **job, PATHS="memory:")["PATHS"]
    breaches = run("verify", **site, PATHS=paths, BREACHES="memory:")["BREACHES"]
    assert {row["reason"] for _, row in bay.rows(breaches)} == {"over land"}


def test_a_coastline_must_be_whole_between_the_patches(run, bay, site):
    broken = bay.layer([shapely.LineString([(1450, -5000), (1450, 150)])])
    with pytest.raises(QgsProcessingException, match="the coastline breaks off"):
        run("region", **site | {"LAND": broken}, TRANSIT_OUTSIDE=True, REGION="memory:")
