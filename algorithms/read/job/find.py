"""Where a job is kept: on its layer, in its GeoPackage, or in a file beside its layer's."""

import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProviderRegistry

from ....core import InputError
from ....core.job.stored import StoredJob
from ...parameters.last_plan import JOB_KEY, SIDECAR
from ..layer.gdal_errors import gdal_failures, layers_of, open_vector
from ..layer.source import Source

MOST_NEIGHBOURS = 100  # the newest files of a folder, in which a copy's job is looked for


def key_of(code: str) -> str:
    """Of the layer's custom property, and of the item in a GeoPackage's metadata."""
    return JOB_KEY + code


def sidecar_of(file: Path) -> Path:
    return file.with_name(file.stem + SIDECAR)


def jobs_in_sidecar(file: Path) -> dict[str, str]:
    """Each job's text by its key. Layers that differ only in their suffix share the file."""
    with suppress(OSError, ValueError, AttributeError):
        return {key: json.dumps(job) for key, job in json.loads(file.read_bytes()).items()}
    return {}


def find_job(source: Source, code: str) -> StoredJob | None:
    """A copy of some lines finds it at the original. None, with a warning, if it is lost."""
    why = "it is not in the layer's file, in its folder or in the project"
    for text in filter(None, _texts(source, key_of(code))):
        try:
            return StoredJob.read(text, code)
        except InputError as error:
            why = str(error)
    source.run.progress.warn(
        f"{source.title} has lost its job: {why}. Put the plan's first file, with any "
        f"{SIDECAR} file, into the same folder. Or give the area, land and no-fly zones again."
    )
    return None


def _texts(source: Source, key: str) -> Iterator[str | None]:
    context = source.run.context
    stores = filter(None, (context.temporaryLayerStore(), context.project()))
    others = [layer for store in stores for layer in store.mapLayers().values()]
    if source.layer:
        yield source.layer.customProperty(key)
    if file := source.file:
        yield from (_in_file(each, key) for each in (file, sidecar_of(file)))
    yield from (layer.customProperty(key) for layer in others)
    files = chain(_neighbours(file) if file else (), filter(None, map(_file_of, others)))
    for other in source.run.progress.each(dict.fromkeys(files)):
        yield from (_in_file(each, key) for each in (other, sidecar_of(other)))


def _in_file(file: Path, key: str) -> str | None:
    if file.name.endswith(SIDECAR):
        return jobs_in_sidecar(file).get(key)
    if file.suffix.lower() != ".gpkg":
        return None
    with gdal_failures():
        tables = layers_of(open_vector(file))
        return next(filter(None, (table.GetMetadataItem(key) for table in tables)), None)


def _neighbours(file: Path) -> Iterator[Path]:
    with suppress(OSError):
        found = [f for f in file.parent.iterdir() if f.name.lower().endswith((".gpkg", SIDECAR))]
        found = [each for each in found if each.is_file()]
        yield from islice(sorted(found, key=lambda f: -f.stat().st_mtime), MOST_NEIGHBOURS)


def _file_of(layer: QgsMapLayer) -> Path | None:
    """Of a layer that has jobs."""
    if layer.providerType() != "ogr" or layer.fields().lookupField("job") < 0:
        return None
    path = Path(QgsProviderRegistry.instance().decodeUri("ogr", layer.source()).get("path") or "")
    return path if path.is_file() else None
