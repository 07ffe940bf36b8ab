"""Any layer as shapely geometries and plain attributes: all of it, or an error."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from osgeo import ogr
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsRectangle,
    QgsUnitTypes,
    QgsVariantUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....core import InputError
from ...parameters.run import Run
from .features import Features
from .frame import WGS84
from .gdal_errors import gdal_failures, layers_of, open_vector
from .shapes import plain_wkb, shapes_of

ARC_ERROR_M = 0.005  # between a curve and its chords: under the grid that shapes are snapped to
FEATURES_PER_CHECK = 1000  # between two looks at Cancel
KML_DRIVERS = ("LIBKML", "KML")
SHEET_SUFFIXES = (".csv", ".tsv", ".ods")
FORMULA = re.compile(r"[=+\-@\t\r]|of:=")  # what a spreadsheet takes for the beginning of one

Row = tuple[int, QgsGeometry, dict[str, Any]]
Wanted = Callable[[str], bool]


@dataclass(frozen=True)
class Source:
    """An input layer, not yet read."""

    run: Run
    title: str  # how a message names it: 'Fleet "boats"'
    source: QgsProcessingFeatureSource
    layer: QgsVectorLayer | None = None
    path: str = ""  # as GDAL opens it: a file, a folder, or what an archive holds
    is_narrowed: bool = False  # by a filter or a selection
    is_named: bool = False  # as one layer of its file, or one kind of shape in that
    folders: tuple[int, ...] = ()  # the layers of a file that is read as one, by number

    @property
    def file(self) -> Path | None:
        return Path(self.path) if Path(self.path).is_file() else None

    @property
    def driver(self) -> str:
        """GDAL's name for the format, which it tells by content and not by suffix."""
        return str(self.layer.dataProvider().storageType()) if self.layer and self.path else ""

    @property
    def whole_file(self) -> Path | None:
        """The file that it is, unless a filter or selection narrows it."""
        return None if self.is_narrowed else self.file

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        crs = WGS84 if self.folders else self.source.sourceCrs()
        if not crs.isValid() and self.layer and not self.layer.isSpatial():
            crs = self.layer.dataProvider().crs()  # QGIS takes a layer of collections for a table
        if self.has_geometry and not crs.isValid():
            raise InputError(
                f"{self.title} has no CRS. Set it under Layer Properties ▸ Source, or with "
                "Assign Projection. A Shapefile keeps it in its .prj file."
            )
        return crs

    @property
    def has_geometry(self) -> bool:
        return bool(self.folders) or self.source.wkbType() != Qgis.WkbType.NoGeometry

    @property
    def holds_lines(self) -> bool:
        return QgsWkbTypes.geometryType(self.source.wkbType()) == Qgis.GeometryType.Line

    @property
    def holds_polygons(self) -> bool:
        kind = QgsWkbTypes.geometryType(self.source.wkbType())
        return kind == Qgis.GeometryType.Polygon and not self.folders

    def read(
        self, within: QgsRectangle | None = None, attributes: bool | Wanted = True, z: bool = False
    ) -> Features:
        """The features in the layer's own CRS: with curves as chords, and flat unless `z`.

        `attributes` may pick the fields by name.
        """
        wanted = attributes if callable(attributes) else lambda _: bool(attributes)
        ids: list[int] = []
        crs, wkbs, rows = self.crs, [], []
        unit = QgsUnitTypes.fromUnitToUnitFactor(Qgis.DistanceUnit.Meters, crs.mapUnits())
        found = self._in_folders(wanted) if self.folders else self._in_layer(within, wanted)
        with gdal_failures() as failures:
            for number, geometry, values in found:
                if len(ids) % FEATURES_PER_CHECK == 0:
                    self.run.progress.check()
                ids.append(number)
                wkbs.append(plain_wkb(geometry, ARC_ERROR_M * unit, z))
                rows.append(values)
        self._require_all(len(ids) if within is None else None, failures)
        if self.file and self.file.suffix.lower() in SHEET_SUFFIXES:
            rows = [{name: as_typed(value) for name, value in row.items()} for row in rows]
        noun = "placemark" if self.folders else "feature"
        features = Features(self.title, crs, ids, shapes_of(wkbs), rows, noun)
        features.require_possible_coordinates()
        return features

    def with_typed_dates(self, features: Features) -> Features:
        """With dates as a GeoJSON file spells them: GDAL drops time zones that it cannot read."""
        dated = [field.name() for field in self.source.fields() if field.isDateOrTime()]
        if not (dated and self.layer and self.driver == "GeoJSON"):
            return features
        as_text = QgsVectorLayer(f"{self.path}|option:DATE_AS_STRING=YES")
        request = QgsFeatureRequest().setFlags(Qgis.FeatureRequestFlag.NoGeometry)
        stored = [name for name in dated if name in as_text.fields().names()]
        typed = {f.id(): {n: _or_none(f[n]) for n in stored} for f in as_text.getFeatures(request)}
        rows = [
            {name: typed.get(number, {}).get(name, value) for name, value in row.items()}
            for number, row in zip(features.ids, features.attributes, strict=True)
        ]
        return replace(features, attributes=rows)

    def _in_layer(self, within: QgsRectangle | None, wanted: Wanted) -> Iterator[Row]:
        request = QgsFeatureRequest().setFilterRect(within or QgsRectangle())
        fields = [(n, name) for n, name in enumerate(self.source.fields().names()) if wanted(name)]
        unchecked = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
        for feature in self.source.getFeatures(request, unchecked):
            values = feature.attributes() if fields else []
            row = {name: _or_none(values[n]) for n, name in fields if n < len(values)}
            yield feature.id(), feature.geometry(), row

    def _in_folders(self, wanted: Wanted) -> Iterator[Row]:
        """Through GDAL: QGIS would open the file anew for each, by a name that it may garble."""
        dataset, number = open_vector(self.path), 0
        if not dataset:
            raise InputError(f"{self.title} can no longer be opened. Check that it is still there.")
        for folder in self.folders:
            for feature in dataset.GetLayer(folder):
                geometry, number = QgsGeometry(), number + 1
                if shape := feature.GetGeometryRef():
                    if shape.GetGeometryName() == "LINEARRING":  # which WKB has no code for
                        shape = ogr.ForceToLineString(shape)
                    geometry.fromWkb(bytes(shape.ExportToIsoWkb()))
                yield number, geometry, {n: v for n, v in feature.items().items() if wanted(n)}

    def _require_all(self, count: int | None, failures: list[str]) -> None:
        is_counted = self.layer and self.layer.providerType() == "ogr" and not self.folders
        stated = self.source.featureCount() if is_counted else 0
        if failures or (count is not None and count < stated):
            part = "not all of it"
            if count is not None and count < stated:
                part = f"only {count:,} of its {stated:,} features"
            raise InputError(
                f"{self.title}: {part} can be read. {failures[0] if failures else 'It is damaged'}."
                " Mend the file, or get it again."
            )


def open_source(run: Run, name: str) -> Source | None:
    """The layer of a feature source parameter, or None if it is optional and not given."""
    algorithm, definition = run.algorithm, run.algorithm.parameterDefinition(name)
    if definition is None or definition.isDestination():
        return None
    value = run.parameters.get(name)
    source = algorithm.parameterAsSource(run.parameters, name, run.context)
    if source is None:
        if value:
            raise InputError(algorithm.invalidSourceError(run.parameters, name))
        return None
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    layer = algorithm.parameterAsVectorLayer({name: value}, name, run.context)
    opened = source_of(run, definition.description(), layer, source)
    # A GPX file's layers are views of the same tracks, and no-fly zones get an error instead.
    if name != "NO_FLY" and (names := unread_layers(opened)) and "track_points" not in names:
        remedy = f"To name one, add |layername={names[1]} or the like to the path."
        if opened.has_geometry:
            raise InputError(
                f"{opened.title}: the file has the layers {', '.join(names)}, and only one would "
                f"be read. {remedy}"
            )
        run.progress.warn(f'{opened.title}: of its sheets, only "{names[0]}" is read. {remedy}')
    return opened


def require_source(run: Run, name: str) -> Source:
    source = open_source(run, name)
    if source is None:
        raise InputError(run.algorithm.invalidSourceError(run.parameters, name))
    return source


def source_of(
    run: Run,
    role: str,
    layer: QgsVectorLayer | None,
    source: QgsProcessingFeatureSource | None = None,
) -> Source:
    """A layer in a role such as "No-fly zones": all of it, or the part that `source` gives."""
    if source is None:
        source = QgsProcessingFeatureSource(layer, run.context)
    title = f'{role} "{source.sourceName()}"' if source.sourceName() else role
    if layer is None:
        return Source(run, title, source)
    if layer.isModified():
        raise InputError(
            f"{title} has edits that are not saved. Choose Layer ▸ Save Layer Edits, and run again."
        )
    place = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = "".join(place.get(key) or "" for key in ("vsiPrefix", "path", "vsiSuffix"))
    if not place.get("path") or not Path(place["path"]).exists():
        return Source(run, title, source, layer)
    is_narrowed = bool(layer.subsetString()) or layer.featureCount() != source.featureCount()
    is_named = any(
        place.get(key) not in (None, "") for key in ("layerName", "layerId", "geometryType")
    )
    opened = Source(run, title, source, layer, path, is_narrowed, is_named)
    if opened.driver not in KML_DRIVERS or is_narrowed or place.get("geometryType"):
        return opened
    # QGIS opens one folder, and one kind of shape in that. In a KML file all belong together.
    if not is_named:
        return replace(opened, folders=tuple(range(layer.dataProvider().subLayerCount())))
    names = [each.GetName() for each in layers_of(open_vector(path))]
    own = [n for n, name in enumerate(names) if name == place.get("layerName")]
    return replace(opened, folders=tuple(own))


def unread_layers(source: Source) -> list[str]:
    """The names of all layers or sheets, for a source that has several and is given as a whole."""
    layer = source.layer
    if not (layer and source.path) or source.is_named or source.folders:
        return []
    if layer.providerType() != "ogr" or layer.dataProvider().subLayerCount() < 2:
        return []
    layers = list(layers_of(dataset := open_vector(source.path)))
    names = [each.GetName() for each in layers if each.GetGeomType() != ogr.wkbNone]
    names = names or [each.GetName() for each in layers if each.GetFeatureCount()]
    del dataset  # its layers die with it
    return names if len(names) > 1 else []


def as_typed(value: Any) -> Any:
    """A cell without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    is_guarded = isinstance(value, str) and value[:1] == "'" and FORMULA.match(value, 1)
    return value[1:] if is_guarded else value


def _or_none(value: Any) -> Any:
    is_null = not isinstance(value, str | int | float) and QgsVariantUtils.isNull(value)
    return None if is_null else value
