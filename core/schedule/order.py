"""The order in which a day's flights are booked, so that UAVs wait little for each other."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import permutations

import numpy as np

from ..environment.clock import Clock
from ..progress import Progress
from ..trajectory.flight_path import FlightPath, Orders, working_s
from ..trajectory.sortie import Sortie
from .timetable import Booking, Timetable

# Other orders are tried until so many sorties are placed, and only for a day of up to so many.
PLACINGS, MOST_SORTIES = 5000, 40
LINE_PLACINGS = 1500  # the same for given lines, which are planned sooner
PATIENCE = 5  # trials without a gain, for each sortie, after which no more are made
MOST_PERMUTED = 4  # UAVs in the air, of which every order is tried
LOOK_AHEAD = 8  # of a UAV's flights, among which it takes the one that need not wait
EARLY = 0.05  # so that no UAV waits for nothing, even if it is not the last

Days = list[list[Booking]]  # each UAV's, as they follow each other


def best_order(flights: Orders, timetable: Timetable, progress: Progress) -> Days:
    return _with_aloft(flights, timetable, progress, _best_days)


def given_order(flights: Orders, timetable: Timetable, progress: Progress) -> Days:
    def in_order(flights: Orders, timetable: Timetable, progress: Progress) -> Days:
        return _placed(timetable, progress, flights, list(range(len(flights))), is_free=False)

    return _with_aloft(flights, timetable, progress, in_order)


def _with_aloft(
    flights: Orders,
    timetable: Timetable,
    progress: Progress,
    booked: Callable[[Orders, Timetable, Progress], Days],
) -> Days:
    """Those in the air are booked first, since they cannot stay on the ground."""
    timetable.expect([flight for own in flights for flight in own])
    aloft = _booked_aloft([f for own in flights for f in own if f.is_aloft], timetable, progress)
    for booking in aloft.values():
        timetable.book(booking)
    days = booked([[f for f in own if not f.is_aloft] for own in flights], timetable, progress)
    firsts = ([aloft[flight] for flight in own if flight.is_aloft] for own in flights)
    return [first + day for first, day in zip(firsts, days, strict=True)]


def _booked_aloft(
    flights: list[FlightPath], timetable: Timetable, progress: Progress
) -> dict[FlightPath, Booking]:
    """In the order with the fewest close passes, and then with the least use of the reserves."""

    def booked(order: Sequence[FlightPath]) -> dict[FlightPath, Booking]:
        trial, bookings = timetable.trial(), {}
        for flight in progress.each(order):
            bookings[flight] = trial.earliest(flight)
            trial.book(bookings[flight])
        return bookings

    def cost(bookings: dict[FlightPath, Booking]) -> tuple[int, float, float]:
        reserves_s = (b.landing_s - f.performance.first_battery_s for f, b in bookings.items())
        passes, landings_s = _cost([[booking] for booking in bookings.values()])
        return passes, sum(max(each, 0) for each in reserves_s), landings_s

    emptiest = sorted(flights, key=lambda flight: flight.performance.first_battery_s)
    nearest = sorted(flights, key=lambda flight: flight.flying_s)
    orders = permutations(emptiest) if len(flights) <= MOST_PERMUTED else (emptiest, nearest)
    return min(map(booked, orders), key=cost)


def _best_days(flights: Orders, timetable: Timetable, progress: Progress) -> Days:
    """Whoever has most to fly goes first, unless hill climbing finds a better order."""
    place, works_s = (
        partial(_placed, timetable, progress, is_free=True),
        list(map(working_s, flights)),
    )
    ranks = np.argsort(np.argsort(np.negative(works_s), kind="stable")).tolist()
    days = place(flights, ranks)
    is_slow = _cost(days) > (0, (1 + EARLY) * max(works_s) + 60)
    is_slow &= not timetable.job.environment.winds  # in which each trial would be timed anew
    if is_slow and len(flights) > 1 and sum(map(len, flights)) <= MOST_SORTIES:
        most = LINE_PLACINGS if timetable.job.site.lines else PLACINGS
        return place(*_climbed(place, flights, ranks, most))
    return days


def _climbed(
    place: Callable[[Orders, list[int]], Days], orders: Orders, ranks: list[int], placings: int
) -> tuple[Orders, list[int]]:
    """Swaps two flights of one UAV, or two UAVs' turns to go first, where that does no harm."""

    @cache
    def cost_of(orders: tuple[tuple[FlightPath, ...], ...], *ranks: int) -> tuple[int, float]:
        return _cost(place(list(map(list, orders)), list(ranks)))

    rng, count = np.random.default_rng(0), sum(map(len, orders))
    least = cost_of(tuple(map(tuple, orders)), *ranks)
    gained = 0
    for trial in range(min(placings // count, count**2)):
        if trial - gained > PATIENCE * count:
            break
        others, other_ranks = list(map(list, orders)), list(ranks)
        for uav in rng.integers(len(orders), size=rng.integers(1, 3)).tolist():
            if len(own := others[uav]) > 1 and rng.random() < 0.8:
                one, other = rng.choice(len(own), 2, replace=False).tolist()
                own[one], own[other] = own[other], own[one]
            else:
                rival = int(rng.integers(len(orders)))
                other_ranks[uav], other_ranks[rival] = other_ranks[rival], other_ranks[uav]
        if (cost := cost_of(tuple(map(tuple, others)), *other_ranks)) <= least:
            gained = trial if cost < least else gained
            orders, ranks, least = others, other_ranks, cost
    return orders, ranks


def _placed(
    timetable: Timetable, progress: Progress, orders: Orders, ranks: list[int], is_free: bool
) -> Days:
    """Each sortie in turn, as its UAV gets ready. If `is_free`, one that must wait is put off."""
    timetable, days = timetable.trial(), [list[Booking]() for _ in orders]
    left = list(map(list, orders))

    def turn(uav: int) -> tuple[float, int, int, int]:
        soonest_s = timetable.soonest_s(left[uav][: LOOK_AHEAD if is_free else 1])
        return min(soonest_s), ranks[uav], uav, soonest_s.index(min(soonest_s))

    queue = sorted(turn(uav) for uav, own in enumerate(left) if own)
    while queue:
        progress.check()
        queued_s, _, uav, _ = heapq.heappop(queue)
        soonest_s, _, _, index = turn(uav)
        if soonest_s == queued_s < np.inf:  # else another has taken its air since
            days[uav].append(timetable.earliest(left[uav].pop(index)))
            timetable.book(days[uav][-1])
        if left[uav] and soonest_s < np.inf:
            heapq.heappush(queue, turn(uav))
    return days


def numbered(days: Days, clock: Clock) -> list[Sortie]:
    return [
        replace(each.sortie.delayed(clock.from_s), number=number, last_number=first + len(day) - 1)
        for day in filter(None, days)
        for first in [day[0].flown.uav.first_sortie or 1]
        for number, each in enumerate(day, first)
    ]


def _cost(days: Days) -> tuple[int, float]:
    """The close passes, and the last landing with a little of the others'."""
    landings_s = [day[-1].landing_s for day in days if day] or [0.0]
    passes = sum(booking.close_passes for day in days for booking in day)
    return passes, max(landings_s) + EARLY * sum(landings_s) / len(landings_s)
