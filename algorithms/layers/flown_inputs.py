"""The parameters that name flights to be measured. Light: QGIS loads this at its start."""

from qgis.core import (
    Qgis,
    QgsProcessingAlgorithm,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterNumber,
)

from ..parameters import add_parameter


def add_flown(algorithm: QgsProcessingAlgorithm, name: str, title: str) -> None:
    """Add a layer of flights, and MAX_SILENCE."""
    kinds = [Qgis.ProcessingSourceType.VectorLine, Qgis.ProcessingSourceType.VectorPoint]
    kinds.append(Qgis.ProcessingSourceType.Vector)
    add_parameter(
        algorithm,
        QgsProcessingParameterFeatureSource(name, title, kinds),
        "A plan's paths, recorded tracks, a GPX file, any lines, points with a time, or a flight "
        "log as a table. The fields uav, kind, swath_m and altitude_m are read where they exist. "
        "Z values and GPX elevations are heights above the sea.",
    )
    add_parameter(
        algorithm,
        QgsProcessingParameterNumber(
            "MAX_SILENCE",
            "Longest silence between two timed points (s)",
            Qgis.ProcessingNumberParameterType.Double,
            5.0,
            minValue=0,
        ),
        "A longer one is a hole in the recording, across which nothing counts as seen.",
        advanced=True,
    )
