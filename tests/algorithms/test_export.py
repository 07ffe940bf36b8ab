import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from qgis.core import QgsProcessingException

from coastcover.core.missions.formats import FORMATS
from coastcover.tests.algorithms.drawn_paths import drawn, paths_layer, placed
from coastcover.tests.core.missions.flights import plane, sortie, to_metres

AIRSPACE = shapely.box(-50, -200, 1000, 400)


def only_plan(folder):
    (path,) = Path(folder).glob("*.plan")
    return json.loads(path.read_text())


def detoured(corner):
    features = drawn(sortie())
    features[1][0] = shapely.LineString([(200, 0), corner, (600, 0)])
    return paths_layer(features, "EPSG:3857")


@pytest.mark.parametrize("format", FORMATS)
def test_each_sortie_becomes_one_file(run, tmp_path, format):
    paths = paths_layer(drawn(sortie(), sortie(number=2), sortie(name="Tern")))
    results = run("export", PATHS=paths, FORMAT=format, OUTPUT=str(tmp_path / "out"))
    assert results["MISSIONS"] == len(list(Path(results["OUTPUT"]).iterdir())) == 3


def test_an_edited_saved_and_reopened_path_is_the_one_exported(run, save_layer, make_layer):
    results = run(
        "export",
        PATHS=save_layer(detoured((400, -150)), "paths.gpkg"),
        AIRSPACE=make_layer([placed(AIRSPACE)]),
        OUTPUT="TEMPORARY_OUTPUT",
    )
    items = only_plan(results["OUTPUT"])["mission"]["items"]
    places = to_metres([item["params"][5:3:-1] for item in items if item["command"] == 16])
    assert np.hypot(*(places - (400, -150)).T).min() < 0.02


def test_an_edit_that_leaves_the_airspace_is_refused_by_name(run, make_layer, tmp_path):
    with pytest.raises(
        QgsProcessingException, match=r"Heron, sortie 1, seq 2 \(feature 2\): leg 1"
    ):
        run(
            "export",
            PATHS=detoured((400, -250)),
            AIRSPACE=make_layer([placed(AIRSPACE)]),
            OUTPUT=str(tmp_path / "out"),
        )
    assert not (tmp_path / "out").exists()


def test_no_fly_zones_become_exclusion_fences(run, make_layer, tmp_path):
    zones = make_layer([(placed(shapely.Point(500, 150)), {"radius_m": 60.0})])
    run("export", PATHS=paths_layer(drawn(sortie())), NO_FLY=zones, OUTPUT=str(tmp_path))
    inclusion, exclusion = only_plan(tmp_path)["geoFence"]["polygons"]
    fenced = shapely.Polygon(to_metres(np.fliplr(exclusion["polygon"])))
    assert (inclusion["inclusion"], exclusion["inclusion"]) == (True, False)
    assert fenced.covers(shapely.Point(500, 150).buffer(60))


def test_a_real_plan_split_by_the_item_limit_fits_that_limit(run, tmp_path):
    coast = Path(__file__).parents[2] / "examples" / "one-beach"
    names = {"AREA": "area", "LAND": "land", "NO_FLY": "nofly", "FLEET": "fleet"}
    layers = {name: str(coast / f"{file}.geojson") for name, file in names.items()}
    plan = run("plan", **layers, CLEARANCE=5, MAX_ITEMS=80, PATHS="memory:", AIRSPACE="memory:")
    checks = {"AIRSPACE": plan["AIRSPACE"], "NO_FLY": layers["NO_FLY"]}
    results = run("export", PATHS=plan["PATHS"], **checks, OUTPUT=str(tmp_path))
    counts = [len(json.loads(path.read_text())["mission"]["items"]) for path in tmp_path.iterdir()]
    assert len(counts) == results["MISSIONS"] > 4
    assert 40 < max(counts) <= 80


def test_paths_across_the_antimeridian_get_longitudes_that_an_autopilot_takes(
    run, make_layer, tmp_path
):
    row = {"uav": "a", "sortie": 1, "seq": 1, "kind": "survey"}
    row |= {"altitude_m": 50.0, "speed_ms": 9.0, "swath_m": 30.0}
    line = "LINESTRING (179.998 -17, 180.002 -17, 180.002 -17.001, 179.998 -17)"
    run("export", PATHS=make_layer([(line, row)]), OUTPUT=str(tmp_path))
    plan = only_plan(tmp_path)
    longitudes = [item["params"][5] for item in plan["mission"]["items"] if item["frame"] == 3]
    assert longitudes == pytest.approx([179.998, -179.998, -179.998, 179.998, 179.998], abs=1e-7)


def test_it_runs_from_the_command_line(qgis_process, save_layer, tmp_path):
    paths = save_layer(paths_layer(drawn(plane())), "paths.gpkg")
    done = qgis_process(
        "export", PATHS=paths, FORMAT="plan", AUTOPILOT="px4", OUTPUT=tmp_path / "m"
    )
    assert json.loads(done.stdout)["results"]["MISSIONS"] == 1, done.stderr
    assert only_plan(tmp_path / "m")["mission"]["firmwareType"] == 12


def test_paths_that_are_checked_against_nothing_say_so(run, make_layer, feedback, tmp_path):
    paths = paths_layer(drawn(sortie()))
    airspace = make_layer([placed(AIRSPACE)])
    run("export", PATHS=paths, AIRSPACE=airspace, FORMAT="plan", OUTPUT=str(tmp_path))
    assert feedback.warnings == []
    run("export", PATHS=paths, OUTPUT=str(tmp_path))
    assert "no leg is checked" in feedback.warnings[0]


def test_the_limit_that_a_refusal_advises_allows_for_litchis_cut_legs(run, tmp_path):
    def export(lanes):
        ends = [(3000 * (n % 2), 40 * n) for n in range(2 * lanes)]
        paths = paths_layer(drawn(sortie((("survey", 100, [*ends, (0, 0)]),))))
        return run("export", PATHS=paths, FORMAT="litchi", OUTPUT=str(tmp_path))

    with pytest.raises(QgsProcessingException, match=r"Litchi holds 99.*MAX_ITEMS at 61 or less"):
        export(32)  # which a plan counts as 81 items
    assert export(22)["MISSIONS"] == 1  # and this as 61
