"""Plan a bundled coast through qgis_process: demo.py FOLDER [EXAMPLE]

Leaves the layers, the report, the missions, a QGIS project and a picture of the map in FOLDER.
`make demo` runs it, with the plugin enabled in a throw-away profile.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFillSymbol,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMarkerSymbol,
    QgsProject,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from coastcover.algorithms.parameters import plan_outputs
from coastcover.algorithms.parameters.paths_output import PATHS
from coastcover.algorithms.write.loading import STYLES, height_in_stack

EXAMPLES = Path(__file__).parent
INPUTS = {"AREA": "area", "LAND": "land", "NO_FLY": "nofly", "FLEET": "fleet"}
SHOWN = (PATHS, plan_outputs.ZONES, plan_outputs.GAPS, plan_outputs.CONFLICTS)
HIDDEN = (plan_outputs.AIRSPACE, plan_outputs.RETURNS, plan_outputs.CELLS, plan_outputs.WAYPOINTS)
PICTURE_PIXELS = 1100  # along its longer side
SEA = "#eef5fa"


def qgis_process(algorithm: str, inputs: dict[str, object]) -> dict:
    done = subprocess.run(
        ["qgis_process", "--json", "run", f"coastcover:{algorithm}", "-"],
        input=json.dumps({"inputs": inputs}, default=str),
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(f"coastcover:{algorithm} failed:\n{done.stderr}")
    return json.loads(done.stdout)["results"]


def plan_and_export(example: Path, folder: Path) -> dict:
    shutil.copytree(example, folder / "inputs", dirs_exist_ok=True)
    inputs = {name: folder / f"inputs/{file}.geojson" for name, file in INPUTS.items()}
    settings = json.loads((example / "settings.json").read_text())
    outputs = {output.name: folder / f"{output.name.lower()}.gpkg" for output in SHOWN + HIDDEN}
    results = qgis_process("plan", inputs | settings | outputs | {"REPORT": folder / "report.html"})
    checked = {name: (inputs | outputs)[name] for name in ("PATHS", "AIRSPACE", "NO_FLY")}
    for kind in ("plan", "waypoints"):
        qgis_process("export", checked | {"FORMAT": kind, "OUTPUT": folder / "missions" / kind})
    return results


def input_layers(folder: Path) -> list[QgsVectorLayer]:
    """The fleet, the no-fly zones, the area and the land, from top to bottom."""
    fill, marker = QgsFillSymbol.createSimple, QgsMarkerSymbol.createSimple
    looks = {
        "fleet": marker({"size": "3", "color": "#111", "outline_color": "white"}),
        "nofly": fill({"style": "b_diagonal", "color": "#7d1020", "outline_color": "#7d1020"}),
        "area": fill({"style": "no", "outline_color": "#8795a1", "outline_style": "dot"}),
        "land": fill({"color": "#d8d8d2", "outline_color": "#9a9a90"}),
    }
    layers = [QgsVectorLayer(str(folder / f"inputs/{name}.geojson"), name) for name in looks]
    for layer, symbol in zip(layers, looks.values(), strict=True):
        layer.renderer().setSymbol(symbol)
    return layers


def build_project(folder: Path) -> QgsProject:
    project = QgsProject.instance()
    fleet, *site = input_layers(folder)
    centre = fleet.extent().center()
    utm = (32600 if centre.y() >= 0 else 32700) + int((centre.x() + 180) // 6) + 1
    project.setCrs(QgsCoordinateReferenceSystem.fromEpsgId(utm))
    project.setBackgroundColor(QColor(SEA))
    tree = project.layerTreeRoot()
    tree.addLayer(project.addMapLayer(fleet, False))
    group = tree.addGroup("Plan")
    for output in sorted(SHOWN + HIDDEN, key=height_in_stack, reverse=True):
        layer = QgsVectorLayer(str(folder / f"{output.name.lower()}.gpkg"), output.title)
        group.addLayer(project.addMapLayer(layer, False)).setItemVisibilityChecked(output in SHOWN)
        STYLES[output](layer)
    for layer in site:
        tree.addLayer(project.addMapLayer(layer, False))
    return project


def draw(project: QgsProject, credit: str, path: Path) -> None:
    """Save the map of the survey area, which is also the view that the project opens with."""
    view = QgsMapSettings()
    view.setDestinationCrs(project.crs())
    view.setLayers(project.layerTreeRoot().checkedLayers())
    view.setBackgroundColor(project.backgroundColor())
    area = project.mapLayersByName("area")[0]
    extent = view.layerExtentToOutputExtent(area, area.extent())
    extent.scale(1.04)
    pixel_m = max(extent.width(), extent.height()) / PICTURE_PIXELS
    view.setOutputSize(QSize(round(extent.width() / pixel_m), round(extent.height() / pixel_m)))
    view.setExtent(extent)
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(extent, project.crs()))
    job = QgsMapRendererSequentialJob(view)
    job.start()
    job.waitForFinished()
    image: QImage = job.renderedImage()
    with QPainter(image) as painter:
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
        painter.drawText(image.rect().adjusted(0, 2, -6, 0), corner, credit)
    image.save(str(path))


def main(folder: Path, name: str = "one-beach") -> None:
    folder = folder.resolve()
    results = plan_and_export(EXAMPLES / name, folder)
    application = QgsApplication([], True)
    application.initQgis()
    project = build_project(folder)
    owner = (
        "Land Information New Zealand" if name == "marlborough" else "OpenStreetMap contributors"
    )
    draw(project, f"Coast © {owner}", folder / "map.png")
    if not project.write(str(folder / "demo.qgz")):
        sys.exit(project.error())
    project.clear()
    application.exitQgis()
    print(
        f"{results['SORTIE_COUNT']} sorties fly {results['LENGTH_M'] / 1000:.0f} km and see "
        f"{results['COVERAGE_PCT']:.1f}% of the water in the example {name}. In {folder}:\n"
        "  demo.qgz      the project, to open in QGIS\n"
        "  map.png       its map\n"
        "  report.html   the briefing\n"
        "  missions/     for QGroundControl and Mission Planner"
    )


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), *sys.argv[2:])
