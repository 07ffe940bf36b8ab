import gc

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


def picture(layer, extent, moment=None):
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
    return job.renderedImage()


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
