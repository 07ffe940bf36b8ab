"""A search's places, areas and tracks, in the formats that rescue teams' tools import."""

import io
import json
import uuid
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

import numpy as np
import shapely
from shapely import Geometry

from ..environment.clock import Clock
from ..environment.incident import Incident
from ..geometry.arrays import Points
from ..geometry.polygons import parts
from ..missions.formats.markup import Node, document
from ..search.maps import likeliest_areas
from ..search.particles import Particles
from ..trajectory.sortie import Sortie
from .palette import PROBABLE

PLACE, AREA, TRACK = "Point", "Polygon", "LineString"
LEAST_PART = 0.01  # of an area: smaller patches would only fill a team's list
OUTLINE_ERROR = 0.004  # of an area's width
FILL_OPACITY = 0.15
STALE = timedelta(days=7)  # after which TAK greys an event out
UNKNOWN = 9_999_999.0  # in Cursor on Target, for a height or an error


@dataclass(frozen=True, eq=False)
class Mark:
    kind: str
    title: str
    remark: str
    colour: str  # as #rrggbb
    points: Points  # in the frame, and then as longitudes and latitudes. An area's ring is closed

    @property
    def uid(self) -> str:
        """The same for the same mark, so that a second import does not double it."""
        return str(uuid.uuid5(uuid.NAMESPACE_OID, f"{self.title} {self.points.tolist()}"))


def marks_of(
    incident: Incident,
    particles: Particles,
    land: Geometry,
    sorties: Sequence[Sortie],
    colours: Mapping[str, str],
    clock: Clock,
    to_degrees: Callable[[Points], Points],
) -> list[Mark]:
    marks = list(_of_the_object(incident, particles, land, clock))
    for each in sorties:
        when = clock.spell(each.takeoff_s, each.landing_s)
        remark = f"Planned, {when}, at {each.uav.above_water_m:.0f} m."
        marks.append(Mark(TRACK, each.title, remark, colours[each.uav.name], each.points))
    return [replace(mark, points=to_degrees(mark.points).round(7)) for mark in marks]


def _of_the_object(
    incident: Incident, particles: Particles, land: Geometry, clock: Clock
) -> Iterator[Mark]:
    """Its areas are those of halfway through the search. None of the formats has holes."""
    middle_s, seen_min = incident.search_s / 2, {"Last seen": (*incident.last_seen, 0.0)}
    seen_min |= {"Sighting": incident.sighting} if incident.sighting else {}
    for title, (x, y, minutes) in seen_min.items():
        remark = f"{incident.elapsed_min - minutes:.0f} min before the first take-off."
        yield Mark(PLACE, title, remark, PROBABLE, np.array([[x, y]]))
    when = f"at {clock.time(clock.from_s + middle_s)}"
    yield Mark(PLACE, "Datum", f"Its mean place {when}.", PROBABLE, particles.datum(middle_s)[None])
    for level, area in likeliest_areas(particles, middle_s, land).items():
        pieces = [each for each in parts(area) if each.area >= LEAST_PART * area.area]
        for number, piece in enumerate(sorted(pieces, key=lambda each: -each.area), 1):
            outline = shapely.Polygon(piece.exterior).simplify(OUTLINE_ERROR * area.area**0.5)
            title = f"{level}% area" + f", part {number}" * (len(pieces) > 1)
            remark = f"The least water that holds {level}% of the probability {when}."
            yield Mark(
                AREA,
                title,
                remark,
                PROBABLE,
                np.array(shapely.geometry.polygon.orient(outline).exterior.coords),
            )


def caltopo(marks: Sequence[Mark], moment: datetime) -> bytes:
    """GeoJSON with the properties that CalTopo's own exports have."""

    def feature(mark: Mark) -> dict[str, object]:
        places = mark.points.tolist()
        properties: dict[str, object] = {"title": mark.title, "description": mark.remark}
        if mark.kind == PLACE:
            properties |= {
                "class": "Marker",
                "marker-symbol": "point",
                "marker-color": mark.colour[1:],
            }
        else:
            properties |= {"class": "Shape", "stroke": mark.colour, "stroke-width": 2}
            properties |= {"stroke-opacity": 1, "pattern": "solid"}
        if mark.kind == AREA:
            properties |= {"fill": mark.colour, "fill-opacity": FILL_OPACITY}
        shape = {
            "type": mark.kind,
            "coordinates": {PLACE: places[0], AREA: [places], TRACK: places}[mark.kind],
        }
        return {"type": "Feature", "id": mark.uid, "geometry": shape, "properties": properties}

    return json.dumps({"type": "FeatureCollection", "features": list(map(feature, marks))}).encode()


def gpx(marks: Sequence[Mark], moment: datetime) -> bytes:
    """Its schema wants all waypoints before the tracks."""
    root: list[Node] = [("@xmlns", "http://www.topografix.com/GPX/1/1"), ("@version", "1.1")]
    root.append(("@creator", "CoastCover"))
    for mark in sorted(marks, key=lambda each: each.kind != PLACE):
        named = [("name", mark.title), ("desc", mark.remark)]
        places = [[("@lat", y), ("@lon", (x + 180) % 360 - 180)] for x, y in mark.points.tolist()]
        if mark.kind == PLACE:
            root.append(("wpt", [*places[0], *named]))
        else:
            root.append(("trk", [*named, ("trkseg", [("trkpt", each) for each in places])]))
    return document(("gpx", root))


def tak(marks: Sequence[Mark], moment: datetime) -> bytes:
    """A data package: one event in each file, and a manifest that lists them."""
    files = {f"{mark.uid}/{mark.uid}.cot": document(_event(mark, moment)) for mark in marks}
    uid = str(uuid.uuid5(uuid.NAMESPACE_OID, " ".join(files)))
    named = {"uid": uid, "name": f"CoastCover search {moment:%Y-%m-%d %H%M}"}
    contents = [
        ("Content", [("@ignore", "false"), ("@zipEntry", name), _parameter("uid", mark.uid)])
        for name, mark in zip(files, marks, strict=True)
    ]
    manifest = [("@version", 2), ("Configuration", [_parameter(*each) for each in named.items()])]
    files["MANIFEST/manifest.xml"] = document(
        ("MissionPackageManifest", [*manifest, ("Contents", contents)])
    )
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as package:
        for name, content in files.items():
            package.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _parameter(name: str, value: str) -> Node:
    return "Parameter", [("@name", name), ("@value", value)]


def _event(mark: Mark, moment: datetime) -> Node:
    """A spot marker or a drawn shape, with its details in the order of ATAK's schemas."""
    colour = _argb(mark.colour, 1)
    told: list[Node] = [
        ("contact", [("@callsign", mark.title)]),
        ("remarks", mark.remark),
        ("archive", []),
    ]
    if mark.kind == PLACE:
        icon = f"COT_MAPPING_SPOTMAP/b-m-p-s-m/{colour}"
        detail = [*told, ("color", [("@argb", colour)]), ("usericon", [("@iconsetpath", icon)])]
    else:
        detail = [("link", [("@point", f"{y:.7f},{x:.7f}")]) for x, y in mark.points.tolist()]
        detail += [("strokeColor", [("@value", colour)]), ("strokeWeight", [("@value", 3)])]
        detail += [("fillColor", [("@value", _argb(mark.colour, FILL_OPACITY))])] * (
            mark.kind == AREA
        )
        detail += [*told, ("labels_on", [("@value", "false")]), ("color", [("@value", -1)])]
        detail += [("precisionlocation", [("@altsrc", "???")])]
    made, stale = (
        f"{at.astimezone(timezone.utc):%Y-%m-%dT%H:%M:%SZ}" for at in (moment, moment + STALE)
    )
    x, y = mark.points[0].tolist()
    kind, how = ("b-m-p-s-m", "h-g-i-g-o") if mark.kind == PLACE else ("u-d-f", "h-e")
    stated = {"version": "2.0", "uid": mark.uid, "type": kind, "how": how}
    stated |= {"time": made, "start": made, "stale": stale}
    point = [("@lat", y), ("@lon", x), *((f"@{name}", UNKNOWN) for name in ("hae", "ce", "le"))]
    return "event", [
        *((f"@{n}", v) for n, v in stated.items()),
        ("point", point),
        ("detail", detail),
    ]


def _argb(colour: str, opacity: float) -> int:
    """As Android holds it: a signed number of 32 bits."""
    return int.from_bytes(
        bytes([round(255 * opacity)]) + bytes.fromhex(colour[1:]), "big", signed=True
    )
