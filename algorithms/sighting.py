"""`coastcover:sighting`: from a spot in a photo or a video to a point on the map."""

import math
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QDateTime

from ..core.fleet.catalogue import PRESETS
from .base import Algorithm
from .parameters.counts import SIGHTINGS
from .parameters.definitions import add_parameter, show_only
from .parameters.flown import NO_LAYERS
from .parameters.plan_outputs import add_figures
from .parameters.run import Run

PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in NO_LAYERS)
SHOWN = ("PICTURE", "VIDEO_TIME", "X", "Y", "GROUP_SIZE", "NOTE", "ELEVATION")
Number = Qgis.ProcessingNumberParameterType


def _real(name: str, title: str, default: float | None, low: float, high: float) -> Any:
    return QgsProcessingParameterNumber(
        name, title, Number.Double, default, default is None, low, high
    )


class Sighting(Algorithm):
    TITLE = "Locate a sighting"
    GROUP = "Count"
    TAGS = ("photo", "video", "srt", "georeference", "animal", "point")
    HELP = (
        "Puts a spot in a picture on the map, with the radius within which it really lies.\n"
        "Choose a geotagged photo. For a video, choose its subtitles or the flight's log, and "
        "type the time that the player shows. Then say where in the picture the spot is."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter, help_text in (
            (
                QgsProcessingParameterFile(
                    "PICTURE",
                    "Photo, subtitles or log",
                    fileFilter=f"Pictures and logs ({PATTERNS})",
                ),
                "A geotagged JPEG, a DJI video's .SRT file, or a .tlog, .BIN or .ulg.",
            ),
            (
                QgsProcessingParameterString("VIDEO_TIME", "Time in the video", optional=True),
                "As the player shows it, like 12:07.5.",
            ),
            (_real("X", "From the left (%)", 50, 0, 100), "Of the picture's width."),
            (_real("Y", "From the top (%)", 50, 0, 100), "Of the picture's height."),
            (
                QgsProcessingParameterNumber("GROUP_SIZE", "Animals", Number.Integer, 1, False, 0),
                "How many are there.",
            ),
            (QgsProcessingParameterString("NOTE", "Note", optional=True), "What was seen."),
            (
                _real("ELEVATION", "Take-off above the water (m)", 0, -500, 9000),
                "The aircraft counts its height from there.",
            ),
            (
                QgsProcessingParameterDateTime(
                    "VIDEO_START", "Time of the first frame", optional=True
                ),
                "To the second. Only an autopilot's log needs it.",
            ),
            (
                QgsProcessingParameterEnum(
                    "AIRCRAFT", "Aircraft", list(PRESETS), optional=True, usesStaticStrings=True
                ),
                "Tells the lens, where the file does not.",
            ),
            (
                _real("VIEW", "Width of the view (°)", None, 1, 170),
                "For a lens that neither the file nor the aircraft tells, or a cropped picture.",
            ),
            (
                _real("PITCH", "Camera's pitch (°)", -90, -120, 0),
                "Where the file has no gimbal angles. −90 is straight down.",
            ),
            (
                QgsProcessingParameterPoint("NEAR", "A place near the flight", optional=True),
                "Only for old subtitles, which do not say which number is the latitude.",
            ),
        ):
            add_parameter(self, parameter, help_text)
        self.addParameter(SIGHTINGS.parameter(optional=False))
        figures = {"LONGITUDE": "Longitude", "LATITUDE": "Latitude", "ERROR_M": "Error (m, 95%)"}
        add_figures(self, figures)
        show_only(self, SHOWN)

    def execute(self, run: Run) -> dict[str, Any]:
        import shapely

        from ..core.counts.locate import locate
        from .read.counts.picture import read_picture
        from .read.layer.frame import WGS84
        from .write.sinks import Sinks

        frame, camera, pose, time_s, name = read_picture(run)
        spot = (self.parameterAsDouble(run.parameters, n, run.context) / 100 for n in "XY")
        offset, error_m = locate(pose, *spot)
        row = {
            "count": self.parameterAsInt(run.parameters, "GROUP_SIZE", run.context),
            "note": run.given_text("NOTE") or None,
            "error_m": round(error_m, 1),
            "time": None
            if math.isnan(time_s)
            else QDateTime.fromMSecsSinceEpoch(round(1000 * time_s)),
            "picture": name,
        }
        sinks, place = Sinks(run, frame, WGS84), camera + offset
        sinks.write(SIGHTINGS, [shapely.Point(place)], [row])
        run.feedback.pushInfo(f"It is at {frame.place(place)}, to within {error_m:.0f} m.")
        east, north = frame.to_degrees(place[None])[0].tolist()
        return sinks.results | {"LONGITUDE": east, "LATITUDE": north, "ERROR_M": error_m}
