"""A GPX 1.1 route, for chart plotters and hand-held receivers. Heights are above the sea."""

from ...progress import Progress
from ..commands import MAX_COMMANDS
from ..mission import Mission
from ..options import ExportOptions
from .markup import Node, document
from .outline import outline


def write(mission: Mission, options: ExportOptions, progress: Progress) -> dict[str, bytes]:
    mission.require_room(len(mission.items), MAX_COMMANDS, "a mission")
    items = outline(mission)
    route: list[Node] = [("name", mission.title)]
    for item, (longitude, latitude) in zip(items, mission.degrees(items), strict=True):
        point = [
            ("@lat", latitude),
            ("@lon", longitude),
            ("ele", float(item.height_m + mission.sortie.uav.start_level_m)),
            ("name", len(route)),
            ("type", "survey" if item.camera else "transit"),
        ]
        route.append(("rtept", point))
    root = [
        ("@xmlns", "http://www.topografix.com/GPX/1/1"),
        ("@version", "1.1"),
        ("@creator", "CoastCover"),
        ("rte", route),
    ]
    return {".gpx": document(("gpx", root))}
