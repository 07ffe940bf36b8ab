"""Runs inside the QGIS desktop, and does what a new user does with the toolbox.

It loads the coast in the folder EXAMPLE, clicks a launch point, plans, exports and searches. It
leaves screenshots in the working folder. The manual's pictures are among them.
"""

import json
import os
from pathlib import Path

from hands import canvas, pause, project, shoot
from qgis import processing
from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDateTimeRange,
    QgsFillSymbol,
    QgsPointXY,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QTextEdit, QToolButton
from qgis.utils import iface

EXAMPLE = Path(os.environ["EXAMPLE"])
INPUTS = {"LAND": "land", "NO_FLY": "nofly", "AREA": "area"}
BEACH = QgsPointXY(25.51721, 36.86304)
LOOKS = {
    "land": {"color": "#d8d8d2", "outline_color": "#9a9a90"},
    "nofly": {"style": "b_diagonal", "color": "#7d1020", "outline_color": "#7d1020"},
    "area": {"style": "no"},
}


def load_example(folder=EXAMPLE):
    layers = {}
    for name, file in INPUTS.items():
        layer = QgsVectorLayer(str(folder / f"{file}.geojson"), file)
        if file in LOOKS:
            layer.renderer().setSymbol(QgsFillSymbol.createSimple(LOOKS[file]))
        layers[name] = project.addMapLayer(layer).id()
    pause()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    zoom_to_area()
    return layers


def zoom_to_area():
    pause()
    iface.setActiveLayer(*project.mapLayersByName("area"))
    iface.zoomToActiveLayer()


def open_dialog(name, parameters=None):
    dialog = processing.createAlgorithmDialog(f"coastcover:{name}", parameters or {})
    dialog.resize(900, 760)
    dialog.show()
    pause()
    return dialog


def choose_fleet(dialog):
    """With the mouse and the keys. Gives the inputs that show."""
    widgets = {name: each.wrappedWidget() for name, each in dialog.mainWidget().wrappers.items()}
    inputs = [p.name() for p in dialog.algorithm().parameterDefinitions() if not p.isDestination()]
    shown = [name for name in inputs if widgets[name].isVisible()]
    QTest.mouseClick(widgets["LAUNCH"].findChild(QToolButton), Qt.MouseButton.LeftButton)
    pause()
    wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
    beach = QgsCoordinateTransform(wgs84, project.crs(), project).transform(BEACH)
    pixel = canvas.getCoordinateTransform().transform(beach).toQPointF().toPoint()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)
    pause()
    QTest.keyClicks(widgets["AIRCRAFT"], "dji-m3t-t")
    widgets["COUNT"].selectAll()
    QTest.keyClicks(widgets["COUNT"], "3\t")
    return shown


def run_dialog(dialog):
    """Press Run. Gives the results and the log."""
    name = dialog.algorithm().name()
    shoot(dialog, f"{name}-dialog")
    finished = QEventLoop()
    dialog.algorithmFinished.connect(finished.quit)
    QTimer.singleShot(0, dialog.runButton().click)
    finished.exec()
    shoot(dialog, f"{name}-log")
    results, log = dialog.results(), dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    return results, log


def opens_with(name):
    """The values in a dialog that nobody has filled in, with layers by their names."""
    dialog = open_dialog(name)
    values = {key: each.parameterValue() for key, each in dialog.mainWidget().wrappers.items()}
    dialog.close()
    layers = {
        key: project.mapLayer(value) for key, value in values.items() if isinstance(value, str)
    }
    plain = {key: value for key, value in values.items() if isinstance(value, str | float | int)}
    names = {layer.source(): layer.name() for layer in project.mapLayers().values()}
    for key, sources in values.items():
        if isinstance(sources, list):
            plain[key] = [names.get(each, each) for each in sources]
    return plain | {key: layer.name() for key, layer in layers.items() if layer}


def replan_from_its_dialog():
    """With nothing filled in but the minute."""
    dialog = open_dialog("replan")
    dialog.mainWidget().wrappers["FLOWN_UNTIL"].setParameterValue(10, dialog.processingContext())
    results, _ = run_dialog(dialog)
    return {name: results[name] for name in ("COVERAGE_PCT", "ASSUMED_PCT", "CONFLICT_COUNT")}


def describe(node):
    layer, renderer = node.layer(), node.layer().renderer()
    categories = renderer.categories() if isinstance(renderer, QgsCategorizedSymbolRenderer) else []
    return {
        "name": layer.name(),
        "crs": layer.crs().authid(),
        "features": layer.featureCount(),
        "timed": layer.temporalProperties().isActive(),
        "colours": {c.value(): c.symbol().color().name() for c in categories if c.value()},
    }


def play(paths):
    """Stop the temporal controller ten minutes into the flight."""
    moment = paths.minimumValue(paths.fields().lookupField("start_time")).addSecs(600)
    controller = canvas.temporalController()
    controller.setTemporalExtents(QgsDateTimeRange(moment, moment.addSecs(10)))
    controller.setNavigationMode(Qgis.TemporalNavigationMode.FixedRange)
    shoot(canvas, "playing")


def fleet_form(fleet):
    fleet.startEditing()
    form = iface.getFeatureForm(fleet, next(fleet.getFeatures()))
    form.show()
    shoot(form, "fleet-form")
    form.accept()
    assert not fleet.isModified(), "the form filled in a field"


def search():
    """For the kayak of another example, in a new project. Gives the layers and the chance."""
    project.clear()
    bay = EXAMPLE.with_name("crew-bay")
    layers = load_example(bay)
    iface.setActiveLayer(
        fleet := project.addMapLayer(QgsVectorLayer(str(bay / "fleet.geojson"), "fleet"))
    )
    project.layerTreeRoot().findLayer(layers.pop("AREA")).setItemVisibilityChecked(False)
    incident = json.loads((bay / "incident.json").read_text())
    results, _ = run_dialog(open_dialog("search", layers | incident | {"FLEET": fleet.id()}))
    iface.setActiveLayer(*project.mapLayersByName("Paths"))
    iface.zoomToActiveLayer()
    canvas.zoomByFactor(1.1)
    shoot(canvas, "search")
    (group,) = project.layerTreeRoot().findGroups()
    return {"layers": list(map(describe, group.findLayers())), "found_pct": results["FOUND_PCT"]}


def first_run():
    iface.mainWindow().resize(1200, 820)
    dialog = open_dialog("plan", load_example())
    shown = choose_fleet(dialog)
    results, log = run_dialog(dialog)
    for dock in ("Browser", "ResultsViewer"):
        iface.mainWindow().findChild(QDockWidget, dock).hide()
    zoom_to_area()
    iface.messageBar().clearWidgets()
    shoot(iface.mainWindow(), "map")
    (group,) = project.layerTreeRoot().findGroups()
    layers = [describe(node) for node in group.findLayers()]
    (paths,) = project.mapLayersByName("Paths")
    dialogs = {
        name: opens_with(name) for name in ("replan", "verify", "export", "upload", "footprint")
    }
    exported, export_log = run_dialog(open_dialog("export"))
    play(paths)
    fleet_form(*project.mapLayersByName("Fleet at the launch point"))
    replanned = replan_from_its_dialog()
    return {
        "replanned": replanned,
        "coverage_pct": results["COVERAGE_PCT"],
        "report": Path(results["REPORT"]).read_text("utf-8")[:100],
        "log": log + export_log,
        "sorties": results["SORTIE_COUNT"],
        "missions": [file.name for file in Path(exported["OUTPUT"]).iterdir()],
        "shown": shown,
        "group": group.name(),
        "layers": layers,
        "dialogs": dialogs,
    }


def whole_day():
    return first_run() | {"search": search()}
