"""A draft as the parameters of its algorithm."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProject,
    QgsProviderRegistry,
)

from ..core import InputError
from .draft import SEARCH, Draft, Place, Ring
from .scratch import is_ours, role_of

LAYER_TYPES = ("source", "raster", "multilayer")
# A later step finds the zones that were lifted by their layer's name.
DRAWN_AREA, DRAWN_ZONES, DRAWN_FLEET = "drawn area", "drawn zones", "fleet"
EDITS = "coastcover/edits"  # on a layer: how often it has changed
MOST_STAMPED = 5000  # files of a folder of flights. More would hold up the window

Feature = tuple[Mapping[str, Any], Mapping[str, Any]]  # a shape and its fields, as in GeoJSON


def algorithm_of(name: str) -> QgsProcessingAlgorithm:
    return QgsApplication.processingRegistry().algorithmById(f"coastcover:{name}")


def given(draft: Draft) -> Iterator[tuple[Any, Any]]:
    """The definition and the value of each setting that its algorithm has."""
    algorithm = algorithm_of(draft.algorithm)
    for name, value in sorted(draft.values.items()):
        if (definition := algorithm.parameterDefinition(name)) and not definition.isDestination():
            yield definition, value


def parameters_of(draft: Draft, project: QgsProject, folder: Path) -> dict[str, Any]:
    """What is drawn goes into files in the folder, which no later change touches."""
    layers_of(draft, project)
    parameters = {definition.name(): value for definition, value in given(draft)}
    if draft.areas:
        parameters["AREA"] = write(
            folder, DRAWN_AREA, ((polygon(each), {}) for each in draft.areas)
        )
    if zones := [(polygon(each), {"name": zone_name(n)}) for n, each in enumerate(draft.zones)]:
        drawn = write(folder, DRAWN_ZONES, zones)
        parameters["MORE_NO_FLY"] = [*parameters.get("MORE_NO_FLY", ()), drawn]
    if draft.fleet:
        fleet = ((point(each.start), each.fields) for each in draft.fleet if each.start)
        parameters["FLEET"] = write(folder, DRAWN_FLEET, fleet)
    if draft.kind == SEARCH and draft.last_seen:
        parameters["LAST_SEEN"] = "{!r},{!r} [EPSG:4326]".format(*draft.last_seen)
    if draft.values.get("MORE_FLIGHTS") and draft.kind != SEARCH:
        parameters["CONTINUE_DAY"] = True
    return parameters


def layers_of(draft: Draft, project: QgsProject) -> list[QgsMapLayer]:
    """A layer that is gone stops the plan: it may have held no-fly zones."""
    layers = []
    for definition, each in _layer_values(draft):
        if not (layer := project.mapLayer(each)) or not layer.isValid():
            raise InputError(
                f"The layer of “{definition.description()}” is no longer in the project, or cannot "
                "be opened. Choose another, or none."
            )
        if layer.providerType() == "memory" and not is_ours(layer) and not layer.featureCount():
            raise InputError(
                f"“{layer.name()}” is an empty scratch layer. QGIS empties those when it closes a "
                f"project. Fill it again, or choose another as “{definition.description()}”."
            )
        layers.append(layer)
    flights = [project.mapLayer(each) for each in draft.values.get("MORE_FLIGHTS", ())]
    is_told = not draft.values.keys().isdisjoint(("FLOWN_UNTIL", "COMPLETED"))
    if flights and not is_told and all(role_of(each) == "PATHS" for each in flights):
        raise InputError(
            "Nothing says what was flown, so all of the plan would count as seen. Press Replan, "
            "and give the logs, the minute or the sorties."
        )
    return layers


def named_layers(draft: Draft, project: QgsProject) -> list[QgsMapLayer]:
    """Those of them that are there."""
    return list(filter(None, (project.mapLayer(each) for _, each in _layer_values(draft))))


def fingerprint(draft: Draft, project: QgsProject) -> str:
    """The same for as long as the plan would be."""
    states: list[Any] = [draft.text]
    for definition, value in given(draft):
        for each in map(str, value if isinstance(value, list) else [value]):
            if layer := project.mapLayer(each):
                states.append([int(layer.customProperty(EDITS, 0)), *_state(layer)])
            elif definition.type() in ("file", *LAYER_TYPES):
                states.append(_stamps(Path(each), definition.name() == "MORE_FLIGHTS"))
    return hashlib.sha256(json.dumps(states).encode()).hexdigest()[:16]


def file_of(layer: QgsMapLayer) -> Path | None:
    place = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(place["path"]) if place.get("path") else None


def stamps_of(layer: QgsMapLayer) -> list[Any]:
    return _stamps(file) if not is_ours(layer) and (file := file_of(layer)) else []


def zone_name(index: int) -> str:
    return f"Drawn zone {index + 1}"


def polygon(ring: Ring) -> dict[str, Any]:
    return {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}


def point(place: Place) -> dict[str, Any]:
    return {"type": "Point", "coordinates": place}


def write(folder: Path, name: str, features: Iterable[Feature]) -> str:
    """As GeoJSON. Gives its path."""
    rows = [{"type": "Feature", "geometry": shape, "properties": row} for shape, row in features]
    file = folder / f"{name}.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": rows}), encoding="utf-8")
    return str(file)


def _layer_values(draft: Draft) -> Iterator[tuple[Any, str]]:
    for definition, value in given(draft):
        for each in value if isinstance(value, list) else [value]:
            is_file = Path(each).is_absolute() if isinstance(each, str) else False
            if definition.type() in LAYER_TYPES and not is_file:
                yield definition, each


def _state(layer: QgsMapLayer) -> list[Any]:
    if is_ours(layer):  # which is in memory today, and in the project's file tomorrow
        return [layer.isValid()]
    state = [layer.isValid(), layer.crs().toWkt(), getattr(layer, "subsetString", str)()]
    if layer.providerType() == "memory":
        return [*state, layer.featureCount()]
    return [*state, stamps_of(layer)]


def _stamps(path: Path, is_searched: bool = False) -> list[Any]:
    """Of a file, with the other parts of a Shapefile; or of all in a folder."""
    try:
        beside = (path, path.with_suffix(".dbf"), path.with_suffix(".prj"))
        within = sorted(islice(path.glob("**/*" if is_searched else "*"), MOST_STAMPED))
        stats = (each.stat() for each in (*beside, *within) if each.exists())
        return [(each.st_size, each.st_mtime) for each in stats]
    except (OSError, ValueError):
        return []
