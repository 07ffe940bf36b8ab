"""The files and tables that a run reads, which no output may replace."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from ..parameters.definitions import layers_given
from ..parameters.flown import RECORDS, record_path
from ..parameters.run import Run
from ..parameters.zone_files import split_zone_files
from .destination import Destination, tables_in


def input_files(run: Run) -> Iterator[Destination]:
    if (project := run.context.project()) and project.fileName():
        yield Destination("the project", Path(project.fileName()).resolve())
    for definition in run.algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        if not (value := run.parameters.get(name)):
            continue
        if kind == "file":
            file = run.algorithm.parameterAsFile(run.parameters, name, run.context)
            yield Destination(name, Path(file).resolve())
        elif kind in ("source", "multilayer"):
            files = [*split_zone_files(name, value)[0], *_records(value)]
            yield from (Destination(name, file.resolve()) for file in files)
    for name, layer in input_layers(run):
        yield from _files_of(name, layer)


def input_layers(run: Run) -> Iterator[tuple[str, QgsMapLayer]]:
    for definition in run.algorithm.parameterDefinitions():
        name = definition.name()
        if run.parameters.get(name) and definition.type() in ("source", "multilayer", "raster"):
            layers = layers_given(run.algorithm, run.parameters, name, run.context)
            yield from ((name, layer) for layer in layers)


def _records(value: Any) -> Iterator[Path]:
    for path in filter(None, map(record_path, value if isinstance(value, list) else [value])):
        yield from (file for file in (path, *path.rglob("*")) if file.suffix.lower() in RECORDS)


def _files_of(name: str, layer: QgsMapLayer) -> Iterator[Destination]:
    if layer.providerType() == "virtual":
        for source in _sources_of(layer):
            yield from _files_of(name, source)
    place = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not place.get("path") or not (file := Path(place["path"]).resolve()).exists():
        return
    if file.is_file() or file.suffix.lower() == ".gdb":
        yield Destination(name, file, place.get("layerName") or next(iter(tables_in(file)), None))
    if file.is_dir() or file.suffix.lower() == ".vrt" or layer.providerType() == "gdal":
        yield from (Destination(name, part) for part in _parts(file, {file}))


def _sources_of(virtual: QgsMapLayer) -> list[QgsMapLayer]:
    """Those that it opens itself, and those of the project that its query names."""
    own = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(virtual.source().encode()))
    opened = [
        QgsVectorLayer(each.source(), each.name(), each.provider())
        for each in own.sourceLayers()
        if not each.isReferenced()
    ]
    named = (QgsProject.instance().mapLayer(each.layerId()) for each in virtual.dependencies())
    return [*opened, *filter(None, named)]


def _parts(file: Path, known: set[Path]) -> Iterator[Path]:
    """A folder's files, a raster's sidecars, or a VRT's sources, however nested."""
    parts = []
    with suppress(RuntimeError), gdal.ExceptionMgr(useExceptions=True):
        parts = [Path(part).resolve() for part in gdal.OpenEx(str(file)).GetFileList() or ()]
    for part in (each for each in parts if each not in known):
        known.add(part)
        yield part
        if part.suffix.lower() == ".vrt":
            yield from _parts(part, known)
