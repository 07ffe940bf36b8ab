"""What a crew should know of its day: pads, waits, light, sight, and what is left for tomorrow."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from shapely import Geometry, MultiPoint, Point

from ..access.access import Access
from ..checks.flights import Flights
from ..checks.sight import out_of_sight_s
from ..progress import Placed
from ..site.site import to_be_seen
from ..trajectory.air import at_their_starts, heights_compare, on_one_deck
from .short_day import gains, limits_met

NAMED = 4  # UAVs in one message


def day_warnings(flights: Flights, access: Access) -> Iterator[str]:
    yield from _of_pads(flights, access)
    yield from _of_waits(flights, access)
    yield from _of_light(flights, access)
    yield from _of_the_sea(flights, access)
    lost = {
        s.uav.name: s.uav.sight_m for s in flights.sorties if s.uav.sight_m and out_of_sight_s(s)
    }
    if lost:
        yield (
            f"Out of the pilot's sight, beyond about {min(filter(None, lost.values())):g} m: "
            f"{_listed(lost)}. The cards say when. You need observers or a permit for that, or a "
            "range_m that keeps them near."
        )


def short_day_warning(flights: Flights, access: Access, rest: Geometry) -> str:
    more, water_m2 = gains(access, flights, rest), access.region.water.area
    causes = " and ".join(dict.fromkeys(limits_met(access, flights.sorties)))
    battery = "One more battery would add nothing"
    if more.battery_m2 > 0:
        battery = f"One more battery for {more.battery_for} would add about "
        battery += f"{more.battery_m2 / water_m2:.0%}"
    job, again = access.job, ""
    if (again_s := min(job.window(uav).again_s for uav in access.fleet)) < math.inf:
        when = job.clock.time(job.clock.from_s + again_s + 29)
        again = f" From {when} flying is possible again, so you may replan for then."
    return (
        f"The day is too short: {causes}.{again} "
        f"{rest.area / water_m2:.0%} of {to_be_seen(job.site)} ({rest.area / 1e6:.3g} km²) is "
        f"left for another day: give the layer REST as WATER then. {battery}, and one more "
        f"aircraft like {more.aircraft_like}, with its batteries, about "
        f"{more.aircraft_m2 / water_m2:.0%}."
    )


def _of_pads(flights: Flights, access: Access) -> Iterator[str]:
    flying = at_their_starts(flights.sorties)
    if moved := dict.fromkeys(u.name for u in flying if u.launch_point and not u.first_sortie):
        yield Placed.at(
            MultiPoint([uav.start for uav in flying if uav.name in moved]),
            f"Each of these has a pad of its own, by the start that it shared: {_listed(moved)}. "
            "Its paths begin there. Check that ground and take off from it, since it lands there.",
        )
    for group in on_one_deck(flying) if access.job.options.horizontal_separation_m else ():
        if len(names := dict.fromkeys(flying[index].name for index in group)) > 1:
            yield Placed.at(
                Point(flying[group[0]].start),
                f"{_listed(names)} share one deck, with no ground beside it for more pads. Take "
                "off and land in turn: while one is over the deck, the others stay down, or hold "
                "100 m away at the height that they have.",
            )


def _of_waits(flights: Flights, access: Access) -> Iterator[str]:
    if not flights.waits:
        return
    first, held_s = flights.waits[0], defaultdict[str, float](float)
    ready_s = {each.uav.name: access.job.clock.from_s + each.day.from_s for each in access.uavs}
    for sortie in sorted(flights.sorties, key=lambda sortie: sortie.takeoff_s):
        name = sortie.uav.name
        if any(wait.sortie is sortie for wait in flights.waits):
            held_s[name] += max(sortie.takeoff_s - ready_s[name], 0)
        ready_s[name] = sortie.landing_s + sortie.performance.turnaround_s
    text = (
        f"Some sorties share air, so their order matters: {first.sortie.title} takes off only "
        f"after {first.after.title} has landed. The cards and the field wait_for have "
        f"{f'all {len(flights.waits)} such rules' if flights.waits[1:] else 'that rule'}."
    )
    name = max(held_s, key=held_s.__getitem__)
    if held_s[name] > 60 * access.job.options.max_delay_min:
        remedy = "survey heights that differ by VERTICAL_SEPARATION"
        if not heights_compare([each.uav for each in access.uavs]).all():
            remedy += ", an elevation_m for each start ashore"
        text += (
            f" {name} waits {held_s[name] / 60:,.0f} min in all. To fly together, give them "
            f"{remedy}, and planes starts far apart."
        )
    yield text


def _of_light(flights: Flights, access: Access) -> Iterator[str]:
    job, clock = access.job, access.job.clock
    if not job.daylight:
        return
    if job.light_s[0] and (waiting := [uav.name for uav in access.fleet if uav.needs_light]):
        dawn = (
            clock.time(clock.from_s + job.light_s[0])
            if job.light_s[0] < 1e9
            else "the polar night ends"
        )
        yield (
            f"It is dark, so these daylight cameras wait until {dawn}: {_listed(waiting)}. If one "
            "is thermal, give it the sensor thermal in the fleet."
        )
    first_s = min((sortie.takeoff_s for sortie in flights.sorties), default=clock.from_s)
    sunset_s = job.daylight.sunset_s(first_s)
    if late := dict.fromkeys(s.uav.name for s in flights.sorties if s.landing_s > sunset_s):
        when = f"at {clock.time(sunset_s)}" if sunset_s > first_s else "and before sunrise"
        yield (
            f"In the air after sunset {when}: {_listed(late)}. Check your rules for flying at "
            "night, and light the aircraft and their pads."
        )


def _of_the_sea(flights: Flights, access: Access) -> Iterator[str]:
    job, clock, waiting = access.job, access.job.clock, defaultdict(list)
    flying = [uav for uav in job.fleet if any(s.uav.name == uav.name for s in flights.sorties)]
    for uav in flying:
        window = job.window(uav)
        if window.waits_as:
            waiting[clock.time(clock.from_s + window.from_s), window.waits_as].append(uav.name)
    for (when, cause), names in waiting.items():
        yield f"Until {when} {cause}, so these wait: {_listed(names)}."
    if names := [uav.name for uav in flying if uav.is_under_way]:
        yield (
            f"The missions of {_listed(names)} end in a hover where the boat is planned to be, and "
            "Return to Home flies to where it was at take-off. Keep the boat to the places on the "
            "cards: if a take-off is late, let it wait there."
        )


def _listed(names: Iterable[str]) -> str:
    *first, last = names = list(names)
    if len(names) > NAMED:
        first, last = names[: NAMED - 1], f"{len(names) - NAMED + 1} more"
    return f"{', '.join(first)} and {last}" if first else last
