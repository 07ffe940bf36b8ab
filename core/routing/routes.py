"""Routes through a network of segments: what they cost, and changing them a string at a time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats, Indexes, Mask
from ..geometry.lines import unit

BARRED = 1e9  # an arc that cannot be flown. It is finite, so that it can be taken off again
NOBODY = 0  # the route of a segment that nobody flies
UNSEEN = 1e4  # seconds of flying that a second of survey is worth: skip only what nothing reaches
SHORT = 4.0  # the same on a day that is too short for all, against which sprawl is weighed
# A UAV's time costs this part as it is, and the rest by this power. So the last landing counts
# most, and yet no UAV flies far to help a little.
FLYING, LATENESS_POWER = 0.1, 16
DEAREST = 2.0  # a price holds for one second only, so a whole string is not placed by a steeper one
DIRECTIONS = unit(np.linspace(0, 2 * np.pi, 24, endpoint=False))


def sprawl_s(extents: Floats) -> Floats:
    """The area of the smallest rectangle round a route, from its extents in `DIRECTIONS`."""
    sides = np.maximum(extents[:12] + extents[12:], 0)
    return np.asarray(np.minimum.reduce(sides[:6] * sides[6:]))


@dataclass(frozen=True, eq=False)
class Network:
    """Node 2p is segment p forwards, 2p + 1 is it backwards, and the bases follow."""

    arcs: Floats  # [resource, from, to]: going on to a node, and flying it. The first is seconds
    limits: Floats  # [resource, base], for one route
    uavs: Indexes  # whose each base is
    most_routes: Floats  # of each base
    able: Mask  # [segment, base]
    seconds: Floats  # of each segment
    beside: Floats  # [segment, segment]: the seconds that it is worth to have both in one route
    extents: Floats  # [segment, direction]
    worths: Floats  # of each segment's water
    far_first: bool = False  # whether routes grow from the far water, or along the pattern
    is_short: bool = False  # whether the routes cannot hold all segments

    @cached_property
    def values_s(self) -> Floats:
        """What it is worth to fly each segment."""
        return (SHORT if self.is_short else UNSEEN) * self.seconds * self.worths / self.worths.min()

    @cached_property
    def merits(self) -> Floats:
        """The worth that a flight round each segment sees in a second. 0 if none gets there."""
        firsts, bases = 2 * np.arange(self.segments), slice(2 * self.segments, None)
        trips_s = self.arcs[0, bases, firsts] + self.arcs[0, firsts, bases]
        longest_s = np.minimum(self.limits[0], 4 * trips_s[trips_s < BARRED].max(initial=1))
        spare = np.where(self.able, 1 - trips_s / longest_s, 0).max(axis=1)
        return np.asarray(self.worths * spare.clip(0))

    @cached_property
    def extents_or_none(self) -> Floats:
        """With one more row, for no segment."""
        return np.pad(self.extents, ((0, 1), (0, 0)), constant_values=-BARRED)

    @cached_property
    def sides(self) -> tuple[Indexes, Floats]:
        """For each segment, those that it runs beside, and what that is worth. Padded with 0."""
        most = np.count_nonzero(self.beside, axis=1).max(initial=1)
        others = np.argsort(-self.beside, axis=1, kind="stable")[:, :most]
        return others, np.take_along_axis(self.beside, others, 1)

    @cached_property
    def neighbours(self) -> tuple[Indexes, Indexes, Floats]:
        """Each two segments that run side by side, and what that is worth."""
        first, second = np.nonzero(np.triu(self.beside))
        return first, second, self.beside[first, second]

    @cached_property
    def segments(self) -> int:
        return len(self.seconds)

    @cached_property
    def worth_s(self) -> Floats:
        """A unit of each resource, in seconds."""
        return np.append(1.0, [self.seconds.mean()] * (len(self.arcs) - 1))


class Tally:
    """What routes cost. The arrays may have a first axis more, for several sets of routes."""

    network: Network
    base: Indexes
    route: Indexes
    room: Floats
    sprawl_s: Floats

    def working_s(self) -> Floats:
        """Of each UAV."""
        network, base = self.network, self.base[1:]
        flies = network.uavs[base, None] == np.arange(network.uavs[-1] + 1)
        return np.asarray((network.limits[0, base] - self.room[..., 0, 1:]).dot(flies))

    def over_s(self) -> Floats:
        """By how much the routes are past their limits, in all."""
        return np.asarray(-np.minimum(self.room, 0).sum(-1).dot(self.network.worth_s))

    def unseen_s(self) -> Floats:
        """What the segments that nobody flies would be worth."""
        network = self.network
        return np.asarray((self.route[..., : network.segments] == NOBODY).dot(network.values_s))

    def cost_s(self, usual_s: float, fine: float) -> Floats:
        route, (first, second, beside_s) = self.route, self.network.neighbours
        times = self.working_s() / usual_s
        # On a short day each flies all that it can.
        late = times**LATENESS_POWER * ((not self.network.is_short) / LATENESS_POWER)
        working_s = usual_s * (FLYING * times + (1 - FLYING) * late).sum(-1)
        # Not `dot`, which wakes the threads of BLAS for a long sum, and waits for them.
        together_s = (beside_s * (route.take(first, -1) == route.take(second, -1))).sum(-1)
        ragged_s = self.sprawl_s.sum(-1) - together_s
        return np.asarray(working_s + self.unseen_s() + fine * self.over_s() + ragged_s)


class Routes(Tally):
    """Each route's nodes, and its arcs in arrays, so that numpy weighs all places for a string.

    A stop is a segment or, after those, the start of a route. Each has the arc that leaves it.
    A route may go past its limits, for a `fine` on each second of that.
    """

    def __init__(self, network: Network) -> None:
        self.network, stops = network, network.segments + 1
        self.arcs = [(arcs, arcs.T.copy()) for arcs in network.arcs]
        self._unable = np.where(network.able, 0.0, np.inf)
        # For each stop:
        self.route, self.rank, self.node, self.onward = np.zeros((4, stops), int)
        self.taken: Floats = np.zeros((len(network.arcs), stops))
        # For each route:
        self.nodes: list[list[int]] = [[]]
        self.base = np.zeros(1, int)
        self.room = np.zeros((len(network.arcs), 1))
        self.extents: Floats = np.full((len(DIRECTIONS), 1), -BARRED)
        self.sprawl_s: Floats = np.zeros(1)
        for base in range(len(network.uavs)):
            self._open(base)

    def copy(self) -> "Routes":
        other = object.__new__(Routes)
        changing = (
            "route",
            "rank",
            "node",
            "onward",
            "taken",
            "nodes",
            "room",
            "extents",
            "sprawl_s",
        )
        vars(other).update(vars(self), **{name: vars(self)[name].copy() for name in changing})
        return other

    def within(self, limits: Floats) -> "Routes":
        """The same under other limits, and with any arcs that were revised."""
        other = self.copy()
        other.network = replace(self.network, limits=limits)
        for route in range(1, len(self.nodes)):
            other.assign(route, self.nodes[route])
        return other

    def flown(self) -> list[int]:
        return [route for route, nodes in enumerate(self.nodes) if nodes]

    def whole(self, route: int) -> list[int]:
        """Its nodes, from its base to its base."""
        return [self.home(route), *self.nodes[route], self.home(route)]

    def home(self, route: int) -> int:
        return 2 * self.network.segments + self.base.item(route)

    def left(self) -> Indexes:
        """The segments that nobody flies."""
        return np.flatnonzero(self.route[: self.network.segments] == NOBODY)

    def ready(self, base: int) -> int:
        """A route from this base that is still empty, or NOBODY."""
        own = np.flatnonzero(self.base == base).tolist()
        return next((route for route in own if route and not self.nodes[route]), NOBODY)

    def savings_s(self, route: int) -> Floats:
        """What a route would save without each of its segments."""
        arcs, nodes = self.network.arcs[0], np.array(self.whole(route))
        before, own, after = nodes[:-2], nodes[1:-1], nodes[2:]
        return np.asarray(arcs[before, own] + arcs[own, after] - arcs[before, after])

    def usual_s(self) -> float:
        return max(float(self.working_s().mean()), 1.0)

    def prices(self, usual_s: float) -> Floats:
        """For each base, what a second more adds to the cost."""
        late = (self.working_s() / usual_s) ** (LATENESS_POWER - 1) * (not self.network.is_short)
        prices = np.clip(FLYING + (1 - FLYING) * late, 1 / DEAREST, DEAREST)
        return np.asarray(prices[self.network.uavs])

    def remove(self, route: int, first: int, end: int) -> list[int]:
        """The string of nodes between two ranks."""
        nodes = self.nodes[route]
        self.route[[node // 2 for node in nodes[first:end]]] = NOBODY
        self.assign(route, nodes[:first] + nodes[end:])
        return nodes[first:end]

    def insert(self, segment: int, prices: Floats) -> None:
        """Either way round, where it fits and costs least, unless that is more than it is worth."""
        network, route, ways = self.network, self.route, slice(2 * segment, 2 * segment + 2)
        apart_s = (
            sprawl_s(np.maximum(self.extents, network.extents[segment, :, None])) - self.sprawl_s
        )
        apart_s -= np.bincount(route[: network.segments], network.beside[segment], len(apart_s))
        apart_s += self._unable[segment].take(self.base)
        apart_s[NOBODY] = np.inf
        for resource, (onto, into) in enumerate(self.arcs):
            more = into[ways].take(self.node, 1) + onto[ways].take(self.onward, 1)
            more -= self.taken[resource]
            if not resource:
                cost_s = more * prices.take(self.base).take(route) + apart_s.take(route)
            cost_s[more > np.maximum(self.room[resource], 0).take(route)] = np.inf
        backwards, stop = divmod(best := int(cost_s.argmin()), len(route))
        if cost_s.item(best) < UNSEEN * network.seconds.item(segment):
            own, rank = route.item(stop), self.rank.item(stop)
            nodes = self.nodes[own]
            self.assign(own, [*nodes[:rank], 2 * segment + backwards, *nodes[rank:]])

    def changed(self, routes: dict[int, list[int]]) -> "Routes":
        """A copy in which these routes have these nodes."""
        other = self.copy()
        other.route[[node // 2 for route in routes for node in self.nodes[route]]] = NOBODY
        for route, nodes in routes.items():
            other.assign(route, nodes)
        return other

    def bargain(self) -> int | None:
        """The segment that nobody flies which gives most for the seconds that it adds, and fits."""
        network, left, (onto, into) = self.network, self.left(), self.arcs[0]
        has_room = self.room[0] > network.seconds[left].min(initial=np.inf) / 2
        stops = np.flatnonzero(has_room[self.route] & (self.route != NOBODY))
        ways, route = np.append(2 * left, 2 * left + 1), self.route[stops, None]
        more_s = onto[self.node[stops]].take(ways, 1) + into[self.onward[stops]].take(ways, 1)
        more_s += self._unable[ways // 2, self.base[route]] - self.taken[0, stops, None]
        more_s[more_s > self.room[0, route]] = np.inf
        rates = network.values_s[ways // 2] / more_s.min(axis=0, initial=np.inf).clip(1)
        return int(ways[rates.argmax()] // 2) if rates.any() else None

    def assign(self, route: int, nodes: list[int]) -> None:
        extents = self.network.extents.take([node // 2 for node in nodes], 0)
        self.extents[:, route] = np.maximum.reduce(extents, initial=-BARRED)
        self.sprawl_s[route] = sprawl_s(self.extents[:, route])
        network, base, was_ready = self.network, self.base.item(route), not self.nodes[route]
        self.nodes[route] = nodes
        whole = np.array(self.whole(route))
        leaving, onward, stops = whole[:-1], whole[1:], whole[:-1] // 2
        stops[0] = network.segments + route
        self.route[stops], self.rank[stops] = route, np.arange(len(stops))
        self.node[stops], self.onward[stops] = leaving, onward
        for resource, (arcs, _) in enumerate(self.arcs):
            self.taken[resource][stops] = taken = arcs[leaving, onward]
            self.room[resource, route] = network.limits.item(resource, base) - sum(taken.tolist())
        if (
            was_ready
            and nodes
            and not self.ready(base)
            and (self.base[1:] == base).sum() < network.most_routes[base]
        ):
            self._open(base)

    def revise(self, nodes: list[int], taken: Floats) -> None:
        """Put these values on the network's arcs along some nodes."""
        for (onto, into), values in zip(self.arcs, taken, strict=True):
            onto[nodes[:-1], nodes[1:]] = into[nodes[1:], nodes[:-1]] = values

    def add(self, among: Mask, more: Floats) -> None:
        """So much of each resource, to the network's arcs that are marked."""
        for (onto, into), value in zip(self.arcs, more, strict=True):
            np.add(onto, value, out=onto, where=among)
            np.add(into, value, out=into, where=among.T)

    def _open(self, base: int) -> None:
        """An empty route, since each base keeps one ready."""
        self.route, self.rank, self.node, self.onward = (
            np.append(column, 0) for column in (self.route, self.rank, self.node, self.onward)
        )
        self.taken, self.room = (np.pad(rows, ((0, 0), (0, 1))) for rows in (self.taken, self.room))
        self.base, self.nodes = np.append(self.base, base), [*self.nodes, []]
        self.extents, self.sprawl_s = (
            np.pad(self.extents, ((0, 0), (0, 1))),
            np.append(self.sprawl_s, 0),
        )
        self.assign(len(self.base) - 1, [])
