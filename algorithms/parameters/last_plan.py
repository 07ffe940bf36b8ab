"""A project remembers its last plan, so that the later steps' dialogs open with that job."""

import json
from typing import Any

from qgis import utils
from qgis.core import (
    Qgis,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QThread

from .definitions import layers_given
from .launch import LAUNCH_PARAMETERS, LAUNCHED
from .zone_files import split_zone_files

SCOPE, KEY = "coastcover", "last_plan"
OUTPUTS = ("PATHS", "AIRSPACE")
NOT_AGAIN = ("START_TIME", "POSITIONS", "TRACKS", "REGION", "ZONES", *LAUNCH_PARAMETERS)
OF_THE_MOMENT = ("MORE_FLIGHTS", "FLOWN_UNTIL", "COMPLETED", "CONTINUE_DAY", "ELAPSED")


def job_of(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    results: dict[str, Any],
) -> dict[str, Any]:
    """Its layers and settings, and the outputs that later steps read."""
    job = {
        definition.name(): _plain(algorithm, definition, parameters, context)
        for definition in algorithm.parameterDefinitions()
        if not definition.isDestination() and definition.name() not in NOT_AGAIN + OF_THE_MOMENT
    }
    if launched := results.get(LAUNCHED.name):
        job["FLEET"] = launched
    return job | {name: results.get(name) for name in OUTPUTS}


def remember(job: dict[str, Any], project: QgsProject | None) -> None:
    if project and project.thread() == QThread.currentThread():
        project.writeEntry(SCOPE, KEY, json.dumps(job))


def open_with_last_plan(algorithm: QgsProcessingAlgorithm) -> None:
    """Fills in the dialog only. A script or a model gets the defaults that it always got."""
    if not (project := _desktop_project()):
        return
    try:
        job = dict(json.loads(project.readEntry(SCOPE, KEY, "{}")[0]))
    except (TypeError, ValueError):
        return
    for definition in algorithm.parameterDefinitions():
        value = job.get(definition.name())
        if value is not None and not definition.isDestination():
            definition.setGuiDefaultValueOverride(value)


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


def _plain(
    algorithm: QgsProcessingAlgorithm,
    definition: QgsProcessingParameterDefinition,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
) -> Any:
    """A value that JSON can hold. A layer is its id, or its source if it is not in the project."""
    name, kind = definition.name(), definition.type()
    if kind == "boolean":
        return algorithm.parameterAsBoolean(parameters, name, context)
    if kind not in ("source", "multilayer"):
        text = algorithm.parameterAsString(parameters, name, context)
        return (float(text) if kind == "number" else text) if text else None
    layers = layers_given(algorithm, parameters, name, context)
    places = [layer.id() if layer.project() else layer.source() for layer in layers]
    places += map(str, split_zone_files(name, parameters.get(name))[0])
    return (places if kind == "multilayer" else places[0]) if places else None
