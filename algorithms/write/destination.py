"""Where a run's outputs go."""

import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ..parameters.run import Run

PROVIDER = re.compile(r"[^:/\\]{3,}:|/vsi")  # memory:, postgres: and the like; C: is a drive
SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qpj", ".sbn", ".sbx"),
    ".csv": (".csvt", ".prj"),
    ".gml": (".xsd", ".gfs"),
    ".gpkg": (".gpkg-wal", ".gpkg-shm", ".gpkg-journal"),
}
DATABASES = (".gpkg", ".sqlite", ".gdb")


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


def sink_text(run: Run, name: str) -> str:
    """Empty for what is skipped, or appended to a layer."""
    value = run.parameters.get(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = None if value.useRemapping() else value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(run.context.expressionContext())[0]
    return str(value or "")


def destination_of(run: Run, name: str) -> Destination | None:
    """None for what is skipped, temporary, in a database, or appended to a layer."""
    text, table = sink_text(run, name), None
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


def tables_in(file: Path) -> list[str]:
    """The vector and raster layers of a database file."""
    if file.suffix.lower() not in DATABASES or not file.exists():
        return []
    found = QgsProviderRegistry.instance().querySublayers(str(file))
    found.sort(key=lambda layer: layer.providerKey() != "ogr")
    return list(dict.fromkeys(layer.name() for layer in found))


def _lower(files: set[Path]) -> set[str]:
    return {str(file).lower() for file in files}
