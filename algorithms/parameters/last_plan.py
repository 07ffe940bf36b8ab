"""A project remembers its last plan's paths, so that the later steps' dialogs open with them."""

import json

from qgis import utils
from qgis.core import (
    Qgis,
    QgsProcessingAlgorithm,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QThread

SCOPE, KEY = "coastcover", "last_plan"
JOB_KEY, SIDECAR = "coastcover_job_", ".coastcover.json"  # where a plan's job is stored
DRAFT = "draft"  # the job of the panel
OUT_OF_DATE = "coastcover/out_of_date"  # on paths of the panel whose job has changed since


def remember(paths: str, project: QgsProject | None) -> None:
    if project and project.thread() == QThread.currentThread():
        project.writeEntry(SCOPE, KEY, json.dumps({"PATHS": paths}))


def open_with_last_plan(algorithm: QgsProcessingAlgorithm, name: str = "PATHS") -> None:
    """Fills in the dialog only. The paths bring all else."""
    if not (project := _desktop_project()):
        return
    try:
        paths = dict(json.loads(project.readEntry(SCOPE, KEY, "{}")[0])).get("PATHS")
    except (TypeError, ValueError):
        return
    if paths:
        definition = algorithm.parameterDefinition(name)
        definition.setGuiDefaultValueOverride(
            [paths] if definition.type() == "multilayer" else paths
        )


def open_with_points(definition: QgsProcessingParameterDefinition) -> None:
    """A list of all vector layers would open with any of them, and points are the likeliest."""
    project = _desktop_project()
    for layer in project.mapLayers().values() if project else ():
        if not isinstance(layer, QgsVectorLayer) or "uav" in layer.fields().names():
            continue  # waypoints and conflicts have that field
        if layer.geometryType() == Qgis.GeometryType.Point:
            definition.setGuiDefaultValueOverride(layer.id())


def _desktop_project() -> QgsProject | None:
    project = QgsProject.instance()
    return project if utils.iface and project.thread() == QThread.currentThread() else None
