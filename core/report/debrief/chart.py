"""Its map: planned against flown, with what was missed and what was found."""

from collections.abc import Iterator

import numpy as np
import shapely

from ...trajectory.sortie import SURVEY
from ..chart import BLACK, DASH, LAND, NO_FLY, OUTSIDE, WATER, WHOLE, View, scale_bar
from ..markup import Element, tag
from ..palette import GAP_RED, RETURN_AMBER
from .debrief import Debrief

SEEN, PLANNED = "#bfe3c8", "#8a949c"
SMALLEST, LARGEST = 2.5, 12.0  # radii of sightings


def chart(debrief: Debrief) -> Iterator[Element]:
    site, flights = debrief.site, debrief.flights
    extent = [shapely.get_coordinates(site.area), *(s.points for s in flights.sorties)]
    view = View.of(np.vstack(extent), *WHOLE)
    planned = (line.points for sortie in debrief.planned for line in sortie.lines)
    breaches = (shapely.get_coordinates(each.shape) for each in flights.breaches)
    width, height = view.size
    yield tag("h2", "Map")
    yield tag(
        "svg",
        tag("rect", width=width, height=height, fill=OUTSIDE),
        view.polygons(site.area, WATER),
        view.polygons(site.land, LAND, stroke="#9a9a90", stroke_width=0.6),
        view.polygons(site.no_fly, NO_FLY, fill_opacity=0.25, stroke=NO_FLY),
        view.polygons(
            [z.shape for z in flights.limits.active], NO_FLY, fill_opacity=0.06, stroke=NO_FLY
        ),
        view.polygons(flights.seen, SEEN),
        view.polygons(flights.unseen, GAP_RED, fill_opacity=0.75),
        view.lines(planned, stroke=PLANNED, stroke_width=0.6),
        view.lines(breaches, stroke=RETURN_AMBER, stroke_width=7, stroke_linecap="round"),
        *_flown(view, debrief),
        *_sightings(view, debrief),
        scale_bar(view),
        viewBox=f"0 0 {width:g} {height:g}",
        stroke_linejoin="round",
        role="img",
        aria_label="Map of the flights",
        class_="map",
    )
    swatches = {
        "seen": f"background:{SEEN}",
        "missed": f"background:{GAP_RED}",
        "planned": f"border-top:1px solid {PLANNED};height:0",
        **{name: f"border-top:2px solid {ink};height:0" for name, ink in debrief.colours.items()},
        "flown with the camera off": "border-top:2px dashed #333;height:0",
        "breach": f"background:{RETURN_AMBER}",
        "no-fly zone": f"background:{NO_FLY}40;outline:1px solid {NO_FLY}",
        "land": f"background:{LAND}",
    }
    if debrief.sightings:
        swatches["sighting, larger for a group"] = (
            f"background:{BLACK};border-radius:50%;width:.8em"
        )
    if getattr(debrief.estimate, "uncounted", ()):
        swatches["not counted"] = f"outline:1px solid {BLACK};border-radius:50%;width:.8em"
    keys = (tag("span", tag("i", style=look), name) for name, look in swatches.items())
    yield tag("p", *keys, class_="legend")


def _flown(view: View, debrief: Debrief) -> Iterator[Element]:
    for sortie in debrief.flights.sorties:
        heard, ink = [x for x in sortie.lines if not x.silent], debrief.colours[sortie.uav.name]
        thickness = round(min(1.4, sortie.uav.swath_m * view.scale / 5), 2)
        for is_survey, dashes in ((True, "none"), (False, DASH)):
            own = (line.points for line in heard if (line.kind == SURVEY) == is_survey)
            yield view.lines(own, stroke=ink, stroke_width=thickness, stroke_dasharray=dashes)


def _sightings(view: View, debrief: Debrief) -> Iterator[Element]:
    uncounted = set(getattr(debrief.estimate, "uncounted", ()))
    for each in sorted(debrief.sightings or (), key=lambda sighting: -sighting.count):
        (x, y), radius = view.at(np.array(each.place)), min(SMALLEST * each.count**0.4, LARGEST)
        fill, stroke = (WATER, BLACK) if each in uncounted else (BLACK, WATER)
        yield tag(
            "circle", cx=x, cy=y, r=f"{radius:.1f}", fill=fill, stroke=stroke, stroke_width=0.8
        )
