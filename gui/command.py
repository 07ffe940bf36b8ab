"""A job as a `qgis_process` command."""

import json
import os
import re
import shlex
from itertools import count
from pathlib import Path
from shutil import copyfile
from typing import Any

from qgis.core import QgsMapLayer, QgsRasterLayer

from ..algorithms.parameters.last_plan import JOB_KEY, SIDECAR
from ..core import InputError
from . import scratch
from .day import job_text
from .desk import Desk
from .inputs import file_of


def command_of(desk: Desk, parent: Path) -> str:
    """What is drawn, and each layer that is no plain file, goes into a new folder in `parent`."""
    folder = next(f for n in count(1) if not (f := parent / f"coastcover-job-{n}").exists())
    folder.mkdir(parents=True)
    words = ["qgis_process", "run", f"coastcover:{desk.draft.algorithm}", "--"]
    outputs = {"PATHS": folder / "paths.gpkg", "REPORT": folder / "briefing.html"}
    for name, value in (desk.parameters(folder) | outputs).items():
        for each in value if isinstance(value, list) else [value]:
            layer = desk.project.mapLayer(str(each))
            words.append(f"{name}={_lasting(layer, folder, name) if layer else _written(each)}")
    return " ".join(map(_quoted, words))


def _written(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _lasting(layer: QgsMapLayer, folder: Path, name: str) -> str:
    """The address of a database may hold a password, and so is never written."""
    file = file_of(layer)
    is_plain = layer.providerType() in ("ogr", "gdal") and file and file.exists()
    if is_plain and not scratch.is_ours(layer) and layer.crs() == layer.dataProvider().crs():
        return str(layer.source())
    if isinstance(layer, QgsRasterLayer):
        if not (file and scratch.is_ours(layer)):
            raise InputError(f"Save “{layer.name()}” as a GeoTIFF with its CRS, and choose that.")
        return str(copyfile(file, folder / "terrain.tif"))
    copy = next(f for n in count(1) if not (f := folder / f"{name.lower()}-{n}.gpkg").exists())
    if failure := scratch.write_copy(layer, str(copy)):
        raise InputError(f"“{layer.name()}” cannot be saved as {copy}: {failure}")
    text, code = job_text(layer)
    if text:  # which a plan's paths bring
        copy.with_suffix(SIDECAR).write_text(json.dumps({JOB_KEY + code: json.loads(text)}))
    return str(copy)


def _quoted(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w:=./\\-]+", word) else '"{}"'.format(word.replace('"', '""'))
