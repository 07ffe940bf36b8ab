"""A pilot at the panel. Each scene runs inside a QGIS desktop of its own."""

import gc
import json
import os
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import shapely
from hands import (
    LEFT,
    RIGHT,
    canvas,
    choose,
    click,
    click_map,
    clicks,
    drag,
    pause,
    pixel_of,
    project,
    shoot,
    until,
)
from pilot import (
    WINDOW,
    choose_folder,
    into_folder,
    layer_names,
    open_panel,
    planned,
    settled,
    the_panel,
)
from qgis import processing, utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QMimeData, QObject, QPoint, QPointF, Qt, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices, QDragEnterEvent, QDropEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog, QDialogButtonBox, QDockWidget, QMenu
from qgis.utils import iface

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")
ZONE = (25.500, 36.852), (25.504, 36.852), (25.502, 36.856)
ADDRESSES = json.loads(os.environ.get("ADDRESSES", "{}"))


class Browser(QObject):
    @pyqtSlot(QUrl)
    def open(self, url):
        self.page = Path(url.toLocalFile()).read_text("utf-8")


def shapes_of(layer):
    """In degrees."""
    shapes = [feature.geometry() for feature in layer.getFeatures()]
    for shape in shapes:
        shape.transform(QgsCoordinateTransform(layer.crs(), WGS84, project))
    return shapely.from_wkb([bytes(shape.asWkb()) for shape in shapes])


def flown(plan):
    return shapely.union_all(shapes_of(plan.paths))


def lengths_m(paths):
    return [round(feature["length_m"], 1) for feature in paths.getFeatures()]


def type_into(editor, text):
    editor.setFocus()
    editor.selectAll()
    QTest.keyClicks(editor, text)
    QTest.keyClick(editor, Qt.Key.Key_Enter)


def setting(group, name):
    panel = the_panel()
    panel.tabs.setCurrentIndex(1)
    panel.settings.groups[group].header.setChecked(True)
    return next(
        form.editors[name] for form in panel.settings.groups[group].forms if name in form.editors
    )


def dialog():
    until(lambda: any(each.isVisible() for each in the_panel().findChildren(QDialog)))
    return next(each for each in the_panel().findChildren(QDialog) if each.isVisible())


def accept(form):
    click(form.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok))


def answer(name, text):
    type_into((form := dialog()).form.editors[name], text)
    if not sip.isdeleted(form) and form.isVisible():
        accept(form)


def refusal_of_export(paths):
    try:
        processing.run("coastcover:export", {"PATHS": paths, "OUTPUT": "refused"})
    except QgsProcessingException as error:
        return str(error)
    return ""


def with_the_example():
    panel = open_panel()
    click(panel.buttons["Example"])
    return panel, planned()


def the_example():
    assert "coastcover.gui.panel" not in sys.modules
    panel, plan = with_the_example()
    into_folder("Export", Path("missions").resolve())
    count = len(clicks)
    assert "Missions written" in panel.status.text()
    assert panel.desk.plan.notes.figures["SORTIE_COUNT"] == len(
        list(Path("missions").glob("*.kmz"))
    )
    panel.glance.slider.setValue(20 * 60)
    markers = [band.asGeometry() for band in panel.glance.overlay.bands.values()]
    lines = QgsGeometry.collectGeometry([each.geometry() for each in plan.paths.getFeatures()])
    lines.transform(QgsCoordinateTransform(plan.paths.crs(), project.crs(), project))
    assert len({each.asWkt() for each in markers}) == 3
    assert max(lines.distance(each) for each in markers) < 1
    iface.messageBar().clearWidgets()
    shoot(iface.mainWindow(), "panel")
    corner = panel.buttons["Command"].mapToGlobal(panel.buttons["Command"].rect().bottomRight())
    assert corner.x() < WINDOW[0] and corner.y() < WINDOW[1], corner

    wide_m = canvas.extent().width()
    (row,) = panel.glance.warnings.findItems(
        "Each of these has a pad", Qt.MatchFlag.MatchStartsWith
    )
    panel.glance.warnings.scrollToItem(row)
    click(panel.glance.warnings.viewport(), panel.glance.warnings.visualItemRect(row).center())
    assert canvas.extent().width() < wide_m / 5
    assert canvas.viewport().rect().contains(pixel_of(panel.desk.draft.starts[0]))

    QDesktopServices.setUrlHandler("file", browser := Browser(), "open")
    click(panel.buttons["Briefing"])
    settled()
    assert "Flight briefing" in browser.page and "drawn zones" in browser.page
    QDesktopServices.unsetUrlHandler("file")

    into_folder("Command", Path("a folder").resolve())
    command = QApplication.clipboard().text()
    subprocess.run(command, shell=True, check=True, capture_output=True)
    again = QgsVectorLayer("a folder/coastcover-job-1/paths.gpkg")
    assert lengths_m(again) == lengths_m(plan.paths)
    return {"clicks": count}


def from_an_empty_project():
    tiles = ADDRESSES["COAST_URL"].replace("overpass", "map/{z}/{x}/{y}.png")
    QgsSettings().setValue("coastcover/addresses", json.dumps(ADDRESSES | {"MAP_URL": tiles}))
    panel = open_panel()
    click(panel.buttons["Map"])
    pause()
    canvas.setReferencedExtent(
        QgsReferencedRectangle(QgsRectangle(25.49, 36.85, 25.53, 36.88), WGS84)
    )
    drag((25.502, 36.873), (25.520, 36.858))
    click_map((25.51, 36.8723))
    choose(panel.job.fleet.add, "DJI Mavic 3T, thermal")
    pause()
    assert not panel.desk.plan and "Fetch the coast" in panel.status.text()
    assert not Path(QgsApplication.qgisSettingsDirPath(), "coastcover").exists()
    click(panel.job.fetch, panel.job.fetch.rect().center() / 2)
    plan = planned()
    into_folder("Export", Path("missions").resolve())
    assert {"LAND", "TERRAIN", "CONDITIONS", "START_TIME"} <= set(panel.desk.draft.values)
    assert not flown(plan).intersects(shapely.box(25.508, 36.862, 25.512, 36.865))
    assert plan.notes.figures["COVERAGE_PCT"] > 98
    sky = panel.glance.timeline.sky
    assert 4 < min(sky.winds_ms) < 6 and max(map(abs, sky.tides_m)) <= 0.4 and sky.dusk_s
    assert "Open-Meteo.com" in panel.job.credits.text()
    shoot(iface.mainWindow(), "fetched")
    count = len(clicks)

    project.write("fetched.qgz")
    project.clear()
    project.read("fetched.qgz")
    assert planned().paths.id() and all(each.isValid() for each in project.mapLayers().values())
    canvas.setReferencedExtent(QgsReferencedRectangle(QgsRectangle(25.3, 36.7, 25.7, 37.0), WGS84))
    click(panel.job.buttons["Drag"])
    drag(panel.desk.draft.areas[0][2], (25.62, 36.78))
    assert settled().is_stale and "fetched for a smaller area" in panel.status.text()
    return {"clicks": count, "missions": len(list(Path("missions").glob("*.kmz")))}


def drawing_and_undoing():
    panel, first = with_the_example()
    names, before, triangle = (
        layer_names(),
        lengths_m(first.paths),
        shapely.Polygon(ZONE).buffer(-2e-4),
    )
    assert flown(first).intersects(triangle)

    click(panel.job.buttons["No-fly"])
    for corner in ZONE:
        click_map(corner)
    click_map(ZONE[0], RIGHT)
    assert first.is_stale and first.group.name() == "Plan (out of date)"
    assert not panel.buttons["Export"].isEnabled()
    until(lambda: panel.sketches.bands)
    assert not flown(planned()).intersects(triangle)
    assert layer_names() == names and not panel.sketches.bands

    start = panel.desk.draft.starts[0]
    drag(start, (25.505, 36.86))
    until(lambda: panel.sketches.bands)
    overtaken = panel.desk.runner.work
    drag(panel.desk.draft.starts[0], (25.5065, 36.85))
    home = shapes_of(planned().paths)[0].coords[0]
    assert (
        overtaken.results is None
        and shapely.Point(home).distance(shapely.Point(25.5065, 36.85)) < 3e-4
    )

    drag((25.502, 36.8533), (25.502, 36.8593))
    click(panel.buttons["Cancel"])
    plan = settled()
    assert plan.is_stale and "out of date" in panel.status.text()
    assert "out of date" in refusal_of_export(plan.paths) and not Path("refused").exists()
    shoot(iface.mainWindow(), "stale")
    click(panel.buttons["Undo"])
    assert not plan.is_stale and planned() == plan, "it needs no new plan"

    click(panel.buttons["Keep"], panel.buttons["Keep"].rect().center() / 2)
    for _ in range(3):
        click(panel.buttons["Undo"])
    assert lengths_m(planned().paths) == before
    assert plan.group.name().startswith("Kept") and not plan.group.isVisible()
    choose(panel.buttons["Keep"], "Go back")
    assert planned() == plan and layer_names() == names

    click_map((25.502, 36.8533), RIGHT)
    (menu,) = (each for each in canvas.findChildren(QMenu) if each.isVisible())
    click(menu, menu.actionGeometry(menu.actions()[0]).center())
    assert len(panel.desk.draft.zones) == 1 and flown(planned()).intersects(triangle)

    click(panel.job.fleet.edit)
    form = dialog()
    form.inputs["name"].setText("<b>Gull</b> & co")
    form.inputs["altitude_m"].setText("high")
    accept(form)
    assert settled().is_stale and "<b>Gull</b> & co" in panel.status.text()
    assert panel.status.textFormat() == Qt.TextFormat.PlainText
    click(panel.buttons["Undo"])
    for group in panel.settings.groups.values():
        group.header.setChecked(True)
    assert planned() and panel.desk.future, "showing the settings has changed none"
    type_into(setting("Area and coast", "CLEARANCE"), "30")
    assert {each["clearance_m"] for each in planned().paths.getFeatures()} == {30}


def saving_and_reopening():
    panel, _ = with_the_example()
    Path("zones.geojson").write_text(shapely.to_geojson(shapely.Polygon(ZONE)))
    zones = project.addMapLayer(QgsVectorLayer("zones.geojson", "harbour"))
    choice = panel.job.form.editors["NO_FLY"]
    choice.showPopup()
    choice.hidePopup()
    choice.activated.emit(choice.findText("harbour"))
    plan = planned()
    draft, before, names = panel.desk.draft, lengths_m(plan.paths), layer_names()
    assert project.write("job.qgz") and plan.paths.providerType() == "memory"
    project.clear()
    assert not panel.desk.draft.places and not panel.desk.plan and not panel.desk.past

    utils.unloadPlugin("coastcover")
    assert project.read("job.qgz") and lengths_m(*project.mapLayersByName("Paths")) == before
    project.clear()
    utils.loadPlugin("coastcover")
    utils.startPlugin("coastcover")
    project.read("job.qgz")
    panel, plan = the_panel(), planned()
    assert panel.isVisible() and panel.desk.draft.text == draft.text and layer_names() == names
    assert lengths_m(plan.paths) == before
    into_folder("Export", Path("missions").resolve())
    assert list(Path("missions").glob("*.kmz"))

    (zones,) = project.mapLayersByName("harbour")
    zones.startEditing()
    added = QgsFeature(zones.fields())
    added.setGeometry(QgsGeometry.fromRect(QgsRectangle(25.505, 36.849, 25.507, 36.851)))
    zones.addFeature(added)
    assert settled().is_stale and "not saved" in panel.status.text(), panel.status.text()
    zones.commitChanges()
    assert not flown(planned()).intersects(shapely.box(25.505, 36.849, 25.507, 36.851))
    assert plan.group.name().startswith("Exported"), "the crew has that one"

    Path("zones.geojson").write_text(shapely.to_geojson(shapely.box(25.498, 36.849, 25.5, 36.851)))
    into_folder("Export", Path("later").resolve())
    assert not list(Path("later").iterdir())
    assert not flown(planned()).intersects(shapely.box(25.498, 36.849, 25.5, 36.851))

    project.removeMapLayer(zones)
    assert settled().is_stale and "no longer in the project" in panel.status.text()
    panel.job.form.editors["NO_FLY"].activated.emit(0)
    before = lengths_m(planned().paths)
    assert project.write("job.qgs") and project.read("job.qgs")
    assert lengths_m(planned().paths) == before


def meddling():
    panel, first = with_the_example()
    gaps = next(each for each in first.layers if each.name() == "Gaps")
    copies = [project.addMapLayer(each.clone()).id() for each in (gaps, first.paths)]
    area = QgsVectorLayer("Polygon?crs=EPSG:4326", "scratch", "memory")
    feature = QgsFeature()
    outline = shapely.Polygon(panel.desk.draft.areas[0])
    feature.setGeometry(QgsGeometry.fromWkt(outline.buffer(-5e-4).wkt))
    area.dataProvider().addFeatures([feature])
    project.addMapLayer(area)
    panel.desk.edit(panel.desk.draft.giving(AREA=area.id()))
    kept = planned()
    assert all(map(project.mapLayer, copies)) and len(panel.desk.plans.every) == 1
    assert not project.mapLayer(copies[0]).customProperty("skipMemoryLayersCheck")

    panel.desk.keep()
    kept.group.setName("Mine")
    click(panel.buttons["Undo"])
    area.startEditing()
    area.changeGeometry(1, QgsGeometry.fromWkt(outline.wkt))
    area.commitChanges()
    planned()
    choose(panel.buttons["Keep"], "Go back to Mine")
    assert kept.is_stale and planned() != kept, "its area has grown since"

    names = layer_names()
    for layer in (*project.mapLayersByName("Drawn no-fly zones"), panel.desk.plan.paths):
        project.removeMapLayer(layer)
    pause()
    assert "Drawn no-fly zones" in layer_names() and layer_names().count("Zones") < names.count(
        "Zones"
    )

    undone = len(panel.desk.past)
    (file := setting("Day and weather", "WIND_FILE").lineEdit()).setFocus()
    QTest.keyClicks(file, "/no/wind.nc")
    QTest.keyClick(file, Qt.Key.Key_Enter)
    assert len(panel.desk.past) == undone + 1

    panel.tabs.setCurrentIndex(0)
    click(panel.buttons["New"])
    assert not panel.desk.plans.flown(panel.desk.draft)
    for corner in ZONE:
        click_map(corner)
    QTest.mouseDClick(canvas.viewport(), LEFT, pos=pixel_of(ZONE[-1]))
    QTest.mouseRelease(canvas.viewport(), LEFT, pos=pixel_of(ZONE[-1]))
    assert panel.desk.draft.areas and not panel.desk.draft.starts
    click(panel.job.buttons["No-fly"])
    for corner in ZONE:
        click_map(corner)
    click(panel.job.buttons["Drag"])
    assert panel.desk.draft.zones


def going_on():
    panel, first = with_the_example()
    into_folder("Export", Path("missions").resolve())
    click(panel.buttons["Replan"])
    accept(form := dialog())
    assert form.isVisible(), "nothing says what was flown"
    answer("FLOWN_UNTIL", "33")
    second = planned()
    assert panel.desk.draft.algorithm == "replan" and second != first
    assert 30 < second.notes.figures["ASSUMED_PCT"] < 70 < 99 < second.notes.figures["COVERAGE_PCT"]
    assert {each["sortie"] for each in second.paths.getFeatures()} <= {2, 3}
    type_into(setting("Flown so far", "FLOWN_UNTIL"), "-1")
    assert settled().is_stale and "Nothing says what was flown" in panel.status.text()
    panel.tabs.setCurrentIndex(0)
    for _ in range(2):
        click(panel.buttons["Undo"])
    planned()

    (logs := Path("logs")).mkdir()
    rows = ["uav,time,longitude,latitude,altitude_m"]
    sortie = panel.glance.timeline.day.sorties["uav1"][0]
    to_degrees = QgsCoordinateTransform(panel.desk.plan.paths.crs(), WGS84, project)
    for second_s in range(round(sortie.takeoff_s), round(sortie.landing_s), 2):
        at = to_degrees.transform(sortie.place_at(second_s))
        rows.append(
            f"uav1,2030-06-21T10:{second_s // 60:02}:{second_s % 60:02}Z,{at.x()},{at.y()},100"
        )
    (logs / "uav1.csv").write_text("\n".join(rows))
    data, where = QMimeData(), panel.rect().center()
    data.setUrls([QUrl.fromLocalFile(str(logs.resolve()))])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(panel, QDragEnterEvent(where, *how))
    QApplication.sendEvent(panel, QDropEvent(QPointF(where), *how))
    figures = planned().notes.figures
    assert figures["ASSUMED_PCT"] == 0 and figures["COVERAGE_PCT"] > 99
    assert figures["LENGTH_M"] < 0.95 * first.notes.figures["LENGTH_M"]

    click(panel.buttons["Undo"])
    panel.job.kind.setCurrentIndex(1)
    panel.job.kind.activated.emit(1)
    type_into(panel.job.form.editors["SEARCH_TIME"], "20")
    type_into(setting("Drift", "ELAPSED"), "5")
    type_into(setting("Drift", "POSITION_ERROR"), "100")
    panel.tabs.setCurrentIndex(0)
    click_map((25.507, 36.858))
    assert planned().notes.figures["FOUND_PCT"] > 50
    drag((25.507, 36.858), (25.51, 36.856))
    plan = planned()
    (likeliest,) = (each for each in plan.layers if each.name() == "Likeliest areas")
    assert shapes_of(likeliest)[0].centroid.distance(shapely.Point(25.51, 36.856)) < 1e-3
    panel.glance.slider.setValue(600)
    shoot(iface.mainWindow(), "searching")
    assert canvas.mapSettings().isTemporal()
    panel.glance.slider.setValue(panel.glance.slider.minimum())
    assert not canvas.mapSettings().isTemporal()


def counting():
    from coastcover.tests.algorithms.records import write_photos

    panel, whole = with_the_example()
    whole_m, page = whole.notes.figures["LENGTH_M"], panel.counts
    panel.tabs.setCurrentIndex(2)
    type_into(page.form.editors["SPACING"], "150")
    click(page.buttons["Transects"])
    until(lambda: "LINES" in panel.desk.draft.values)
    first = planned()
    assert first.notes.figures["LENGTH_M"] < whole_m
    lines = shapes_of(project.mapLayer(panel.desk.draft.values["LINES"]))
    middle = max(shapely.get_parts(lines), key=shapely.length).centroid

    ground = SimpleNamespace(crs="EPSG:4326", origin=(0, 0))
    write_photos(ground, Path("card"), np.array([[0, middle.x, middle.y, 100]]))
    for count in (1, 2):
        click(page.buttons["Picture"])
        form = dialog()
        form.form.editors["PICTURE"].setFilePath(str(Path("card/DJI_0000.JPG").resolve()))
        pause()
        click(form.preview, form.preview.rect().center() + QPoint(9, 0))
        assert 51 < form.values["X"] < 54
        shoot(form, "picture")
        accept(form)
        settled()
        assert project.mapLayersByName("Sightings")[0].featureCount() == count

    click(page.buttons["Estimate"])
    answer("COMPLETED", "all")
    settled()
    assert "95% interval" in panel.status.text(), panel.status.text()
    shoot(iface.mainWindow(), "counts")

    QDesktopServices.setUrlHandler("file", browser := Browser(), "open")
    click(page.buttons["Report"])
    answer("COMPLETED", "all")
    choose_folder(Path.cwd())
    assert "Effort on each transect" in browser.page and list(Path().glob("survey-*.csv"))
    QDesktopServices.unsetUrlHandler("file")

    click(page.buttons["Repeat"])
    panel.tabs.setCurrentIndex(0)
    type_into(panel.job.form.editors["WIND_SPEED"], "4")
    again = planned()
    assert panel.desk.draft.algorithm == "repeat" and again.notes.figures["COVERAGE_PCT"] > 97
    assert any("Wind speed" in text for text, _ in again.notes.warnings)
    assert project.write("count.qgz") and project.read("count.qgz") and planned()
    assert project.mapLayersByName("Sightings")[0].featureCount() == 2


def unloading():
    panel, plan = with_the_example()
    before, threads = lengths_m(plan.paths), threading.active_count()
    drag(panel.desk.draft.starts[0], (25.505, 36.86))
    until(lambda: panel.sketches.bands)
    work, items = panel.desk.runner.work, len(canvas.scene().items()) - len(panel.sketches.bands)
    assert utils.unloadPlugin("coastcover")
    assert work.is_cancelled and not panel.desk.runner.work
    assert threading.active_count() <= threads and len(canvas.scene().items()) <= items
    del panel, work
    pause()
    gc.collect()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not iface.mainWindow().findChild(QDockWidget, "CoastCoverPanel")
    assert not [name for name in sys.modules if name.startswith("coastcover")]
    click_map((25.505, 36.86))
    assert project.write("job.qgz") and project.read("job.qgz")
    assert lengths_m(*project.mapLayersByName("Paths")) == before

    utils.loadPlugin("coastcover")
    utils.startPlugin("coastcover")
    panel = the_panel()
    assert settled().is_stale
    click(panel.buttons["Plan"])
    until(lambda: panel.sketches.bands)
    project.clear()
    pause()
    assert not project.count() and not panel.desk.runner.work
    click(panel.buttons["Example"])
    planned()
