"""From untidy layers all the way to paths."""

import numpy as np
import pyproj
import pytest
import shapely
from qgis.core import QgsProcessingException

CLEARANCE_M = 10
SYSTEMS = ["EPSG:4326", "EPSG:3857", "EPSG:2100", "EPSG:32635"]


@pytest.fixture
def plan(run, coast, rows_of):
    """`plan(LAND=layer)` gives the paths in the coast's metres, each with its attributes."""

    def plan(**parameters):
        settings = {"SWATH": 90, "CLEARANCE": CLEARANCE_M, "PATHS": "memory:"}
        paths = run("plan", **coast.layers() | settings | parameters)["PATHS"]
        move = pyproj.Transformer.from_crs(paths.crs().authid(), coast.crs, always_xy=True)
        return [
            (shapely.transform(line, lambda xy: np.column_stack(move.transform(*xy.T))), row)
            for line, row in rows_of(paths)
        ]

    return plan


def points_of(paths):
    return shapely.get_coordinates([line for line, _ in paths])


def seen_by(paths):
    return shapely.union_all(
        [line.buffer(row["swath_m"] / 2) for line, row in paths if row["kind"] == "survey"]
    )


def scribble(rng, reach_m):
    """A ring that may cross itself and repeat its vertices."""
    points = rng.uniform(-500, 500, 2) + rng.uniform(-reach_m, reach_m, (rng.integers(3, 7), 2))
    return shapely.Polygon(np.repeat(points, rng.integers(1, 3, len(points)), axis=0))


def test_other_formats_and_systems_give_the_same_paths(plan, coast, save_layer, tmp_path):
    table = tmp_path / "fleet.csv"
    east, north = coast.placed(coast.start).coords[0]
    table.write_text(f"Boats\n\nLON;LAT\n{east};{north}\n".replace(".", ","))
    untidy = plan(
        AREA=save_layer(coast.layers("EPSG:2100")["AREA"], "area.shp"),
        LAND=save_layer(coast.layers()["LAND"], "land.kml"),
        NO_FLY=save_layer(coast.layers("EPSG:3857")["NO_FLY"], "zones.gpkg"),
        FLEET=str(table),
    )
    assert points_of(untidy) == pytest.approx(points_of(plan()), abs=0.005)


@pytest.mark.parametrize("origin", [(180.0, -16.8), (15.0, 80.0)])
def test_the_antimeridian_and_the_far_north_are_planned_like_anywhere(run, coast, rows_of, origin):
    def length_m(layers):
        paths = run("plan", **layers, SWATH=90, PATHS="memory:")["PATHS"]
        assert paths.extent().width() < 0.1
        return sum(row["length_m"] for _, row in rows_of(paths))

    assert length_m(coast.at(*origin).layers()) == pytest.approx(length_m(coast.layers()), rel=0.1)


@pytest.mark.parametrize("start", [(0, -300), (40, -350)])
def test_an_area_smaller_than_one_footprint_is_seen(plan, coast, start):
    patch = shapely.box(-8, -310, 12, -295)
    paths = plan(AREA=coast.layer(patch), FLEET=coast.layer(shapely.Point(start)))
    assert seen_by(paths).covers(patch)


def test_an_area_without_water_is_refused(plan, coast):
    with pytest.raises(QgsProcessingException, match="no water"):
        plan(AREA=coast.layer(coast.island.buffer(-10)))


def test_a_tilted_camera_is_flown_inside_the_airspace(plan, coast):
    camera = {"hfov_deg": 60, "vfov_deg": 40, "pitch_deg": -60}
    route = shapely.LineString(points_of(plan(FLEET=coast.layer((coast.start, camera)))))
    assert coast.area.covers(route)
    assert route.distance(coast.mainland | coast.island | coast.zone) >= CLEARANCE_M


def test_random_untidy_layers_end_in_a_safe_plan_or_a_clear_error(plan, coast):
    assert sum(is_planned_safely(plan, coast, seed) for seed in range(12)) >= 8


def is_planned_safely(plan, coast, seed):
    rng = np.random.default_rng(seed)
    land = [scribble(rng, 250) for _ in range(rng.integers(1, 6))]
    zones = [scribble(rng, 120) for _ in range(rng.integers(1, 4))]
    starts = shapely.points(rng.uniform(-380, 380, (rng.integers(1, 4), 2)))
    fleet = [(start, {"swath_m": f"{rng.uniform(50, 140):.1f} m"}) for start in starts]
    given = {
        "AREA": [coast.area, scribble(rng, 200)],
        "LAND": land,
        "NO_FLY": zones,
        "FLEET": fleet,
    }
    try:
        paths = plan(**{k: coast.layer(*v, crs=str(rng.choice(SYSTEMS))) for k, v in given.items()})
    except QgsProcessingException as error:
        assert "Move" in str(error)
        assert "Fleet" in str(error)
        return False
    land, zones = (shapely.union_all(shapely.make_valid(shapes)) for shapes in (land, zones))
    ashore = any(land.distance(start) < 1.1 * CLEARANCE_M for start in starts)
    assert seen_by(paths).area > 0
    for line, row in paths:
        assert line.distance(zones) >= CLEARANCE_M
        if row["kind"] == "survey" or not ashore:
            assert line.distance(land) >= CLEARANCE_M
    return True
