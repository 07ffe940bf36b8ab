"""The job that comes with the plugin: three aircraft off a beach of Schoinousa."""

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsField, QgsProject, QgsVectorLayer

from ..algorithms.parameters.fetched import KNOWN_WITHIN
from ..algorithms.parameters.output import TEXT
from .draft import Draft, Ring
from .fetching import FETCHED, add_input

FOLDER = Path(__file__).parents[1] / "examples" / "one-beach"
AIRCRAFT, COUNT = {"aircraft": "dji-m3t", "sensor": "thermal"}, 3


def example(project: QgsProject) -> Draft:
    """Its coast is added to the project."""
    land = QgsVectorLayer(str(FOLDER / "land.geojson")).materialize(QgsFeatureRequest())
    box, data = land.extent(), land.dataProvider()
    known = f"{box.xMinimum()} {box.yMinimum()} {box.xMaximum()} {box.yMaximum()}"
    data.addAttributes([QgsField(KNOWN_WITHIN, TEXT)])
    land.updateFields()
    index = land.fields().lookupField(KNOWN_WITHIN)
    data.changeAttributeValues({each: {index: known} for each in land.allFeatureIds()})
    add_input(project, land, "LAND", FETCHED["LAND"][0])
    longitude, latitude = _coordinates("fleet")[0]
    draft = Draft(areas=_rings("area"), zones=_rings("nofly"), launch=(longitude, latitude))
    for _ in range(COUNT):
        draft = draft.with_aircraft(AIRCRAFT)
    return draft.giving(LAND=land.id())


def _coordinates(name: str) -> list[Any]:
    features = json.loads((FOLDER / f"{name}.geojson").read_bytes())["features"]
    return [each["geometry"]["coordinates"] for each in features]


def _rings(name: str) -> tuple[Ring, ...]:
    return tuple(tuple((x, y) for x, y in outline[:-1]) for (outline,) in _coordinates(name))
