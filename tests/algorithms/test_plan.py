import dataclasses
import json
from itertools import pairwise

import pyproj
import pytest
import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsProperty
from qgis.PyQt.QtCore import QDateTime, Qt

from coastcover.algorithms.parameters.plan_settings import ALL_SETTINGS
from coastcover.core.options import Options

LAYERS = ("PATHS", "ZONES", "CELLS", "WAYPOINTS", "AIRSPACE", "GAPS", "CONFLICTS")
EVERYTHING = dict.fromkeys(LAYERS, "memory:")


def test_every_option_of_the_engine_has_one_parameter():
    not_settings = ("start_time", "end_time", "origin_deg", "is_in_patches", "flies_lines")
    fields = [f.name for f in dataclasses.fields(Options) if f.name not in not_settings]
    assert sorted(setting.field for setting in ALL_SETTINGS) == sorted(fields)


def test_the_layers_agree_with_each_other_and_with_the_figures(run, bay):
    results = run("plan", **bay.job(), **EVERYTHING)
    paths, zones, cells, waypoints, airspace, gaps, _ = (bay.rows(results[n]) for n in LAYERS)

    assert airspace[0][0].buffer(0.01).covers(shapely.union_all([line for line, _ in paths]))
    assert airspace[0][0].distance(bay.zone) >= 10
    assert sum(row["length_m"] for _, row in paths) == pytest.approx(results["LENGTH_M"])
    unseen_pct = 100 * sum(gap.area for gap, _ in gaps) / bay.water.area
    assert 100 - unseen_pct == pytest.approx(results["COVERAGE_PCT"], abs=0.01)
    assert all(row["reason"] for _, row in gaps)
    assert [row["target_pct"] for _, row in zones] == pytest.approx([100 / 3, 200 / 3])
    missed_pct = sum(abs(row["share_pct"] - row["target_pct"]) for _, row in zones)
    assert missed_pct == pytest.approx(results["SHARE_ERROR_PCT"], abs=1e-6)
    for _, zone in zones:
        own_cells = [row for _, row in cells if row["uav"] == zone["uav"]]
        assert sum(row["area_m2"] for row in own_cells) == pytest.approx(zone["area_m2"], 1e-4)
        assert len({row["step_cost"] for row in own_cells}) > 3
        lines = [line for line, row in paths if row["uav"] == zone["uav"]]
        corners = [lines[0].coords[0], *(xy for line in lines for xy in line.coords[1:])]
        own_points = [(point, row) for point, row in waypoints if row["uav"] == zone["uav"]]
        assert [point.coords[0] for point, _ in own_points] == corners
        assert all(a["end_time"] <= b["start_time"] for (_, a), (_, b) in pairwise(own_points))


def test_returns_holds_every_place_from_which_the_straight_way_home_is_unsafe(run, bay):
    results = run("plan", **bay.job(), PATHS="memory:", RETURNS="memory:")
    returns = bay.rows(results["RETURNS"])
    for home, uav in bay.uavs:
        lines = [line for line, row in bay.rows(results["PATHS"]) if row["uav"] == uav["name"]]
        points = shapely.points(shapely.get_coordinates(shapely.segmentize(lines, 5)))
        ways = shapely.shortest_line(points, shapely.Point(home))
        told = shapely.union_all([line for line, row in returns if row["uav"] == uav["name"]])
        unsafe = points[shapely.intersects(ways, bay.zone | bay.island)]
        assert len(unsafe) and told.distance(unsafe).max() < 0.05
        assert told.length < 0.6 * sum(line.length for line in lines)
    assert {row["reason"] for _, row in returns} == {"crosses land", "crosses a no-fly zone"}


def test_outputs_come_in_the_areas_crs_or_else_the_projects(run, bay, context, project):
    assert run("plan", **bay.job(), PATHS="memory:")["PATHS"].crs().authid() == bay.crs
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    context.setProject(project)
    results = run("plan", **bay.job(), **EVERYTHING)
    assert {results[name].crs().authid() for name in LAYERS} == {"EPSG:4326"}
    assert results["PATHS"].extent().center().x() == pytest.approx(27.005, abs=0.002)


def test_the_same_input_gives_the_same_layers(run, bay):
    first, second = (run("plan", **bay.job(), **EVERYTHING) for _ in range(2))
    for name in LAYERS:
        assert bay.rows(first[name]) == bay.rows(second[name])


def test_the_start_time_dates_the_paths(run, bay):
    start = QDateTime.fromString("2031-06-21T09:30:00Z", Qt.DateFormat.ISODate)
    paths = run("plan", **bay.job(), PATHS="memory:", START_TIME=start)["PATHS"]
    for _, row in bay.rows(paths):
        assert start.msecsTo(row["start_time"]) == round(1000 * row["start_s"])


def test_an_output_that_is_not_named_is_not_worked_out(run, bay, monkeypatch):
    monkeypatch.setattr("coastcover.algorithms.write.plan.mesh_zones", None)
    monkeypatch.setattr("coastcover.core.checks.flights.Flights.gaps", None)
    results = run("plan", **bay.job(), PATHS="memory:")
    assert results.keys() & {*LAYERS, "REPORT"} == {"PATHS"}


def test_unallocated_cells_are_written_without_a_uav(run, bay):
    results = run("plan", **bay.job(share=None, area_m2=100_000), **EVERYTHING)
    assert {row["uav"] for _, row in bay.rows(results["CELLS"])} == {"Heron", "Tern", None}


def test_uavs_that_no_place_keeps_apart_fly_in_turn(run, bay, feedback):
    job = bay.job(altitude_m=100)
    results = run("plan", **job, **EVERYTHING, HORIZONTAL_SEPARATION=2000, MAX_DELAY=0)
    assert len(bay.rows(results["CONFLICTS"])) == results["CONFLICT_COUNT"] == 0
    rows = [row for _, row in bay.rows(results["PATHS"])]
    first, then = ([row for row in rows if bool(row["wait_for"]) == waits] for waits in (0, 1))
    assert max(row["end_s"] for row in first) < min(row["start_s"] for row in then)
    assert any("To fly together" in text for text in feedback.warnings)


@pytest.mark.parametrize(
    ("name", "expression", "remedy"),
    [
        ("MIN_ANGLE", "36", "from 0 to 33"),
        ("OVERLAP", "100", "from 0 to 90"),
        ("CLEARANCE", "'nan'", "from 0 to"),
        ("CLEARANCE", "'wide'", "from 0 to"),
        ("PATTERN", "'zigzag'", "one of spiral, sweep"),
    ],
)
def test_a_value_from_a_models_expression_is_checked_too(run, bay, name, expression, remedy):
    parameters = bay.job() | {name: QgsProperty.fromExpression(expression)}
    with pytest.raises(QgsProcessingException, match=f"{name} is .*{remedy}"):
        run("plan", **parameters, PATHS="memory:")


def test_a_failure_leaves_no_file(run, bay, tmp_path):
    inside_the_zone = bay.fleet([((700, 300), {"name": "Heron"})])
    files = {name: str(tmp_path / f"{name}.gpkg") for name in LAYERS}
    with pytest.raises(QgsProcessingException, match="Heron"):
        run("plan", **bay.site(), FLEET=inside_the_zone, **files, REPORT=str(tmp_path / "r.html"))
    assert not list(tmp_path.iterdir())


def test_the_progress_bar_only_advances_and_fills(run, bay, feedback):
    steps = []
    feedback.progressChanged.connect(steps.append, Qt.ConnectionType.DirectConnection)
    run("plan", **bay.job(), **EVERYTHING)
    assert len(steps) > 8
    assert steps == sorted(steps)
    assert steps[-1] == 100


def test_qgis_process_returns_the_figures_and_refuses_a_bad_angle(qgis_process, bay, save_layer):
    files = {
        name: save_layer(layer, f"{name}.gpkg")
        for name, layer in bay.job().items()
        if name != "CLEARANCE"
    }
    results = json.loads(qgis_process("plan", **files, PATHS="paths.shp").stdout)["results"]
    assert results["COVERAGE_PCT"] > 99
    assert results["G"] < 0.001 * bay.water.area
    assert results["F"] > 0
    assert not results.keys() & {"CELLS", "GAPS", "REPORT"}

    refused = qgis_process("plan", **files, PATHS="other.gpkg", MIN_ANGLE=36)
    assert refused.returncode
    assert "cell” (MIN_ANGLE) is 36. Enter a number from 0 to 33." in refused.stderr


def test_a_charts_rocks_are_points_and_get_their_clearance(run, bay):
    rocks = [shapely.Point(x, y) for x in range(150, 1000, 170) for y in range(150, 800, 170)]
    paths = run("plan", **bay.job() | {"LAND": bay.layer(rocks)}, PATHS="memory:")["PATHS"]
    assert min(line.distance(shapely.MultiPoint(rocks)) for line, _ in bay.rows(paths)) >= 19.9


def test_a_misspelt_parameter_is_refused(run, bay):
    with pytest.raises(QgsProcessingException, match="If it means WIND_SPEED"):
        run("plan", **bay.job(), WIND_SPED=9, PATHS="memory:")


@pytest.mark.parametrize(
    "typed", ["36°52.2'N 27°00.3'E", "N 36 52 12, E 27 0 18", "36°52'.2N 27°0'.3E"]
)
def test_a_launch_point_may_be_typed_as_on_a_chart(run, bay, rows_of, typed):
    results = run(
        "plan", AREA=bay.site()["AREA"], LAUNCH=typed, AIRCRAFT="dji-m3t", PATHS="memory:"
    )
    start = pyproj.Transformer.from_crs(4326, bay.crs).transform(36.87, 27.005)
    assert rows_of(results["PATHS"])[0][0].coords[0][:2] == pytest.approx(start, abs=0.05)


def test_each_warning_is_a_box_round_its_cause(run, bay, feedback):
    near = ((100, 100), {"name": "Heron", "swath_m": 60, "range_m": 600})
    high = ((110, 500), {"name": "Tern", "swath_m": 60, "range_m": 300, "altitude_m": 150})
    results = run(
        "plan", **bay.site(), FLEET=bay.fleet([near, high]), PATHS="memory:", WARNINGS="memory:"
    )
    boxes = {row["text"]: box for box, row in bay.rows(results["WARNINGS"])}
    assert list(boxes) == feedback.titled_warnings
    (unseen,) = (box for text, box in boxes.items() if "stays unseen" in text)
    assert unseen.contains(shapely.Point(990, 10)) and not unseen.contains(shapely.Point(100, 100))
    (too_high,) = (box for text, box in boxes.items() if "Tern" in text and "120" in text)
    assert too_high.contains(shapely.Point(110, 500)) and too_high.bounds[2] < 500


def test_what_an_earlier_plan_has_left_behind_changes_no_plan(
    run, bay, qgis_process, save_layer, rows_of
):
    layers = {
        name: save_layer(v, f"{name}.gpkg") if hasattr(v, "crs") else v
        for name, v in bay.job(endurance_min=8).items()
    }
    run("plan", **layers | {"FLEET": bay.fleet(bay.uavs[::-1])}, WIND_SPEED=3, PATHS="memory:")
    again = run("plan", **layers, PATHS="memory:")
    afresh = json.loads(qgis_process("plan", **layers, PATHS="memory:").stdout)["results"]
    assert (again["LENGTH_M"], again["F"]) == pytest.approx(
        (afresh["LENGTH_M"], afresh["F"]), 1e-12
    )
