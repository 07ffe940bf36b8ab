"""The report's map."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ..checks.returns import THROUGH_NO_FLY
from ..geometry.arrays import Points
from ..geometry.lines import simplify
from ..geometry.polygons import rings
from ..trajectory.landing import Orbit
from ..trajectory.sortie import SURVEY, Sortie
from .briefing import Briefing
from .markup import Element, tag
from .palette import GAP_RED, RETURN_AMBER, sortie_name
from .sortie_labels import SortieLabel, draw_labels, shortened, text_size
from .units import distance

SIZE = 1000  # of the map's longer side, in the drawing's units
BORDER = 30
DETAIL = 0.15  # units: finer than print shows
SHORTEST_SIDE = 360  # leaves room for the scale and the names beside a narrow area
THICKEST = 2.2  # of a survey line: a thinner one does not show its shade
DASH = "2 5"  # so short that the ways out and home, on one line, do not look solid
LAND, WATER, OUTSIDE, NO_FLY = "#d8d8d2", "#ffffff", "#e9f1f6", "#7d1020"


@dataclass(frozen=True)
class View:
    """From the frame's metres to the drawing, north up."""

    centre: Points
    size: Points
    scale: float

    @classmethod
    def of(cls, points: Points) -> "View":
        low, high = points.min(axis=0), points.max(axis=0)
        scale = (SIZE - 2 * BORDER) / (high - low).max()
        size = np.maximum((high - low) * scale + 2 * BORDER, SHORTEST_SIDE).round()
        return cls((low + high) / 2, size, float(scale))

    def at(self, points: Points) -> Points:
        return np.round((points - self.centre) * (self.scale, -self.scale) + self.size / 2, 1)

    def lines(self, lines: Iterable[Points], **look: object) -> Element:
        drawn = (self.at(simplify(line, DETAIL / self.scale)).tolist() for line in lines)
        outline = "".join("M" + " ".join(f"{x:g},{y:g}" for x, y in line) for line in drawn)
        return tag("path", d=outline, **{"fill": "none", **look})

    def polygons(self, shape: object, fill: str, **look: object) -> Element:
        return self.lines(rings(shape), fill=fill, fill_rule="evenodd", **look)


def draw_map(briefing: Briefing, numbered: Sequence[Points]) -> Element:
    """The plan from above. Each of the `numbered` places gets its number from 1."""
    region, fleet, flights = briefing.access.region, briefing.access.fleet, briefing.flights
    colours = briefing.colours
    extent = [shapely.get_coordinates(region.water), [uav.start for uav in fleet]]
    extent += [orbit.path for orbit in map(Orbit.of, flights.sorties) if orbit]
    view = View.of(np.vstack([*extent, *(sortie.points for sortie in flights.sorties)]))
    width, height = view.size
    drawing = [
        tag("rect", width=width, height=height, fill=OUTSIDE),
        view.polygons(region.water, WATER),
        view.polygons(region.land, LAND, stroke="#9a9a90", stroke_width=0.6),
        view.polygons(region.no_fly, NO_FLY, fill_opacity=0.25, stroke=NO_FLY),
    ]
    for uav, zone in zip(fleet, briefing.zones, strict=True):
        drawing.append(view.polygons(zone, colours[uav.name], fill_opacity=0.1))
    barred = [each.shape for each in flights.returns if each.reason == THROUGH_NO_FLY]
    drawing.append(
        view.lines(map(shapely.get_coordinates, barred), stroke=RETURN_AMBER, stroke_width=5)
    )
    drawing += [path for sortie in flights.sorties for path in _paths(view, briefing, sortie)]
    drawing.append(view.polygons([gap.shape for gap in flights.gaps], GAP_RED))
    marks = [_mark(view, at, str(n), GAP_RED, ring=True) for n, at in enumerate(numbered, 1)]
    for start in dict.fromkeys(uav.start for uav in fleet):
        names = [uav.name for uav in fleet if math.dist(uav.start, start) == 0]
        title = names[0] if len(names) == 1 else f"{len(names)} UAVs"
        marks.append(_mark(view, np.array(start), title, "#111"))
    drawing += [mark for mark, _ in marks]
    scale_bar = shapely.box(0, height - BORDER, SHORTEST_SIDE / 2 + BORDER, height)
    taken = [scale_bar, *(box for _, box in marks)]
    drawing += draw_labels(list(_sortie_labels(view, briefing)), view.size, taken)
    return tag(
        "svg",
        *drawing,
        _scale_bar(view),
        viewBox=f"0 0 {width:g} {height:g}",
        stroke_linejoin="round",
        role="img",
        aria_label="Map of the plan",
        class_="map",
    )


def legend() -> Element:
    swatches = {
        "survey": "border-top:2px solid #333;height:0",
        "transit or landing circuit": "border-top:2px dashed #333;height:0",
        "start": "background:#111;border-radius:50%;width:.8em",
        "unseen water": f"background:{GAP_RED}",
        "no-fly zone with its clearance": f"background:{NO_FLY}40;outline:1px solid {NO_FLY}",
        "no straight way home: a no-fly zone": f"background:{RETURN_AMBER}",
        "land": f"background:{LAND}",
    }
    keys = (tag("span", tag("i", style=look), name) for name, look in swatches.items())
    return tag("p", *keys, tag("span", "#2 is a UAV's second sortie"), class_="legend")


def _paths(view: View, briefing: Briefing, sortie: Sortie) -> list[Element]:
    survey = [line.points for line in sortie.lines if line.kind == SURVEY]
    transit = [line.points for line in sortie.lines if line.kind != SURVEY]
    if orbit := Orbit.of(sortie):
        transit.append(orbit.path)
    thickness = round(min(THICKEST, sortie.uav.swath_m * view.scale / 4), 2)
    look = {"stroke": briefing.shade(sortie), "stroke_width": thickness}
    dashed = look | {"stroke_dasharray": DASH, "stroke_width": min(thickness, THICKEST / 2)}
    return [view.lines(survey, **look), view.lines(transit, **dashed)]


def _sortie_labels(view: View, briefing: Briefing) -> Iterator[SortieLabel]:
    for sortie in briefing.flights.sorties:
        if lines := [view.at(line.points) for line in sortie.lines if line.kind == SURVEY]:
            name = sortie.uav.name
            text = sortie_name(shortened(name), sortie.number, len(briefing.sorties_of(name)))
            yield SortieLabel(text, briefing.shade(sortie), lines)


def _mark(
    view: View, place: Points, text: str, colour: str, ring: bool = False
) -> tuple[Element, Geometry]:
    """A dot or a ring with a text beside it, and the box that they fill."""
    x, y = view.at(place).tolist()
    look = {"fill": "none", "stroke": colour} if ring else {"fill": colour, "stroke": "#fff"}
    side, anchor = (-11, "end") if x > 0.8 * view.size[0] else (11, "start")
    width, height = text_size(text)
    box = shapely.box(
        x - side, y - height / 2, x + side + math.copysign(width, side), y + height / 2
    )
    mark = tag(
        "g",
        tag("circle", cx=x, cy=y, r=8 if ring else 6, stroke_width=1.5, **look),
        tag("text", text, x=x + side, y=y + 5, text_anchor=anchor, fill=colour, class_="halo"),
    )
    return mark, box


def _scale_bar(view: View) -> Element:
    most_m = SHORTEST_SIDE / 2 / view.scale
    power = 10 ** math.floor(math.log10(most_m))
    length_m = max(step * power for step in (1, 2, 5) if step * power <= most_m)
    y = view.size[1] - 10
    bar = f"M12,{y - 5:g}v5h{length_m * view.scale:.1f}v-5"
    return tag(
        "g",
        tag("path", d=bar, fill="none", stroke="#111", stroke_width=1.5),
        tag("text", distance(length_m), x=18, y=y - 6, class_="halo"),
        tag("text", "N ↑", x=view.size[0] - 10, y=22, text_anchor="end", class_="halo"),
    )
