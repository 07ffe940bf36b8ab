"""Redraw the manual's pictures: make_pictures.py [PAGE ...], where `desktop` is the screenshots.

Each map shows what its page's own commands write, in the plugin's styles.
"""

import json
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QColor, QPainter

from coastcover.algorithms.write import styles
from coastcover.algorithms.write.drift_styles import contours
from coastcover.algorithms.write.geozones import geozones_style
from coastcover.docs.snippets import ROOT, TRIAL, lay_out, shell, snippets

IMAGES = ROOT / "docs/images"
DEMO = runpy.run_path(str(ROOT / "examples/demo.py"))
UTM, SIZE = "EPSG:32635", QSize(560, 620)
NO_FLY = {"style": "b_diagonal", "color": "#7d1020", "outline_color": "#7d1020"}
FENCE = {"style": "no", "outline_color": "#d9480f", "outline_width": "0.6"}
# The pages' outputs, from the top of the map down.
MAPS = {
    "coast": {"region": styles.region},
    "airspace": {"official": styles.paths, "zones": geozones_style},
    "heights": {"under": styles.paths},
    "shore": {"strip": styles.paths},
    "transects": {"sampled": styles.paths},
    "photos": {"lanes": styles.paths},
    "sites": {"moving": styles.paths},
    "upload": {"copter": styles.paths},
    "verify": {"unseen": styles.gaps, "seen": styles.seen},
    "apart": {"apart": styles.paths},
    "day": {"today": styles.paths, "rest": styles.rest},
    "sea": {"tide": styles.paths, "likeliest": contours},
    "boat": {"afloat": styles.paths},
    "replan": {"new": styles.paths},
    "scripts": {"divided": styles.zones},
}
COASTS = {"sea": "strait"}  # of the pages that leave the tutorial's
# Of those that the desktop's tests leave.
SCREENSHOTS = ("panel", "fetched", "plan-dialog", "export-dialog", "fleet-form", "search")


def follow(page: str, folder: Path) -> None:
    for snippet in snippets(ROOT / f"docs/{page}.md"):
        if snippet.file:
            (folder / snippet.file).write_text(snippet.text, "utf-8")
        for command in snippet.commands:
            if "CONNECTION=" not in command:  # no vehicle is at hand
                folder = shell(command, folder)


def outlines(shapes: list[QgsGeometry], crs: str, look: dict[str, str]) -> QgsVectorLayer:
    layer = QgsVectorLayer(f"Polygon?crs={crs}", "outlines", "memory")
    for shape in shapes:
        feature = QgsFeature()
        feature.setGeometry(shape)
        layer.dataProvider().addFeature(feature)
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(look))
    return layer


def fences(trial: Path) -> QgsVectorLayer:
    """An export has the same fences as an upload."""
    shell("qgis_process run coastcover:export -- PATHS=copter.gpkg OUTPUT=fenced", trial)
    fence = json.loads(min(trial.glob("fenced/*.plan")).read_text())["geoFence"]
    rings = [[QgsPointXY(lon, lat) for lat, lon in each["polygon"]] for each in fence["polygons"]]
    return outlines([QgsGeometry.fromPolygonXY([ring]) for ring in rings], "EPSG:4326", FENCE)


def approach(trial: Path) -> QgsVectorLayer:
    """The page's zone is a point with a radius, which only the plugin makes a circle of."""
    row = (trial / "approach.csv").read_text().splitlines()[1].split(",")
    lon, lat, radius_m = map(float, row[1:4])
    circle = QgsGeometry.fromPointXY(QgsPointXY(0, 0)).buffer(radius_m, 24)
    return outlines([circle], f"PROJ:+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84", NO_FLY)


def sites(trial: Path) -> QgsVectorLayer:
    address = f"{(trial / 'sites.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    layer = QgsVectorLayer(address, "sites", "delimitedtext")
    look = {"name": "triangle", "size": "5", "color": "#111", "outline_color": "white"}
    layer.renderer().setSymbol(QgsMarkerSymbol.createSimple(look))
    return layer


def draw(page: str, trial: Path) -> None:
    _, no_fly, area, land = DEMO["input_layers"](trial / COASTS.get(page, ""))
    layers = [QgsVectorLayer(str(trial / f"{name}.gpkg")) for name in MAPS[page]]
    for layer, style in zip(layers, MAPS[page].values(), strict=True):
        style(layer)
    if page == "heights":
        no_fly = approach(trial)
    if page == "upload":
        layers[0].setSubsetString("sortie = 1")
        layers.append(fences(trial))
    if page == "sea":
        layers[1].setSubsetString("minute = 0")
    if page == "sites":
        layers.insert(0, sites(trial))
    view = QgsMapSettings()
    view.setDestinationCrs(QgsCoordinateReferenceSystem(UTM))
    view.setLayers([*layers, no_fly, area, land])
    view.setBackgroundColor(QColor(DEMO["SEA"]))
    view.setOutputSize(SIZE)
    view.setExtent(view.layerExtentToOutputExtent(area, area.extent()).buffered(180))
    job = QgsMapRendererSequentialJob(view)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    with QPainter(image) as painter:
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
        painter.drawText(image.rect().adjusted(0, 2, -6, 0), corner, "© OpenStreetMap contributors")
    image.save(str(trial / "map.png"))
    keep(trial / "map.png", page)


def take_screenshots(folder: Path) -> None:
    test = [sys.executable, "-m", "pytest", "-q", "tests/desktop", f"--basetemp={folder}"]
    subprocess.run(test, cwd=ROOT, check=False)  # noqa: S603 - only its screenshots matter here
    for name in SCREENSHOTS:
        keep(next(folder.glob(f"*/{name}.png")), name)


def keep(picture: Path, name: str) -> None:
    """With a palette, a picture takes a third of the room."""
    small = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    small.save(IMAGES / f"{name}.png", optimize=True)


def main(pages: list[str], folder: Path) -> None:
    lay_out(folder)
    follow("tutorial", folder)
    shutil.copytree(ROOT / "examples/one-beach", folder / TRIAL / "inputs")  # as the demo has them
    shutil.copytree(ROOT / "examples/crew-strait", folder / TRIAL / "strait/inputs")
    for page in pages:
        if page == "desktop":
            take_screenshots(folder / "desktop")
        else:
            follow(page, folder / TRIAL)
            draw(page, folder / TRIAL)


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1:] or [*MAPS, "desktop"], Path(scratch))
