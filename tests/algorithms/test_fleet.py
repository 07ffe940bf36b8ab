import pytest
import shapely
from pytest import approx
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayerUtils,
)

from coastcover.algorithms.parameters.fleet_fields import FIELDS


@pytest.fixture
def load_fleet(run, context, project, feedback):
    """The layer as the desktop loads it."""

    def load_fleet(destination="memory:"):
        project.setCrs(QgsCoordinateReferenceSystem("EPSG:2100"))
        context.setProject(project)
        layer = run("fleet", OUTPUT=QgsProcessingOutputLayerDefinition(destination, project))
        for details in context.layersToLoadOnCompletion().values():
            details.postProcessor().postProcessLayer(layer["OUTPUT"], context, feedback)
        return layer["OUTPUT"]

    return load_fleet


def digitise(layer):
    point = QgsGeometry.fromWkt("POINT(635000 4080000)")
    feature = QgsVectorLayerUtils.createFeature(layer, point, {}, layer.createExpressionContext())
    assert layer.addFeature(feature)
    return feature


def test_the_layer_is_empty_in_the_projects_crs_and_has_every_field_on_its_form(load_fleet):
    layer = load_fleet()
    tabs = layer.editFormConfig().tabs()
    assert (layer.featureCount(), layer.crs().authid()) == (0, "EPSG:2100")
    assert [field.name() for tab in tabs for field in tab.children()] == list(FIELDS)
    assert layer.fields().field("speed_ms").alias() == "Speed (m/s)"


@pytest.mark.parametrize("file", [None, "fleet.gpkg", "fleet.shp"])
def test_new_points_get_only_names_and_are_a_fleet(load_fleet, run, rows_of, tmp_path, file):
    layer = load_fleet(str(tmp_path / file) if file else "memory:")
    layer.startEditing()
    digitise(layer)
    digitise(layer)
    assert layer.commitChanges()
    rows = [row for _, row in rows_of(run("footprint", FLEET=layer, OUTPUT="memory:")["OUTPUT"])]
    stated = [{n: v for n, v in row.items() if v and n != "fid"} for _, row in rows_of(layer)]
    assert stated == [{"name": "uav1"}, {"name": "uav2"}]
    assert {(row["uav"], row["altitude_m"]) for row in rows} == {("uav1", 100), ("uav2", 100)}


@pytest.mark.parametrize(("speed", "accepted"), [(12, True), (None, True), (-3, False)])
def test_the_form_refuses_what_the_planner_would(load_fleet, speed, accepted):
    layer = load_fleet()
    layer.startEditing()
    feature = digitise(layer)
    feature["speed_ms"] = speed
    index = layer.fields().lookupField("speed_ms")
    assert QgsVectorLayerUtils.validateAttribute(layer, feature, index)[0] == accepted


def test_a_spreadsheet_becomes_a_layer_with_only_what_it_states(run, rows_of, tmp_path):
    table = tmp_path / "fleet.csv"
    table.write_text("Name;Lon;Lat;Swath (m);Vehicle\nTern;25,5;36,86;42,5;Fixed wing\n")
    ((point, row),) = rows_of(run("fleet", FLEET=str(table), OUTPUT="memory:")["OUTPUT"])
    assert shapely.get_coordinates(point)[0] == approx((25.5, 36.86), abs=1e-9)
    stated = {name: value for name, value in row.items() if value is not None}
    assert stated == {"name": "Tern", "swath_m": 42.5, "vehicle": "plane"}
