"""A fleet without a layer: a click on the map, an aircraft and a count."""

from collections.abc import Iterable
from dataclasses import replace

from qgis.core import (
    Qgis,
    QgsProcessingAlgorithm,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
)

from ...core.fleet.catalogue import PRESETS
from .definitions import POINT_ADVICE, add_parameter
from .fleet_fields import FIELDS
from .fleet_outputs import FLEET

LAUNCH_FIELDS = {
    "ENDURANCE": "endurance_min",
    "ELEVATION": "elevation_m",
    "WATER_LEVEL": "water_m",
    "BEACH_TOP": "ground_m",
}
LAUNCHED = replace(
    FLEET,
    name="LAUNCHED",
    title="Fleet at the launch point",
    help="The UAVs of LAUNCH as a fleet layer, to edit and to replan with. Not made with FLEET.",
)


def add_launch(algorithm: QgsProcessingAlgorithm) -> None:
    """Add what takes the place of FLEET, which must then be optional."""
    kinds = Qgis.ProcessingNumberParameterType
    add_parameter(
        algorithm,
        QgsProcessingParameterPoint("LAUNCH", "Launch point", optional=True),
        f"Where all UAVs start and land, in place of a fleet layer. {POINT_ADVICE}",
    )
    add_parameter(
        algorithm,
        QgsProcessingParameterEnum(
            "AIRCRAFT", "Aircraft", list(PRESETS), optional=True, usesStaticStrings=True
        ),
        "Sets the camera, speeds, endurance, wind limit and mission format. Used for the launch "
        "point's UAVs, or for those of a fleet layer that name no aircraft. ArduPilot and PX4 "
        "stand for any airframe: give those SWATH, SPEED and ENDURANCE.",
    )
    add_parameter(
        algorithm,
        QgsProcessingParameterNumber("COUNT", "Number of aircraft", kinds.Integer, 1, minValue=1),
        "How many fly from the launch point.",
    )
    add_launch_fields(algorithm, LAUNCH_FIELDS)


def add_launch_fields(algorithm: QgsProcessingAlgorithm, names: Iterable[str]) -> None:
    kinds = Qgis.ProcessingNumberParameterType
    for name, field in ((name, FIELDS[LAUNCH_FIELDS[name]]) for name in names):
        add_parameter(
            algorithm,
            QgsProcessingParameterNumber(
                name, field.heading, kinds.Double, None, True, *(field.between or ())
            ),
            f"{field.help.partition('. ')[0].rstrip('.')}, for the UAVs that have no {field.name}.",
            advanced=True,
        )


def add_launch_sites(algorithm: QgsProcessingAlgorithm) -> None:
    kinds = [Qgis.ProcessingSourceType.VectorPoint, Qgis.ProcessingSourceType.Vector]
    add_parameter(
        algorithm,
        QgsProcessingParameterFeatureSource(
            "SITES", "Launch sites to choose from", kinds, optional=True
        ),
        "Points, with the fields name and elevation_m if you have them. The fewest that reach all "
        "the water are chosen, and the whole fleet flies from each in turn. Its own start says "
        "only where the crew sets out from.",
        advanced=True,
    )
