"""Coordinate systems, and places where maps tear."""

import pytest
import shapely
from pytest import approx
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext

from coastcover.algorithms.read.layer.frame import Frame
from coastcover.core.errors import InputError

NAMES = ["AREA", "LAND", "NO_FLY", "FLEET"]


def swapped(layer, make_layer, rows_of):
    shapes = [shapely.transform(shape, lambda xy: xy[:, ::-1]) for shape, _ in rows_of(layer)]
    return make_layer(shapes, layer.crs().authid(), layer.name())


def assert_is_the_coast(job, coast):
    assert job.origin == coast.origin
    assert job.area.equals(coast.area)
    assert shapely.hausdorff_distance(job.land, coast.mainland | coast.island) < 0.03
    assert shapely.get_num_geometries(job.land) == 2
    assert job.no_fly.equals(coast.zone)
    assert job.fleet[0].start == (0, -300)


@pytest.mark.parametrize(
    ("origin", "systems"),
    [
        ((25.5, 36.86), ["EPSG:3857", "EPSG:2100", "EPSG:32635", "EPSG:4326"]),
        ((-73.95, 40.55), ["EPSG:2263", "EPSG:4326", "EPSG:3857", "EPSG:26918"]),  # 2263: feet
        ((-1.3, 50.75), ["EPSG:27700", "EPSG:3035", "EPSG:4258", "EPSG:3857"]),
        ((174.1, -41.2), ["EPSG:4326", "EPSG:2193", "EPSG:3832", "EPSG:2193"]),
    ],
)
def test_every_layer_in_another_crs_gives_the_same_job(read, coast, origin, systems):
    coast = coast.at(*origin)
    mixed = {name: coast.layers(crs)[name] for name, crs in zip(NAMES, systems, strict=True)}
    assert read(**mixed) == read(**coast.layers())


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3460"])
@pytest.mark.parametrize("longitude", [180.0, 179.99, -179.99])
def test_shapes_may_step_across_the_antimeridian(read, coast, crs, longitude):
    coast = coast.at(longitude, -16.8)
    assert_is_the_coast(read(**coast.layers(crs)), coast)


@pytest.mark.parametrize("style", ["split", "past 180"])
def test_shapes_may_be_split_at_the_antimeridian_or_run_past_it(
    read, coast, make_layer, rows_of, style
):
    coast = coast.at(180.0, -16.8)
    layers = {}
    for name, layer in coast.layers().items():
        shapes = [
            shapely.transform(s, lambda xy: xy + (xy < 0) * (360, 0)) for s, _ in rows_of(layer)
        ]
        if style == "split" and name != "FLEET":
            west = shapely.intersection(shapes, shapely.box(170, -90, 180, 90))
            east = shapely.transform(shapely.difference(shapes, west), lambda xy: xy - (360, 0))
            shapes = [shape for shape in (*west, *east) if not shape.is_empty]
        layers[name] = make_layer(shapes)
    job = read(**layers)
    assert shapely.hausdorff_distance(job.area, coast.area) < 0.02
    assert shapely.hausdorff_distance(job.land, coast.mainland | coast.island) < 0.03
    assert shapely.get_num_geometries([job.area, job.land, job.no_fly]).tolist() == [1, 2, 1]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3413"])
def test_at_80_north_metres_are_metres(read, coast, crs):
    coast = coast.at(15.0, 80.0)
    job = read(**coast.layers(crs))
    assert job.area.area == approx(coast.area.area, rel=2e-4)
    assert shapely.hausdorff_distance(job.land, coast.mainland | coast.island) < 0.15
    assert job.no_fly.equals(coast.zone)


def test_the_pole_itself_can_be_surveyed(read, coast):
    coast = coast.at(0.0, 90.0)
    job = read(**coast.layers("EPSG:3413"))
    assert job.area.area == approx(coast.area.area, rel=1e-4)
    assert job.no_fly.area == approx(coast.zone.area, rel=1e-3)


@pytest.mark.parametrize(("crs", "width"), [("EPSG:4326", 0.0094), ("EPSG:3857", 1045)])
def test_outputs_are_not_torn_at_the_antimeridian(coast, crs, width):
    frame = Frame(180, -16.8, QgsCoordinateTransformContext())
    west, _, east, _ = frame.outward(coast.area, QgsCoordinateReferenceSystem(crs)).bounds
    assert east - west == approx(width, rel=0.01)


@pytest.mark.parametrize("name", NAMES)
def test_a_missing_crs_is_named(read, coast, name):
    layer = coast.layers()[name]
    layer.setCrs(QgsCoordinateReferenceSystem())
    with pytest.raises(InputError, match=f'"{layer.name()}" has no CRS'):
        read(**{name: layer})


@pytest.mark.parametrize("name", [name for name in NAMES if name != "NO_FLY"])
@pytest.mark.parametrize("origin", [(25.5, 36.86), (174.1, -41.2)])
def test_swapped_latitude_and_longitude_are_named(read, coast, make_layer, rows_of, name, origin):
    layers = coast.at(*origin).layers()
    layers[name] = swapped(layers[name], make_layer, rows_of)
    with pytest.raises(InputError, match="latitude and longitude are swapped"):
        read(**layers)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("real", "stated"), [("EPSG:2100", "EPSG:4326"), ("EPSG:4326", "EPSG:2100")]
)
def test_coordinates_that_do_not_fit_their_crs_are_named(read, coast, name, real, stated):
    layer = coast.layers(real)[name]
    layer.setCrs(QgsCoordinateReferenceSystem(stated))
    with pytest.raises(InputError, match=f'"{layer.name()}".* its CRS, {stated}'):
        read(**{name: layer})


def test_a_swapped_zone_is_kept_out_of_where_it_belongs(read, coast, make_layer, rows_of, feedback):
    layers = coast.at(25.5, 36.86).layers()
    right = read(**layers).no_fly
    layers["NO_FLY"] = swapped(layers["NO_FLY"], make_layer, rows_of)
    assert read(**layers).no_fly.hausdorff_distance(right) < 0.05 < right.area
    assert "coordinates were swapped" in feedback.warnings[-1]
