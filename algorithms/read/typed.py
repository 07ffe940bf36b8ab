"""Parameters as people type them."""

from difflib import get_close_matches
from typing import Any

from qgis.core import QgsPointXY, QgsProcessingAlgorithm, QgsReferencedPointXY

from ...core import InputError
from ..parameters.definitions import is_typed, refusal
from .layer.frame import WGS84
from .table.angles import parse_position
from .table.record import MISSPELT


def as_meant(algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any]) -> dict[str, Any]:
    """With each position in degrees and minutes as a point."""
    _refuse_misspelt_names(algorithm, parameters)
    meant = dict(parameters)
    for definition in algorithm.parameterDefinitions():
        text = parameters.get(definition.name())
        if definition.type() == "point" and is_typed(definition, text):
            if place := parse_position(str(text).removesuffix("[EPSG:4326]")):
                meant[definition.name()] = QgsReferencedPointXY(QgsPointXY(*place), WGS84)
            elif not definition.checkValueIsAcceptable(text):
                raise InputError(refusal(definition, text))
    return meant


def _refuse_misspelt_names(algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any]) -> None:
    """QGIS passes over WIND_SPED. A script may well hand one step's parameters to the next."""
    own = [definition.name() for definition in algorithm.parameterDefinitions()]
    if not (others := parameters.keys() - own) or not algorithm.provider():
        return
    known = {p.name() for a in algorithm.provider().algorithms() for p in a.parameterDefinitions()}
    for name in sorted(others - known):
        for meant in get_close_matches(name.upper(), own, 1, MISSPELT):
            raise InputError(f"There is no parameter {name}. If it means {meant}, write that.")
