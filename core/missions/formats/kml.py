"""KML, to look at a mission in Google Earth. Heights are above the sea."""

import numpy as np

from ...geometry.lines import runs
from ...progress import Progress
from ..commands import MAX_COMMANDS
from ..mission import Mission, Polygon
from ..options import ExportOptions
from .markup import KML, Node, coordinates, document
from .outline import outline

COLOURS = {"survey": "ff008aef", "transit": "ffffffff", "fence": "ff1b00e3"}  # as AABBGGRR


def write(mission: Mission, options: ExportOptions, progress: Progress) -> dict[str, bytes]:
    mission.require_room(len(mission.items), MAX_COMMANDS, "a mission")
    items = outline(mission)
    elevation_m = mission.sortie.uav.start_level_m
    places = [
        coordinates(*degrees, item.height_m + elevation_m)
        for item, degrees in zip(items, mission.degrees(items), strict=True)
    ]
    cameras = np.array([item.camera for item in items[:-1]])
    lines = [
        _line("survey" if cameras[start] else "transit", places[start : end + 1])
        for start, end in runs(cameras)
    ]
    content = [
        ("name", mission.title),
        *(_style(name, colour) for name, colour in COLOURS.items()),
        *lines,
        *(_fence(polygon, mission) for polygon in mission.fence),
    ]
    return {".kml": document(("kml", [("@xmlns", KML), ("Document", content)]))}


def _style(name: str, colour: str) -> Node:
    line = [("color", colour), ("width", 2)]
    return "Style", [("@id", name), ("LineStyle", line), ("PolyStyle", [("fill", 0)])]


def _line(kind: str, places: list[str]) -> Node:
    line = [("altitudeMode", "absolute"), ("coordinates", " ".join(places))]
    return "Placemark", [("name", kind), ("styleUrl", f"#{kind}"), ("LineString", line)]


def _fence(polygon: Polygon, mission: Mission) -> Node:
    places = [coordinates(*degrees) for degrees in mission.to_degrees(polygon.ring).tolist()]
    ring = ("LinearRing", [("coordinates", " ".join([*places, places[0]]))])
    return "Placemark", [
        ("name", "inclusion fence" if polygon.inclusion else "exclusion fence"),
        ("styleUrl", "#fence"),
        ("Polygon", [("outerBoundaryIs", [ring])]),
    ]
