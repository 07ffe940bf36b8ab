import gc
from itertools import combinations, pairwise

import pytest
import shapely
from qgis.core import (
    QgsDateTimeRange,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingOutputLayerDefinition,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

from coastcover.algorithms.write import styles
from coastcover.core.report.palette import GAP_RED, colour


@pytest.fixture
def load(run, bay, context, project, feedback):
    """Plan, and load the layers as the desktop does."""

    def load(*names, **changes):
        context.setProject(project)
        sinks = {name: QgsProcessingOutputLayerDefinition("memory:", project) for name in names}
        results = run("plan", **bay.job(**changes), **sinks)
        gc.collect()
        for name in names:
            layer = project.addMapLayer(context.takeResultLayer(results[name].id()))
            details = context.layerToLoadOnCompletionDetails(layer.id())
            assert details.groupName == "Plan coverage flights"
            details.postProcessor().postProcessLayer(layer, context, feedback)
        return [results[name] for name in names]

    return load


def colours_of(layer):
    categories = layer.renderer().categories()
    return {c.value(): c.symbol().color().name() for c in categories if c.value()}


def rendered(layer, extent, moment=None):
    view = QgsMapSettings()
    view.setLayers([layer])
    view.setOutputSize(QSize(400, 400))
    view.setExtent(extent)
    if moment:
        view.setIsTemporal(True)
        view.setTemporalRange(QgsDateTimeRange(moment, moment.addSecs(1)))
    scopes = view.expressionContext()
    scopes.appendScope(QgsExpressionContextUtils.mapSettingsScope(view))
    view.setExpressionContext(scopes)
    job = QgsMapRendererSequentialJob(view)
    job.start()
    job.waitForFinished()
    return job


def picture(layer, extent, moment=None):
    return rendered(layer, extent, moment).renderedImage()


def labels_of(layer):
    results = rendered(layer, layer.extent().buffered(layer.extent().width() / 8))
    labels = results.takeLabelingResults().allLabels()
    return [(label.labelText, label.labelGeometry) for label in labels if not label.isUnplaced]


def test_a_uav_has_one_colour_in_all_layers_and_keeps_it_when_another_is_lost(load, bay):
    layers = load("PATHS", "ZONES", "CELLS", "WAYPOINTS")
    assert [colours_of(layer) for layer in layers] == [{"Heron": colour(0), "Tern": colour(1)}] * 4
    (alone,) = load("PATHS", uavs=bay.uavs[1:])
    assert colours_of(alone) == {"Tern": colour(1)}


def test_a_later_report_has_the_colours_of_the_map(load, run, bay, tmp_path):
    load("PATHS")
    report = tmp_path / "report.html"
    run("plan", **bay.job(uavs=bay.uavs[1:]), PATHS="memory:", REPORT=str(report))
    assert colour(1) in report.read_text("utf-8") and colour(0) not in report.read_text("utf-8")


def test_each_sortie_is_named_once_on_a_line_that_it_surveys(load):
    (paths,) = load("PATHS", endurance_min=8)
    surveyed = [
        (f"{line['uav']} #{line['sortie']}", line.geometry())
        for line in paths.getFeatures()
        if line["kind"] == "survey"
    ]
    labels = labels_of(paths)
    assert len(labels) > 2
    assert sorted(text for text, _ in labels) == sorted({name for name, _ in surveyed})
    for text, box in labels:
        assert any(name == text and line.intersects(box) for name, line in surveyed)
    assert not any(one.intersects(other) for (_, one), (_, other) in combinations(labels, 2))


def lanes(make_layer, name, count):
    """A styled layer with one lane for each sortie, at a height of its number."""
    fields = {"uav": name, "seq": 1, "kind": "survey"}
    rows = [
        (shapely.LineString([(0, n), (10, n)]), fields | {"sortie": n}) for n in range(1, count + 1)
    ]
    styles.paths(layer := make_layer(rows))
    return layer


def test_an_only_sortie_has_no_number_and_a_name_stays_text(make_layer):
    name = "<b>Må'sen\\') || [% 1 %]"
    assert [text for text, _ in labels_of(lanes(make_layer, name, 1))] == [name]


def test_sorties_in_a_row_have_one_hue_and_differ_in_lightness(make_layer):
    layer = lanes(make_layer, "a", 7)
    layer.setLabelsEnabled(False)
    shades = []
    for number in range(1, 8):
        image = picture(layer, QgsRectangle(1, number - 0.4, 1.8, number + 0.4))
        shades.append(min((image.pixelColor(5, y) for y in range(400)), key=QColor.lightness))
    assert all(abs(shade.hue() - QColor(colour(0)).hue()) < 5 for shade in shades)
    assert all(abs(one.lightness() - other.lightness()) > 30 for one, other in pairwise(shades))


def test_fifty_uavs_get_fifty_colours():
    assert len({colour(place) for place in range(50)} - {GAP_RED}) == 50


def test_cells_have_a_style_for_each_cost(load):
    _, cells = load("PATHS", "CELLS")
    assert cells.styleManager().currentStyle() == "uav"
    for cost in ("step_cost", "border_cost"):
        cells.styleManager().setCurrentStyle(cost)
        assert cells.renderer().classAttribute() == cost
        assert len(cells.renderer().ranges()) > 3


def test_a_transit_is_dashed_and_a_survey_line_is_not(make_layer):
    def blank_pixels(kind):
        layer = make_layer([(shapely.LineString([(0, 0), (10, 0)]), {"uav": "a", "kind": kind})])
        styles.paths(layer)
        image = picture(layer, QgsRectangle(1, -4, 9, 4))
        return sum(image.pixelColor(x, 200).lightness() > 230 for x in range(400))

    assert blank_pixels("survey") == 0
    assert blank_pixels("transit") > 20


def test_cells_without_a_uav_are_drawn(make_layer):
    square = shapely.box(0, 0, 1, 1)
    layer = make_layer([(square, {"uav": None}), (shapely.box(5, 5, 6, 6), {"uav": "a"})])
    styles.cells(layer)
    assert picture(layer, QgsRectangle(*square.bounds)).pixelColor(200, 200).name() != "#ffffff"


def test_the_temporal_controller_shows_where_a_uav_is(load):
    (paths,) = load("PATHS")
    line = max(paths.getFeatures(), key=lambda feature: feature["duration_s"])
    middle = line.geometry().interpolate(line.geometry().length() / 2).asPoint()
    extent = QgsRectangle.fromCenterAndSize(middle, 40, 40)
    moment = line["start_time"].addMSecs(round(500 * line["duration_s"]))

    def painted(image):
        around = [(x, y) for x in (197, 203) for y in (197, 203)]
        return all(
            image.pixelColor(x, y).name() == colours_of(paths)[line["uav"]] for x, y in around
        )

    assert painted(picture(paths, extent, moment))
    assert not painted(picture(paths, extent))
