"""What a crew should know of a plan before it flies."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry

from ..access.access import Access
from ..access.approach import lane_m
from ..checks.aircraft import above_legal_height
from ..checks.flights import Flights
from ..checks.pictures import overlapped_pct
from ..environment.environment import towards
from ..fleet.performance import CALM_MS
from ..fleet.uav import Uav
from ..geometry.lines import headings, unit
from ..geometry.polygons import parts
from ..options import Options
from ..progress import Placed
from ..site.lines import steps_along
from ..site.site import to_be_seen
from ..trajectory.landing import poor_glide, runway_winds_ms
from ..trajectory.sortie import Sortie
from .day_warnings import day_warnings, short_day_warning
from .short_day import rest_of

COVERAGE_WARNING_PCT = 99.0  # less is more than the strips by the shores explain
LEFT_OUT = 0.002  # of given lines: more is no rounding at their ends
PROBES = 50_000  # along them all
STRAIGHT_ON = 0.99  # the cosine of a turn that is none
WELL_STITCHED_PCT = 98.0  # the rest is then the corners of bays, and the rims of no-fly zones


def warnings_of(flights: Flights, access: Access) -> list[str]:
    texts, options = list[str](), access.job.options
    is_short = flights.coverage_pct < min(COVERAGE_WARNING_PCT, options.coverage_goal_pct)
    if rest := rest_of(flights, access):
        texts.append(Placed.at(rest, short_day_warning(flights, access, rest)))
        is_short &= (
            rest.area
            < flights.unseen.area - (1 - COVERAGE_WARNING_PCT / 100) * access.region.water.area
        )
    if is_short and not access.job.incident:  # a search means to leave most water unseen
        largest = max(parts(flights.unseen), key=shapely.area, default=flights.unseen)
        texts.append(Placed.at(largest, _unseen_warning(flights, access)))
    texts += _patch_warnings(access, flights.unseen, flights.sorties, options)
    texts += _photo_warnings(flights, options)
    texts += _line_warnings(access)
    if flights.conflicts:
        text = (
            f"UAVs in the air cannot all keep the separation: {len(flights.conflicts)} times they "
            "come too close, or would if one were early or late. The conflicts layer shows where. "
            "Keep them apart by hand there, or land one first and replan."
        )
        texts.append(Placed.at(shapely.MultiPoint([c.position for c in flights.conflicts]), text))
    texts += day_warnings(flights, access)
    firsts = {
        (b.sortie.uav.name, b.reason): Placed.at(b.shape, b.message)
        for b in reversed(flights.breaches)
    }
    texts += [*reversed(firsts.values()), *above_legal_height(flights.sorties)]
    for uav in access.fleet:
        own = [sortie for sortie in flights.sorties if sortie.uav.name == uav.name]
        if not own:
            texts.append(_grounded(uav, access, bool(rest)))
        texts += [_holding(sortie) for sortie in own if sortie.hold_s]
        texts += [_turning(sortie) for sortie in own if _turns_on_the_spot(sortie)]
        if cramped := [s for s in own if not s.circuit and poor_glide(s)]:
            texts.append(
                f"{cramped[0].title}: with no room for a landing circuit, the plane "
                f"{' and '.join(poor_glide(cramped[0]))}. Move the start to open water, or land "
                "it by hand."
            )
        texts += _tailwinds(own)[:1]
        top_ms = uav.sensor.top_speed_ms or np.inf
        if any(uav.speed_ms <= top_ms < s.performance.downwind_ms for s in own):
            texts.append(
                f"{uav.label}: downwind it is too fast for its sensor, which leaves holes above "
                f"{top_ms:.1f} m/s over the ground. Fly slower or higher, or sample more often."
            )
    return texts


def _grounded(uav: Uav, access: Access, is_short: bool) -> str:
    if any(each.day.level_flight_s for each in access.uavs if each.uav.name == uav.name):
        or_air = ", or the day ends before its turn in the air" * is_short
        return f"{uav.label} does not fly: no water that it can reach is left for it{or_air}."
    if cause := access.job.window(uav).waits_as:
        return f"{uav.label} does not fly: {cause}."
    return f"{uav.label} does not fly: it has no battery, time or light left."


def _line_warnings(access: Access) -> Iterator[str]:
    """Those lines are no part of the coverage."""
    site = access.job.site
    if site.lines and site.lines[0].width_m:
        whole_m = sum(line.shape.length for line in site.lines)
        middles, steps_m = steps_along(site.lines, whole_m / PROBES)
        shapely.prepare(water := access.region.water)
        is_left = ~shapely.intersects_xy(water, *middles.T)
        if (left_m := steps_m[is_left].sum()) > LEFT_OUT * whole_m:
            yield Placed.at(
                shapely.multipoints(middles[is_left]),
                f"{left_m / 1000:,.1f} of the lines' {whole_m / 1000:,.1f} km lie over "
                "land, in no-fly zones or outside what is to be surveyed. They are not flown, and "
                "not counted in the coverage.",
            )


def _photo_warnings(flights: Flights, options: Options) -> Iterator[str]:
    if options.flies_lines:
        return
    if options.avoid_glint and options.pattern in ("spiral", "cells"):
        yield f"AVOID_GLINT turns lanes, and {options.pattern} has none. Set PATTERN to lanes."
    elif options.avoid_glint and options.sweep_angle_deg is not None:
        yield "With AVOID_GLINT the lanes follow the sun, and not SWEEP_ANGLE."
    views = int(100 / (100 - options.side_overlap_pct) + 1e-6)
    if options.is_photo_survey and views > 1:
        seen = flights.seen
        if seen.area and (pct := overlapped_pct(flights.sorties, seen, views)) < WELL_STITCHED_PCT:
            yield (
                f"{100 - pct:.0f}% of the water seen is in fewer than {views} lanes' pictures, and "
                "may not stitch. Lanes must run beside its edges: give a MARGIN and, by the shore, "
                "OVERFLY_LAND."
            )


def _tailwinds(sorties: list[Sortie]) -> list[str]:
    return [
        f"{sortie.title}: the airspace has no room into the wind, so the plane {act} with "
        f"{tail_ms:.1f} m/s of tailwind and {cross_ms:.1f} of crosswind. Move the start to open "
        "water, or fly that part by hand."
        for sortie in sorties
        for act, (tail_ms, cross_ms) in runway_winds_ms(sortie, sortie.performance.wind_ms).items()
        if tail_ms > CALM_MS
    ]


def _unseen_warning(flights: Flights, access: Access) -> str:
    options, what = access.job.options, to_be_seen(access.job.site)
    text = (
        f"{100 - flights.coverage_pct:.1f}% of {what} stays unseen "
        f"({flights.unseen.area / 1e6:.3g} km²). The gaps layer shows where and why."
    )
    cut_off_m2 = access.region.water.area - access.seeable.area
    if cut_off_m2 > flights.unseen.area / 2:
        wider = "more MARGIN" if options.transit_outside else "TRANSIT_OUTSIDE, more MARGIN"
        text += f" Most is cut off: {wider}, less CLEARANCE or OVERFLY_LAND may open it."
    slivers = access.job.slivers
    if slivers is not None and slivers.area > flights.unseen.area / 2:
        text += " Most is slivers between flown lanes. A COVERAGE_GOAL of 100 flies those again."
    return text


def _turns_on_the_spot(sortie: Sortie) -> bool:
    airborne = sortie.uav.airborne
    if not (airborne and sortie.begins_in_the_air and sortie.uav.turn_radius_m):
        return False
    course = unit(headings(sortie.points)[0])
    heading_deg = airborne.heading_deg
    return heading_deg is None or bool(course @ towards(heading_deg) < STRAIGHT_ON)


def _turning(sortie: Sortie) -> str:
    course_deg = (90 - np.degrees(headings(sortie.points)[0])) % 360
    return (
        f"{sortie.title}: its heading is unknown, or leaves it no room to turn in the airspace. "
        f"Bring it to its position on a course of {course_deg:03.0f}° before you start its mission."
    )


def _holding(sortie: Sortie) -> str:
    return (
        f"{sortie.title}: let it hover where it is for {sortie.hold_s:.0f} s before you start its "
        "mission. It then keeps clear of the others, and lands in turn."
    )


def _patch_warnings(
    access: Access, unseen: Geometry, sorties: Sequence[Sortie], options: Options
) -> Iterator[str]:
    if options.transit_outside:
        yield from _far_outside(access, sorties)
    elif not access.region.limits.is_region:
        yield from _unflown(access, unseen)


def _unflown(access: Access, unseen: Geometry) -> Iterator[str]:
    patches = parts(access.region.limits.area)
    patches = patches[~shapely.intersects(access.flyable, patches)]
    areas_m2 = shapely.area(shapely.intersection(unseen, patches))
    if count := np.count_nonzero(areas_m2 > shapely.area(access.region.water & patches) / 2):
        yield Placed.at(
            shapely.multipolygons(patches),
            f"The area is in patches, and no UAV can get to {count} of them "
            f"({areas_m2.sum() / 1e6:.3g} km²). Turn on TRANSIT_OUTSIDE to let the UAVs cross "
            "between them.",
        )


def _far_outside(access: Access, sorties: Sequence[Sortie]) -> Iterator[str]:
    """A land layer that was cut to the area ends in what looks like a way round."""
    if not sorties:
        return
    starts = shapely.multipoints([at for s in sorties for at in (s.uav.start, s.uav.position)])
    hull = shapely.GeometryCollection([access.region.water, starts]).convex_hull
    beyond_m = np.array([hull.distance(shapely.points(s.points)).max() for s in sorties])
    if (beyond_m > [lane_m(sortie.uav) for sortie in sorties]).any():
        farthest = sorties[int(beyond_m.argmax())]
        yield (
            f"{farthest.title} goes up to {beyond_m.max():,.0f} m beyond the "
            "area to get round land or a no-fly zone. Check on a map that their layers are "
            "complete that far out."
        )
