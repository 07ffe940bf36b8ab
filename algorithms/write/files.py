"""An output layer on its way into a file: written aside, read back, and moved in with the rest."""

from functools import partial
from pathlib import Path

from qgis.core import QgsDataSourceUri

from ...core.errors import InputError
from ...core.staging import Staging
from ..gdal_errors import gdal_failures, layers_of, open_vector
from .destination import Destination


def stage(destination: Destination, staging: Staging) -> tuple[Path, str]:
    """The file to write in its place, and that as Processing names a sink."""
    file, table = destination.file, destination.table
    if table and file.exists():  # QGIS may have it open, so it is changed and never replaced
        staged = staging.aside_for(file.with_name(f"{destination.name}-{file.name}"))
        staging.then(partial(_copy_table, staged, destination))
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
    dataset = open_vector(file)
    layers = layers_of(dataset) if dataset else []
    return sum(each.GetFeatureCount() for each in layers if table in (None, each.GetName()))


def _copy_table(staged: Path, destination: Destination) -> None:
    with gdal_failures() as failures:
        new, target = open_vector(staged), open_vector(destination.file, update=True)
        is_copied = False
        if new and target and not target.StartTransaction():
            layer = new.GetLayerByName(destination.table)
            copy = target.CopyLayer(layer, destination.table, ["OVERWRITE=YES"])
            is_copied = copy is not None and not failures and not target.CommitTransaction()
            if not is_copied:
                target.RollbackTransaction()
        new = target = None  # closes them
    if not is_copied:
        raise InputError(
            f"{destination.name} cannot be written into {destination.file}: "
            f"{failures[0] if failures else 'it is no GeoPackage that can be changed'}. Close "
            "other programs that use it, or choose another file."
        )
