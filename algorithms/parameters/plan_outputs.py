"""The outputs of the algorithms that plan and measure."""

from collections.abc import Iterable

from qgis.core import (
    Qgis,
    QgsProcessingAlgorithm,
    QgsProcessingOutputNumber,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterFileDestination,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime, QTimeZone

from .definitions import add_parameter
from .output import REAL, TEXT, TIME, WHOLE, Output
from .paths_output import LAYER_FIELDS, PATHS
from .zone_fields import ZONE_FIELD_TYPES

DEFAULT_START = QDateTime(QDate(2000, 1, 1), QTime(0, 0), QTimeZone.utc())

IN_EVERY_STEP = (
    "Decides which no-fly zones are active in the 12 hours after it. Give each step the same."
)
PLANS_OWN_START = (
    "Decides which no-fly zones are active. Give it if the plan is flown at another time."
)

REGION_PARTS = ("water", "airspace", "no_fly", "land")
VOLUME = "volume"  # the part of a row that holds one zone with heights, hours or conditions
KNOWN_LAND_M = 2000.0  # round its airspace, for the ways from the starts
REGION = Output(
    "REGION",
    "Region",
    "The water, the airspace, the no-fly zones with their clearance, and the land, each named in "
    "the field part. Each zone that has heights, hours or conditions is a part volume of its own. "
    "The other fields let the next steps work in the same metres and limits.",
    Qgis.WkbType.MultiPolygon,
    {"part": TEXT, "area_m2": REAL, "clearance_m": REAL, "origin_lon": REAL, "origin_lat": REAL}
    | {"margin_m": REAL, "overfly_land": WHOLE, "shore_strip_m": REAL, "transit_outside": WHOLE}
    | dict.fromkeys(LAYER_FIELDS, TEXT)
    | {"known_m": REAL, "name": TEXT, "granted": WHOLE, "job": TEXT}
    | ZONE_FIELD_TYPES,
)
MESH = Output(
    "MESH",
    "Mesh",
    "The triangles that the partition shares out.",
    Qgis.WkbType.Polygon,
    {"area_m2": REAL},
)
CELLS = Output(
    "CELLS",
    "Cells",
    "Each zone as triangles that fit its UAV's swath. step_cost grows away from the start, and "
    "border_cost away from the zone's border. Unallocated cells have no uav.",
    Qgis.WkbType.Polygon,
    {"uav": TEXT, "area_m2": REAL, "step_cost": WHOLE, "border_cost": WHOLE},
)
ZONES = Output(
    "ZONES",
    "Zones",
    "The water given to each UAV, with the share that it got and the share that was asked for.",
    Qgis.WkbType.MultiPolygon,
    {"uav": TEXT, "area_m2": REAL, "share_pct": REAL, "target_pct": REAL},
)
WAYPOINTS = Output(
    "WAYPOINTS",
    "Waypoints",
    "The corners of the paths, each with the times of the leg that leaves it. For looking only: "
    "missions are made from the paths.",
    Qgis.WkbType.Point,
    {
        "uav": TEXT,
        "sortie": WHOLE,
        "seq": WHOLE,
        "kind": TEXT,
        "altitude_m": REAL,
        "start_time": TIME,
        "end_time": TIME,
    },
)
AIRSPACE = Output(
    "AIRSPACE",
    "Airspace",
    "Where the UAVs may be, with a corridor to each start ashore. Export and upload check the "
    "paths against it.",
    Qgis.WkbType.MultiPolygon,
    {"area_m2": REAL},
)
GAPS = Output(
    "GAPS",
    "Gaps",
    "The water that stays unseen, and why.",
    Qgis.WkbType.MultiPolygon,
    {"area_m2": REAL, "reason": TEXT},
)
REST = Output(
    "REST",
    "Water left for another day",
    "What the batteries or the hours were too few for. Give it as WATER to the next day's plan.",
    Qgis.WkbType.MultiPolygon,
    {"area_m2": REAL},
)
CONFLICTS = Output(
    "CONFLICTS",
    "Conflicts",
    "Where two UAVs come closer than the separations, or would if one were early or late.",
    Qgis.WkbType.Point,
    {"uav": TEXT, "other_uav": TEXT, "time": TIME, "time_s": REAL, "distance_m": REAL},
)
RETURNS = Output(
    "RETURNS",
    "Unsafe returns",
    "The stretches from which a failsafe's straight flight home would cross a no-fly zone or land.",
    Qgis.WkbType.LineString,
    {"uav": TEXT, "sortie": WHOLE, "reason": TEXT, "zones": TEXT, "length_m": REAL}
    | {"start_s": REAL, "end_s": REAL, "start_time": TIME, "end_time": TIME},
)
WARNINGS = Output(
    "WARNINGS",
    "Warnings",
    "Each warning of the log, as a box round its cause.",
    Qgis.WkbType.Polygon,
    {"text": TEXT},
)
BREACHES = Output(
    "BREACHES",
    "Breaches",
    "Each stretch that breaks a limit, with the line on which it begins.",
    Qgis.WkbType.LineString,
    {"uav": TEXT, "sortie": WHOLE, "line": TEXT, "reason": TEXT, "length_m": REAL},
)
SILENCES = Output(
    "SILENCES",
    "Silences",
    "From fix to fix, across a telemetry gap or a jump. The way between is unknown, and counts "
    "neither as seen nor as a breach.",
    Qgis.WkbType.LineString,
    {"uav": TEXT, "sortie": WHOLE, "duration_s": REAL, "start_time": TIME, "end_time": TIME},
)
SEEN = Output(
    "SEEN",
    "Water seen",
    "The water that the cameras saw.",
    Qgis.WkbType.MultiPolygon,
    {"area_m2": REAL},
)

COVERAGE_FIGURES = {
    "COVERAGE_PCT": "Water seen (% of all the water, or of the lines' strips)",
    "LENGTH_M": "Length of all paths (m)",
}
FLIGHT_FIGURES = {
    **COVERAGE_FIGURES,
    "REACHABLE_PCT": "Water seen (% of the water within sight of where the fleet can fly)",
    "FINISH_MIN": "Time to the last landing (min)",
    "SORTIE_COUNT": "Sorties",
    "CONFLICT_COUNT": "Conflicts",
    "PICTURE_COUNT": "Pictures (0 without a forward overlap)",
}
DIVISION_FIGURES = {
    "SHARE_ERROR_PCT": "Sum of the zones' misses of their shares (% of the water)",
    "F": "The paper's F: the distances from the cells to their starts, summed (m)",
    "G": "The paper's G: the zones' misses of their shares, summed (m²)",
}


def add_figures(algorithm: QgsProcessingAlgorithm, figures: dict[str, str]) -> None:
    for name, title in figures.items():
        algorithm.addOutput(QgsProcessingOutputNumber(name, title))


def add_layers(algorithm: QgsProcessingAlgorithm, outputs: Iterable[Output]) -> None:
    """Add optional layers. The dialog starts without those that would bury the map."""
    for output in outputs:
        by_default = output not in (CELLS, WAYPOINTS, WARNINGS)
        algorithm.addParameter(output.parameter(by_default=by_default))


def add_start_time(algorithm: QgsProcessingAlgorithm, help_text: str) -> None:
    title = "Time of the first take-off"
    parameter = QgsProcessingParameterDateTime("START_TIME", title, optional=True)
    add_parameter(algorithm, parameter, help_text, advanced=True)


def add_flight_outputs(algorithm: QgsProcessingAlgorithm, *more: Output) -> None:
    """Add START_TIME, PATHS and all that describes the flights."""
    add_start_time(
        algorithm,
        "Decides which no-fly zones are active and when it is dark, and sets the layers' times. "
        "Without it every zone is active, it is always light, and times count "
        "from midnight UTC on 1 January 2000.",
    )
    add_parameter(
        algorithm,
        QgsProcessingParameterDateTime("END_TIME", "Time of the last landing", optional=True),
        "It needs START_TIME. The water that there is no time for is left for another day.",
        advanced=True,
    )
    algorithm.addParameter(PATHS.parameter(optional=False))
    add_layers(algorithm, (*more, GAPS, AIRSPACE, CONFLICTS, WAYPOINTS, RETURNS, WARNINGS))
    add_parameter(
        algorithm,
        QgsProcessingParameterFileDestination(
            "REPORT", "Report", "HTML files (*.html)", optional=True
        ),
        "One page for the briefing: map, sorties, timeline, gaps, warnings and settings.",
    )
    add_figures(algorithm, FLIGHT_FIGURES)
