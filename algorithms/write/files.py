"""An output layer on its way into a file: written aside, read back, and moved in with the rest."""

from functools import partial
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsDataSourceUri, QgsVectorLayer

from ...core import InputError, Staging
from ..read.layer.gdal_errors import gdal_failures, layers_of, open_vector
from .destination import Destination


def stage(destination: Destination, staging: Staging) -> tuple[Path, str]:
    """The file to write in its place, and that as Processing names a sink."""
    file, table = destination.file, destination.table
    if table and file.exists():  # QGIS may have it open, so it is changed and never replaced
        staged = staging.aside_for(file)
        staging.edits[file] = partial(_copy_tables, staged, file)
    else:
        staged = staging.path_for(file)
        for old in destination.files:
            staging.retire(old)
    if not table:
        return staged, str(staged)
    uri = QgsDataSourceUri()
    uri.setDatabase(str(staged))
    uri.setDataSource("", table, "geom")
    return staged, f"ogr:{uri.uri()}"


def count_in(file: Path, table: str | None) -> int:
    """The features that a file really holds."""
    layers = layers_of(open_vector(file))
    return sum(each.GetFeatureCount() for each in layers if table in (None, each.GetName()))


def _copy_tables(staged: Path, file: Path) -> None:
    """In one transaction, which closing the file rolls back unless it is committed."""
    # QGIS finds new tables in an open file only if it has noted the file's date, as it does here.
    QgsVectorLayer(str(file))
    new, target = open_vector(staged), open_vector(file, update=True)
    with gdal_failures() as failures, gdal.ExceptionMgr(useExceptions=False):
        if not new or not target or target.StartTransaction():
            failures.append("it is no GeoPackage that can be changed")
        else:
            for layer in layers_of(new):
                _copy_layer(layer, target)
            if not failures:
                target.CommitTransaction()
        del new, target
    if failures:
        raise InputError(
            f"The outputs cannot be written into {file}: {failures[0]}. None has been replaced. "
            "Close other programs that use it, or choose another file."
        )


def _copy_layer(layer: Any, target: Any) -> None:
    """Not GDAL's CopyLayer, which insists on a transaction of its own."""
    kind = layer.GetName(), layer.GetSpatialRef(), layer.GetGeomType()
    if copy := target.CreateLayer(*kind, options=["OVERWRITE=YES"]):
        copy.CreateFields(layer.schema)
        for feature in layer:
            row = ogr.Feature(copy.GetLayerDefn())
            row.SetFrom(feature)
            copy.CreateFeature(row)
        copy.SyncToDisk()  # else the index is built on closing, outside the transaction
