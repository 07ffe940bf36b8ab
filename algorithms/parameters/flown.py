"""The parameters that tell what was flown, and the files that they take besides layers."""

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .definitions import add_parameter

AUTOPILOT_LOGS, SUBTITLES, PHOTOS = (".tlog", ".bin", ".log", ".ulg"), (".srt",), (".jpg", ".jpeg")
TABLES = (".csv", ".tsv", ".gpx")
NO_LAYERS = (*AUTOPILOT_LOGS, *SUBTITLES, *PHOTOS)
RECORDS = (*NO_LAYERS, *TABLES)
PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in RECORDS)
FILTER = f"Flights ({PATTERNS} *.gpkg *.geojson *.shp);;"
CUT_SHORT = "CUT_SHORT"  # among a stored job's choices
ASSUMED_FIGURE = {"ASSUMED_PCT": "Water seen on the plan's word alone (% of all the water)"}

Kind = Qgis.ProcessingSourceType
Real = Qgis.ProcessingNumberParameterType.Double


def record_path(value: Any) -> Path | None:
    """The file or folder that a value names, if it is one that QGIS cannot open as a layer."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.staticValue()
    if not isinstance(value, str) or not value:
        return None
    path = Path(value)
    try:
        if path.is_dir():  # to QGIS, a geodatabase or a folder of Shapefiles is a layer
            is_layer = path.suffix.lower() == ".gdb" or any(path.glob("*.shp"))
            records = (file for file in path.rglob("*") if file.suffix.lower() in RECORDS)
            return None if is_layer and not any(records) else path
        return path if path.suffix.lower() in NO_LAYERS and path.is_file() else None
    except OSError:  # a layer's address may be too long for a path
        return None


class FlightSource(QgsProcessingParameterFeatureSource):
    def checkValueIsAcceptable(
        self, value: Any, context: QgsProcessingContext | None = None
    ) -> bool:
        return bool(record_path(value) or super().checkValueIsAcceptable(value, context))

    def createFileFilter(self) -> str:
        return FILTER + str(super().createFileFilter())


class MoreFlights(QgsProcessingParameterMultipleLayers):
    def checkValueIsAcceptable(
        self, value: Any, context: QgsProcessingContext | None = None
    ) -> bool:
        layers = [v for v in (value if isinstance(value, list) else [value]) if not record_path(v)]
        return not any(layers) or bool(super().checkValueIsAcceptable(layers, context))

    def createFileFilter(self) -> str:
        """The dialog's Add Directory takes the files that this names first."""
        return FILTER + str(super().createFileFilter())


def add_flown(algorithm: QgsProcessingAlgorithm, name: str, title: str) -> None:
    """Add a layer of flights, MORE_FLIGHTS, FLOWN_UNTIL, COMPLETED and MAX_SILENCE."""
    add_parameter(
        algorithm,
        FlightSource(name, title, [Kind.VectorLine, Kind.VectorPoint, Kind.Vector], optional=True),
        "A plan's paths, recorded tracks, a GPX file, any lines, points with a time, a flight log "
        "as a table, imported photos, a .tlog, .BIN or .ulg, DJI's .SRT, or a folder of such "
        "files or of geotagged JPEGs. The fields uav, kind, swath_m and altitude_m are read where "
        "they exist. Z values and GPX elevations are heights above the sea.",
    )
    add_parameter(
        algorithm,
        MoreFlights("MORE_FLIGHTS", "More flights of the day", Kind.Vector, optional=True),
        "Any number of further layers, files or folders. A replan's paths take over from the "
        "earlier ones. Beside records, a plan counts only as far as FLOWN_UNTIL or COMPLETED say, "
        "and tells whose each record is.",
    )
    add_parameter(
        algorithm,
        QgsProcessingParameterNumber(
            "FLOWN_UNTIL", "Plan flown until (min)", Real, None, True, 0, 100_000
        ),
        "Takes the plan's paths as flown up to this minute after the day's first take-off, for "
        "each UAV that has no record and is not named in COMPLETED.",
    )
    add_parameter(
        algorithm,
        QgsProcessingParameterString("COMPLETED", "Sorties completed", optional=True),
        "The planned sorties that were flown, as in: Heron 1-3; Tern 1, 2 until 40; Gull none. "
        "Until names the minute at which a UAV broke off. A UAV that is named has landed.",
    )
    add_parameter(
        algorithm,
        QgsProcessingParameterNumber(
            "MAX_SILENCE", "Longest telemetry gap that counts as flown (s)", Real, 5.0, minValue=0
        ),
        "Across a longer one the way is unknown: nothing counts as seen, or as a breach.",
        advanced=True,
    )
