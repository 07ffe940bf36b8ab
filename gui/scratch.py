"""The panel's layers. They are made in memory, which is quick, and saved inside the project."""

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProject,
    QgsVectorFileWriter,
)
from qgis.utils import iface

ROLE, FILE = "coastcover/role", "coastcover/file"
SELF = "coastcover/layer"  # its id. A duplicate, or a pasted style, brings all the properties
UNCHECKED = "skipMemoryLayersCheck"  # or QGIS would warn that they are about to be lost
GROUP = "CoastCover"


def adopt(layer: QgsMapLayer, role: str) -> None:
    layer.setCustomProperty(ROLE, role)
    layer.setCustomProperty(SELF, layer.id())
    layer.setCustomProperty(UNCHECKED, 1)


def is_ours(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(SELF) == layer.id())


def role_of(layer: QgsMapLayer | None) -> str:
    return str(layer.customProperty(ROLE)) if layer and is_ours(layer) else ""


def in_role(project: QgsProject, role: str) -> list[QgsMapLayer]:
    return [each for each in project.mapLayers().values() if role_of(each) == role]


def release_copies(project: QgsProject) -> None:
    """They are the user's, and QGIS must warn before one is lost."""
    for layer in project.mapLayers().values():
        if layer.customProperty(SELF) and not is_ours(layer):
            for name in (ROLE, FILE, SELF, UNCHECKED):
                layer.removeCustomProperty(name)


def home_group(project: QgsProject) -> QgsLayerTreeGroup:
    """Wherever the user has put it, and under any name."""
    root = project.layerTreeRoot()
    if not (group := next((g for g in root.findGroups(True) if g.customProperty(ROLE)), None)):
        group = root.insertGroup(0, GROUP)
        group.setCustomProperty(ROLE, GROUP)
    return group


def add(project: QgsProject, layer: QgsMapLayer, group: QgsLayerTreeGroup, index: int = -1) -> None:
    project.addMapLayer(layer, False)
    group.insertLayer(index, layer).setExpanded(False)


def remove(project: QgsProject, layers: list[QgsMapLayer]) -> None:
    files = {file for each in layers for file in _files_of(each)} & set(project.attachedFiles())
    project.removeMapLayers([each.id() for each in layers])
    for file in files.difference(*map(_files_of, project.mapLayers().values())):
        project.removeAttachedFile(file)


def save_in_project(project: QgsProject, layer: QgsMapLayer, element: Any) -> None:
    """While the project is written: its file gets the features, and the layer stays as it is."""
    if file := _attached(project, layer):
        for tag, text in (("datasource", project.writePath(file)), ("provider", "ogr")):
            element.firstChildElement(tag).firstChild().setNodeValue(text)


def make_lasting(project: QgsProject) -> None:
    """For a project that is saved when the plugin is no longer there."""
    for layer in project.mapLayers().values():
        if file := _attached(project, layer):
            layer.setDataSource(file, layer.name(), "ogr")


def _attached(project: QgsProject, layer: QgsMapLayer) -> str | None:
    if not is_ours(layer) or layer.providerType() != "memory":
        return None
    if (file := layer.customProperty(FILE)) not in project.attachedFiles():
        layer.setCustomProperty(FILE, file := project.createAttachedFile("coastcover.gpkg"))
    Path(file).unlink(missing_ok=True)
    if not (failure := write_copy(layer, file)):
        return str(file)
    layer.removeCustomProperty(UNCHECKED)
    text = f"“{layer.name()}” cannot be saved with the project: {failure}"
    iface.messageBar().pushMessage(GROUP, escape(text), Qgis.MessageLevel.Critical)
    return None


def write_copy(layer: QgsMapLayer, file: str) -> str:
    """As a GeoPackage. Gives what went wrong, if anything."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", "features"
    error, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, file, layer.transformContext(), options
    )
    return "" if error == QgsVectorFileWriter.WriterError.NoError else message or "it is refused"


def _files_of(layer: QgsMapLayer) -> set[str]:
    return {layer.customProperty(FILE, ""), layer.source().partition("|")[0]}
