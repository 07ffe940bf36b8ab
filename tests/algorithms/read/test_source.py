"""Formats and kinds of geometry."""

import json
import zipfile

import pytest
import shapely
from pytest import approx
from qgis.core import (
    Qgis,
    QgsFeature,
    QgsGeometry,
    QgsLineString,
    QgsPolygon,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

from coastcover.core.errors import Cancelled, InputError

FAR = shapely.box(600, -300, 700, -200)


def selected(layer, project, context, ids):
    project.addMapLayer(layer)
    context.setProject(project)
    layer.selectByIds(ids)
    return QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)


def kml(coast, folders):
    def ring(line):
        points = " ".join(f"{x!r},{y!r},0" for x, y in coast.placed(line).coords)
        return f"<LinearRing><coordinates>{points}</coordinates></LinearRing>"

    def placemark(polygon):
        holes = "".join(f"<innerBoundaryIs>{ring(h)}</innerBoundaryIs>" for h in polygon.interiors)
        shell = f"<outerBoundaryIs>{ring(polygon.exterior)}</outerBoundaryIs>"
        return f"<Placemark><Polygon>{shell}{holes}</Polygon></Placemark>"

    body = "".join(
        f"<Folder><name>f{i}</name>{placemark(p)}</Folder>" for i, p in enumerate(folders)
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def test_scratch_layers_give_the_shapes_that_were_drawn(read, coast, feedback):
    job = read()
    assert job.origin == coast.origin
    assert job.area.equals(coast.area)
    assert job.land.equals(coast.mainland | coast.island)
    assert job.no_fly.equals(coast.zone)
    assert job.fleet[0].start == (0, -300)
    assert not feedback.warnings


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "kml", "fgb"])
def test_every_format_gives_the_same_job(read, coast, save_layer, suffix):
    fields = {"name": "Ærø", "endurance_min": 25, "elevation_m": 9.5, "turn_radius_m": 30}
    layers = coast.layers() | {"FLEET": coast.layer((coast.start, fields))}
    files = {name: save_layer(layer, f"{name}.{suffix}") for name, layer in layers.items()}
    assert read(**files) == read(**layers)


@pytest.mark.parametrize("suffix", ["kml", "kmz"])
def test_the_holes_of_a_kml_area_are_obstacles(read, coast, tmp_path, suffix):
    path, text = tmp_path / f"area.{suffix}", kml(coast, [coast.area - coast.island])
    if suffix == "kmz":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", text)
    else:
        path.write_text(text)
    job = read(AREA=str(path), LAND=None)
    assert job.land.equals(coast.island)
    assert job.area.equals(coast.area - coast.island)


def test_every_folder_of_a_kml_file_is_read(read, coast, tmp_path):
    path = tmp_path / "zones.kml"
    path.write_text(kml(coast, [coast.zone, FAR]))
    assert read(NO_FLY=str(path)).no_fly.equals(coast.zone | FAR)


def test_a_file_of_several_layers_needs_one_named(read, coast, save_layer, run):
    path = save_layer(coast.layer(coast.zone), "zones.gpkg")
    run("native:package", LAYERS=[coast.layer(FAR, name="harbour")], OUTPUT=path, SAVE_STYLES=False)
    for name in ("NO_FLY", "LAND", "AREA"):
        with pytest.raises(InputError, match="has the layers zones, harbour, and only one"):
            read(**{name: path})
    assert read(NO_FLY=f"{path}|layername=harbour").no_fly.equals(FAR)


def test_a_file_that_mixes_kinds_of_geometry_loses_none(read, coast, tmp_path):
    features = [
        {
            "type": "Feature",
            "properties": {"radius_m": 50},
            "geometry": shapely.geometry.mapping(coast.placed(shape)),
        }
        for shape in (coast.zone, shapely.Point(-100, 50), shapely.GeometryCollection([FAR]))
    ]
    path = tmp_path / "zones.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    for given in (str(path), QgsVectorLayer(str(path), "zones")):
        no_fly = read(NO_FLY=given).no_fly
        assert no_fly.covers(coast.zone | FAR | shapely.Point(-100, 50).buffer(50))


@pytest.mark.parametrize("name", ["AREA", "LAND", "NO_FLY", "FLEET"])
def test_only_the_selected_features_count(read, coast, project, context, name):
    wanted = {
        "AREA": [coast.area],
        "LAND": [coast.mainland, coast.island],
        "NO_FLY": [coast.zone],
        "FLEET": [coast.start],
    }[name]
    layer = coast.layer(FAR.centroid if name == "FLEET" else FAR, *wanted)
    assert read(**{name: selected(layer, project, context, [2, 3])}) == read()


def test_an_empty_selection_is_named(read, coast, project, context):
    with pytest.raises(InputError, match=r'Survey area "sea" has no feature.*select one'):
        read(AREA=selected(coast.layer(coast.area, name="sea"), project, context, []))


@pytest.mark.parametrize("change", ["addZValue", "addMValue", "multi", "curve"])
def test_z_m_multi_and_curve_types_give_the_same_job(read, coast, make_layer, change):
    layers = {}
    for name, layer in coast.layers().items():
        shapes = [feature.geometry() for feature in layer.getFeatures()]
        if change == "curve":
            shapes = [QgsGeometry(shape.constGet().toCurveType()) for shape in shapes]
        for shape in shapes:
            if change == "multi":
                shape.convertToMultiType()
            elif change != "curve":
                getattr(shape.get(), change)(7)
        layers[name] = make_layer([shape.asWkt() for shape in shapes])
    assert read(**layers) == read()


def test_a_true_circle_keeps_its_radius(read, coast, make_layer):
    x, y = coast.placed(shapely.Point(3000, 0), "EPSG:32635").coords[0]
    circle = f"CurvePolygon(CircularString({x - 2500} {y}, {x + 2500} {y}, {x - 2500} {y}))"
    no_fly = read(NO_FLY=make_layer([circle], "EPSG:32635")).no_fly
    radius_m = no_fly.boundary.distance(no_fly.centroid)
    assert radius_m == approx(2500 / 0.99982, abs=0.05)  # the scale of UTM there


def test_null_and_empty_features_change_nothing(read, coast, make_layer):
    layers = coast.layers()
    for layer in layers.values():
        empty = QgsFeature()
        empty.setGeometry(QgsGeometry.fromWkt(f"{layer.wkbType().name} EMPTY"))
        assert layer.dataProvider().addFeatures([QgsFeature(), empty])[0]
    assert read(**layers) == read()


def test_a_ring_that_is_not_closed_is_closed(read, coast, make_layer):
    points = shapely.get_coordinates(coast.placed(coast.zone))
    feature, layer = QgsFeature(), make_layer([], kind="Polygon")
    wkb = coast.placed(coast.zone).wkb
    geometry = QgsGeometry()
    geometry.fromWkb(wkb[:9] + (len(points) - 1).to_bytes(4, "little") + wkb[13:-16])
    feature.setGeometry(geometry)
    layer.dataProvider().addFeature(feature)
    assert read(NO_FLY=layer) == read()


def test_a_setting_that_skips_invalid_features_skips_no_zone(read, coast, context):
    context.setInvalidGeometryCheck(Qgis.InvalidGeometryCheck.SkipInvalid)
    bow_tie = shapely.Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])
    assert read(NO_FLY=coast.layer(bow_tie)).no_fly.area == approx(5000, abs=2)


def test_a_vertex_that_is_not_a_number_names_its_feature(read, coast, make_layer):
    ring = QgsLineString([25.5, 25.501, float("nan"), 25.5], [36.86, 36.86, 36.861, 36.86])
    feature, layer = QgsFeature(), make_layer([], name="zones", kind="Polygon")
    feature.setGeometry(QgsGeometry(QgsPolygon(ring)))
    layer.dataProvider().addFeature(feature)
    with pytest.raises(InputError, match='"zones", feature 1 has a vertex that is not a number'):
        read(NO_FLY=layer)


@pytest.mark.parametrize("name", ["AREA", "LAND", "NO_FLY", "FLEET"])
def test_unsaved_edits_are_refused(read, coast, name):
    layer = coast.layers()[name]
    layer.startEditing()
    assert read(**{name: layer}) == read()
    layer.addFeature(next(layer.getFeatures()))
    with pytest.raises(InputError, match=f'"{layer.name()}" has edits.*Save Layer Edits'):
        read(**{name: layer})


@pytest.mark.parametrize("name", ["LAND", "NO_FLY", "MORE_NO_FLY"])
def test_an_optional_layer_that_does_not_open_is_not_passed_over(read, tmp_path, name):
    with pytest.raises(InputError, match=r"gone\.gpkg"):
        read(**{name: str(tmp_path / "gone.gpkg")})


def test_reading_stops_at_cancel(read, feedback):
    feedback.cancel()
    with pytest.raises(Cancelled):
        read()
