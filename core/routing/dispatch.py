"""The flights with which a routing group covers its patterns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from ..access.access import UavAccess
from ..access.turns.vehicle import Vehicle
from ..errors import InputError
from ..fleet.performance import Performance
from ..geometry.lines import length, norms
from ..progress import Progress
from ..site.priority import Priority
from ..trajectory.flight_path import FlightPath, Orders
from ..trajectory.path import Path
from .bases import Base, bases_of
from .connectors import Connectors
from .routes import BARRED, Routes
from .search import first_blocks, first_routes, improved, repaired
from .segments import Segment, segments_of

SEGMENTS_PER_SORTIE = 30  # fewer waste battery, and more only slow the search
TRANSECTS_PER_SORTIE, MANY_SORTIES = 8, 8  # the same for given lines that take so many
SHORTEST_SEGMENT_SWATHS = 2.0  # however many UAVs share a small job
MOST_SEGMENTS = 800  # in one search, whose memory grows with their square
# Rounds of the search for each segment: to compare patterns, to compare beginnings, and in full.
GLANCE, TRIAL, SEARCH = 2, 8, 22
BLOCKS = 36  # in full, where UAVs share a height and each sortie must be compact as well
MANY = 400  # segments. More get no more rounds, since each round takes longer with them
LINE_ROUNDS, LINE_PARTS = 3000, 4  # in all, for given lines, whose first order is nearly right
SHORT_DAY, FEW = 30, 100  # a short day must also choose, and with few segments each one counts
# The parts of the search. After each, the real connectors replace their estimates. All but the
# first two are for routes that turn out too long; then segments are only moved until all fits.
PARTS = (0, 0.7), (0.7, 1), *[(0.9, 1)] * 8
PATIENCE = 8  # such repairs, before the estimates are raised: that costs some flying
SLACK = 0.004  # of a battery: what the estimates may miss
FEWEST_ITEMS = 30  # take-off, landing and the camera leave a dozen of these for waypoints
# A segment that costs this many times its own length is left, within this part of the unseen water
# that the goal allows.
NOT_WORTH_IT, SCRAPS_OF_SPARE = 40, 1 / 3
# A day sets no limit if it holds so many times the pattern's length, in more than so many flights.
AMPLE, AMPLE_FLIGHTS = 4, 4
CHOICE = 1.5  # times what a short day can hold is offered to the search

Offers = tuple[Vehicle, list[Path]]  # a pattern's paths over the water of one swath


def dispatch(
    offers: Sequence[Offers],
    routing_group: Sequence[UavAccess],
    priorities: Sequence[Priority],
    progress: Progress,
    may_be_whole: bool = True,
) -> Orders:
    """Each UAV's flights, from take-off to landing. What they have no room for is left out.

    Unless a path `may_be_whole`, only its passes count, and not the transits between them.
    """
    require_enough_items(routing_group[0].performance.options.max_items)
    offers = [(vehicle, some) for vehicle, paths in offers if (some := list(filter(len, paths)))]
    firsts = [
        Base(each, True, each.day.aloft_until_s) if each.uav.airborne else Base(each)
        for each in routing_group
    ]
    is_one = may_be_whole and len(routing_group) == len(offers) == 1
    if is_one and (flight := _in_one_flight(firsts[0], offers[0])):
        return [[flight]]
    all_m = sum(length(paths[0].points) for _, paths in offers)
    choosing = progress.step("", 0, 0)
    segments = [
        segment
        for some in offers
        for segment in _best_segments(some, all_m, routing_group, priorities, choosing)
    ]
    flights: Orders = [[] for _ in routing_group]
    aloft = [(uav, base) for uav, base in enumerate(firsts) if base.aloft]
    days_s = [_binding_s(each, all_m) for each in routing_group]
    sectors = _sectors(_within_the_day(segments, routing_group), routing_group)
    for sector, part in zip(sectors, progress.split(len(sectors)), strict=True):
        ground = (bases_of(*each) for each in zip(routing_group, days_s, strict=True))
        if not (both := aloft + [(uav, base) for uav, own in enumerate(ground) for base in own]):
            break
        uavs, bases = zip(*both, strict=True)
        connectors, aloft = Connectors(sector, bases, np.unique(uavs, return_inverse=True)[1]), []
        for uav, base, own in zip(uavs, bases, _flights(connectors, bases, part), strict=True):
            flights[uav] += [base.recall] if base.aloft and not own else map(base.far_first, own)
            for _ in own if (day_s := days_s[uav]) and not base.aloft else ():
                day_s.remove(base.longest_s)
    for uav, base in aloft:
        flights[uav].append(base.recall)
    return flights


def _in_one_flight(base: Base, offers: Offers) -> FlightPath | None:
    flights_s = base.access.day.flights_s
    if not base.aloft and flights_s is not None:
        base = replace(base, longest_s=max(flights_s, default=0))
    flight = base.in_one_flight(offers[1])
    return flight and base.far_first(flight)


def _binding_s(access: UavAccess, all_m: float) -> list[float] | None:
    """The flights of its day, unless it cannot need so many, or only mission items split it."""
    flights_s, performance = access.day.flights_s, access.performance
    if flights_s is None or (performance.max_items and not access.uav.endurance_min and flights_s):
        return None
    is_ample = access.day.level_flight_s * access.uav.speed_ms > AMPLE * all_m
    return None if is_ample and len(flights_s) > AMPLE_FLIGHTS else list(flights_s)


def _within_the_day(segments: list[Segment], routing_group: Sequence[UavAccess]) -> list[Segment]:
    """Somewhat more than it can hold: those that see most worth in a second, with their transit."""
    room_s = CHOICE * sum(each.day.level_flight_s for each in routing_group)
    seconds = np.array([segment.seconds[0] for segment in segments])
    if seconds.sum() <= room_s:
        return segments
    places, spare = np.array([segment.line[0] for segment in segments]), np.zeros(len(segments))
    for each in routing_group:
        away_m, longest_s = norms(places - each.uav.position), max(each.day.flights_s or [0])
        longest_s = max(longest_s, each.day.level_flight_s * bool(each.uav.airborne), 1)
        spare = np.maximum(spare, 1 - away_m * each.performance.return_trip_s_per_m / longest_s)
    order = np.argsort(-spare * [segment.worth for segment in segments], kind="stable")
    return [
        segments[at] for at in sorted(order[np.cumsum(seconds[order]) - seconds[order] < room_s])
    ]


def require_enough_items(most: int) -> None:
    if 0 < most < FEWEST_ITEMS:
        raise InputError(
            f"A limit of {most} mission items leaves no room for waypoints. "
            f"Raise MAX_ITEMS to {FEWEST_ITEMS} or more."
        )


def _best_segments(
    offers: Offers,
    all_m: float,
    routing_group: Sequence[UavAccess],
    priorities: Sequence[Priority],
    progress: Progress,
) -> list[Segment]:
    """Of the path that makes the quickest sorties, which is not always the quickest path."""
    vehicle, paths = offers
    day_s = max(each.day.level_flight_s for each in routing_group)
    each_m = min(all_m / len(routing_group), day_s * vehicle.performance.uav.speed_ms)
    sortie_m = max(each_m, SEGMENTS_PER_SORTIE * SHORTEST_SEGMENT_SWATHS * vehicle.swath_m)
    is_long = vehicle.performance.options.flies_lines and all_m > MANY_SORTIES * sortie_m
    step_m = min(sortie_m, vehicle.performance.battery_m) / (
        TRANSECTS_PER_SORTIE if is_long else SEGMENTS_PER_SORTIE
    )
    bases = [Base(each) for each in routing_group if each.vehicle.swath_m == vehicle.swath_m]

    def cost_s(segments: list[Segment]) -> Iterator[float]:
        for sector in _sectors(segments, routing_group):
            network = Connectors(sector, bases, np.zeros(len(bases), int)).network
            routes = improved(first_routes(network), GLANCE * len(sector), progress)
            yield float(routes.working_s().sum() + routes.over_s() + routes.unseen_s())

    choices = [segments_of(path, step_m, vehicle, priorities) for path in paths]
    return min(choices, key=lambda segments: sum(cost_s(segments))) if choices[1:] else choices[0]


def _sectors(segments: list[Segment], routing_group: Sequence[UavAccess]) -> list[list[Segment]]:
    """A large job is routed in wedges from the start, each of which holds its own ways there."""
    if not segments:
        return []
    east, north = (
        np.array([segment.line[0] for segment in segments]) - routing_group[0].endpoints.home.point
    ).T
    order = np.argsort(np.arctan2(north, east), kind="stable")
    wedges = np.array_split(order, len(segments) // MOST_SEGMENTS + 1)
    sectors = [[segments[at] for at in sorted(wedge)] for wedge in wedges]
    return sorted(sectors, key=lambda sector: -np.mean([segment.worth for segment in sector]))


def _flights(
    connectors: Connectors, bases: Sequence[Base], progress: Progress
) -> list[list[FlightPath]]:
    """Each base's. The routes are revised until their real flights fit."""
    if is_crowded := any(base.access.shares_height for base in bases):
        routes = first_blocks(connectors.network, TRIAL * len(connectors.segments), progress)
    else:
        routes = first_routes(connectors.network)
    network = routes.network
    rounds = BLOCKS * network.segments if is_crowded else SEARCH * min(network.segments, MANY)
    parts = PARTS
    if bases[0].performance.options.flies_lines:
        rounds, parts = min(rounds, LINE_ROUNDS), PARTS[:LINE_PARTS]
    rounds = max(rounds, network.is_short * SHORT_DAY * min(network.segments, FEW))
    for revision in count():
        if revision < len(parts):
            routes = routes.within((1 - SLACK) * network.limits)
            routes = repaired(routes) if network.is_short else routes
            routes = improved(routes, rounds, progress, parts[revision])
        else:
            routes = repaired(routes.within(network.limits))
        _leave_scraps(routes, connectors.segments, bases[0].performance)
        flights: list[list[FlightPath]] = [[] for _ in bases]
        for route in progress.each(routes.flown()):
            flight, base = connectors.flight(routes.whole(route)), routes.base[route]
            if flight and bases[base].fits(flight):
                flights[base].append(flight)
            elif revision >= len(parts) + PATIENCE:
                connectors.doubt(routes, route)
            connectors.correct(routes, route, only_up=revision >= len(parts))
        if revision and sum(map(len, flights)) == len(routes.flown()):
            break
    _warn_of_items(routes, max(base.performance.max_items for base in bases), progress)
    return flights


def _warn_of_items(routes: Routes, most: int, progress: Progress) -> None:
    """Of segments that are left since the ways there and back alone fill a mission."""
    items, left, bases = routes.network.arcs[-1], 2 * routes.left(), 2 * routes.network.segments
    trips = (items[bases:, left] + items[left, bases:].T).min(axis=0)
    if most and ((trips > most - 1) & (trips < BARRED / 2)).any():
        progress.warn(
            f"Some water stays unseen because the way there and back needs more than {most} "
            "mission items. Raise MAX_ITEMS."
        )


def _leave_scraps(routes: Routes, segments: Sequence[Segment], performance: Performance) -> None:
    """No UAV flies kilometres for a speck, unless the goal needs it."""
    lengths_m = np.array([length(segment.line) for segment in segments])
    spare_m = SCRAPS_OF_SPARE * (1 - performance.options.coverage_goal_pct / 100) * lengths_m.sum()
    for route in routes.flown():
        while routes.nodes[route]:
            own_m = lengths_m[np.array(routes.nodes[route]) // 2]
            dearness = routes.savings_s(route) * performance.uav.speed_ms / own_m
            dearness[own_m + lengths_m[routes.left()].sum() > spare_m] = 0
            if dearness.max() < NOT_WORTH_IT:
                break
            routes.remove(route, dearest := int(dearness.argmax()), dearest + 1)
