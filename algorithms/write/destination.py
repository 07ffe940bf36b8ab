"""Where a run's outputs go, and whether they can go there without destroying anything."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ...core import InputError, Staging
from ..parameters.definitions import layers_given
from ..parameters.run import Run
from ..parameters.zone_files import split_zone_files

PROVIDER = re.compile(r"[^:/\\]{3,}:|/vsi")  # memory:, postgres: and the like; C: is a drive
SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qpj", ".sbn", ".sbx"),
    ".csv": (".csvt", ".prj"),
    ".gml": (".xsd", ".gfs"),
    ".gpkg": (".gpkg-wal", ".gpkg-shm", ".gpkg-journal"),
}
LOSSY = (".xlsx", ".ods", ".dxf", ".dgn", ".gpx", ".tab", ".mif")  # which drop shapes or values
DATABASES = (".gpkg", ".sqlite")
FLIGHTS = ("PATHS", "TRACKS")


@dataclass(frozen=True)
class Destination:
    """A file, or one table of a GeoPackage."""

    name: str  # of its parameter
    file: Path
    table: str | None = None

    @property
    def files(self) -> set[Path]:
        suffixes = SIDECARS.get(self.file.suffix.lower(), ())
        return {self.file, *(self.file.with_suffix(suffix) for suffix in suffixes)}

    @property
    def is_csv(self) -> bool:
        return self.file.suffix.lower() == ".csv"

    def overlaps(self, other: "Destination") -> bool:
        if self.table and other.table and self.table.lower() != other.table.lower():
            return False
        if self.file.exists() and other.file.exists() and self.file.samefile(other.file):
            return True
        # Where letter case does not tell files apart, neither may we.
        return not _lower(self.files).isdisjoint(_lower(other.files))


def destination_of(run: Run, name: str) -> Destination | None:
    """None for what is skipped, temporary, in a database, or appended to a layer."""
    value = run.parameters.get(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = None if value.useRemapping() else value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(run.context.expressionContext())[0]
    text, table = str(value or ""), None
    if text.startswith("ogr:"):
        uri = QgsDataSourceUri(text.removeprefix("ogr:"))
        text, table = uri.database(), uri.table() or None
    elif named := re.fullmatch(r"(.*\.gpkg)\|layername=([^|]+)", text, re.IGNORECASE):
        text, table = named.groups()
    if not text or text == QgsProcessing.TEMPORARY_OUTPUT or PROVIDER.match(text):
        return None
    definition = run.algorithm.parameterDefinition(name)
    is_layer = isinstance(definition, QgsProcessingParameterFeatureSink)
    if is_layer and not QgsVectorFileWriter.driverForExtension(Path(text).suffix):
        text += ".gpkg"  # as QGIS does
    text = re.sub(r"(?i)\.shp$", ".shp", text)  # as GDAL does
    return Destination(name, Path(text).resolve(), table)


def check_destinations(run: Run) -> None:
    """Stop before the work, if an output cannot be written or would replace what it must not."""
    outputs = [
        destination
        for definition in run.algorithm.destinationParameterDefinitions()
        if (destination := destination_of(run, definition.name()))
    ]
    inputs = list(_inputs(run)) if outputs else []
    for count, output in enumerate(outputs):
        if (twin := output.file.with_suffix(".shp")).exists() and output.is_csv:
            raise InputError(
                f"{output.name} cannot be written to {output.file}: it would share one .prj file "
                f"with {twin.name}. Choose another name."
            )
        for other in (*inputs, *outputs[:count]):
            if output.overlaps(other):
                raise InputError(
                    f"{output.name} would replace {other.file.name}, which holds {other.name}. "
                    f"Choose another file, or a table of its own, as in job.gpkg|layername="
                    f"{output.name.lower()}."
                )
        _require_writable(output, run.algorithm.parameterDefinition(output.name))


def _inputs(run: Run) -> Iterator[Destination]:
    algorithm, context = run.algorithm, run.context
    for definition in algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        value = run.parameters.get(name)
        if value and kind == "file":
            yield Destination(name, Path(algorithm.parameterAsFile(run.parameters, name, context)))
        elif value and kind in ("source", "multilayer"):
            yield from (
                Destination(name, file.resolve()) for file in split_zone_files(name, value)[0]
            )
            for layer in layers_given(algorithm, run.parameters, name, context):
                place = QgsProviderRegistry.instance().decodeUri(
                    layer.providerType(), layer.source()
                )
                if (file := Path(place.get("path") or "")).is_file():
                    table = place.get("layerName") or next(iter(_tables(file)), None)
                    yield Destination(name, file.resolve(), table)


def _require_writable(output: Destination, definition: QgsProcessingParameterDefinition) -> None:
    file, is_folder = output.file, definition.type() == "folderDestination"
    problem = None
    if output.name in FLIGHTS and file.suffix.lower() in LOSSY:
        problem = "that format cannot hold the lines with their fields. Choose a GeoPackage"
    elif file.exists() and (file.is_dir() != is_folder or not (is_folder or file.is_file())):
        problem = None if file.suffix == ".gdb" else "something else has that name. Choose another"
    elif file.exists() and not os.access(file, os.W_OK):
        problem = "it is read-only. Choose another name"
    elif not output.table and len(tables := _tables(file)) > 1:
        problem = (
            f"that would delete its layers {', '.join(tables)}. Choose another file, or a table "
            f"of a GeoPackage, as in job.gpkg|layername={output.name.lower()}"
        )
    else:
        trial = Staging()
        try:
            trial.path_for(file / "trial" if is_folder else file).touch()
        except OSError as error:
            problem = f"{error.strerror or error}. Choose another folder"
        finally:
            trial.discard()
    if problem:
        raise InputError(f"{output.name} cannot be written to {file}: {problem}.")


def _tables(file: Path) -> list[str]:
    """The vector and raster layers of a database file."""
    if file.suffix.lower() not in DATABASES or not file.is_file():
        return []
    found = QgsProviderRegistry.instance().querySublayers(str(file))
    found.sort(key=lambda layer: layer.providerKey() != "ogr")
    return list(dict.fromkeys(layer.name() for layer in found))


def _lower(files: set[Path]) -> set[str]:
    return {str(file).lower() for file in files}
