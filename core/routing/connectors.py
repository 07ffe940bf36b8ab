"""The connectors among segments and bases: all estimated at first, and looked up once flown."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from ..access.turns.endpoint import entry_of, exit_of
from ..geometry.arrays import Floats, Indexes, Points
from ..geometry.lines import runs
from ..trajectory.flight_path import FlightPath, circling_s
from ..trajectory.path import Path
from ..trajectory.sortie import ITEMS_PER_SORTIE, ITEMS_PER_SURVEY_RUN
from .bases import Base
from .estimates import connectors_s, detours_m
from .routes import BARRED, DIRECTIONS, Network, Routes
from .segments import Segment, beside_m

# What a compact block is worth, as parts of the time that it takes to survey: of two passes side by
# side in one sortie and, to its loss, of the rectangle round it.
COMPACT = 0.15, 0.03
CROWDED = 0.3, 0.18  # the same at a shared height, where each crossing costs a hop
HOP_S = 20.0  # down to another level and back
ROUNDING_S = 1e-3  # so that no route seems to fit by the order of its sum
WAYS_TRIED = 3  # from each base, to learn what its take-off and landing add


class Connectors:
    """What is taken is always a pair: seconds and mission items. Nodes are those of `Network`."""

    def __init__(self, segments: Sequence[Segment], bases: Sequence[Base], uavs: Indexes) -> None:
        self.segments = segments
        self._lines = [line for segment in segments for line in (segment.line, segment.line[::-1])]
        self._bases = dict(enumerate(bases, len(self._lines)))
        self._vehicle = vehicle = bases[0].access.vehicle
        performance = vehicle.performance
        self._change = np.array([performance.turnaround_s, 0])
        self._hop_s = HOP_S * (bases[0].access.shares_height and not vehicle.turn_radius_m)
        self._routes: dict[tuple[int, int], Points | None] = {}
        # Most arcs and routes outlast a revision.
        self._taken, self._flight = cache(self._taken_by), cache(self._flight_of)
        self._own = np.zeros((2, len(self._lines) + len(bases)))  # what flying each node takes
        self._own[:, : len(self._lines)] = (
            np.ravel([segment.seconds for segment in segments]),
            [performance.items_per_waypoint * (len(line) - 1) for line in self._lines],
        )
        self._guessed = np.pad(np.ones((len(self._lines),) * 2, bool), (0, len(bases)))
        arcs = self._estimates()
        limits = np.array([base.limits + self._change for base in bases]).T.clip(max=BARRED / 10)
        # A UAV that needs its reserve to come home does that, and nothing else.
        recalls = arcs.diagonal(0, 1, 2)[:, len(self._lines) :]
        is_free, limits = (recalls <= limits).all(axis=0), np.maximum(limits, recalls)
        swaths_m = np.array([base.access.vehicle.swath_m for base in bases])
        resources = 2 if any(base.performance.max_items for base in bases) else 1
        together, sprawl = CROWDED if any(base.access.shares_height for base in bases) else COMPACT
        sprawl /= vehicle.sparseness
        extents_m = np.array([(segment.line @ DIRECTIONS.T).max(axis=0) for segment in segments])
        self.network = Network(
            arcs[:resources],
            limits[:resources],
            uavs,
            np.array([1 if base.aloft else base.flights for base in bases]),
            np.array([segment.swath_m <= swaths_m for segment in segments]) & is_free,
            self._own[0, : len(self._lines) : 2],
            together * beside_m(segments) / performance.uav.speed_ms,
            extents_m * (sprawl / vehicle.swath_m / performance.uav.speed_ms) ** 0.5,
            np.array([segment.worth for segment in segments]),
        )

    def flight(self, nodes: list[int]) -> FlightPath | None:
        """From a base to itself. None if the aircraft cannot make one of the connectors."""
        return self._flight(*nodes)

    def _flight_of(self, *nodes: int) -> FlightPath | None:
        routes = [route for arc in pairwise(nodes) if (route := self._route(*arc)) is not None]
        if len(routes) < len(nodes) - 1:
            return None
        lines = [(self._lines[nodes[1]], True)]
        for route, node in zip(routes[1:-1], nodes[2:-1], strict=True):
            lines += [(route, self._vehicle.surveys(route)), (self._lines[node], True)]
        return self._bases[nodes[0]].flight(Path.join(lines), routes[0], routes[-1])

    def correct(self, routes: Routes, route: int, only_up: bool) -> None:
        """Put what a route really takes for its estimates. `only_up` lets no fault come back."""
        nodes, arcs = routes.whole(route), self.network.arcs
        taken = np.array([self._taken(*arc) for arc in pairwise(nodes)]).T
        if flight := self.flight(nodes):
            hops = sum(flight.survey[first] for first, _ in runs(flight.survey)) - 1
            taken[:, 0] += self._bases[nodes[0]].taken_by(flight) + self._change - taken.sum(axis=1)
            taken[0, 0] += ROUNDING_S + self._hop_s * hops
        least = only_up * arcs[:, nodes[:-1], nodes[1:]]
        routes.revise(nodes, np.maximum(taken[: len(arcs)], least))
        self._guessed[nodes[:-1], nodes[1:]] = False

    def doubt(self, routes: Routes, route: int) -> None:
        """Raise all guesses by what they missed in a route, or each would be tried in its turn."""
        guessed = [arc for arc in pairwise(routes.whole(route)) if self._guessed[arc]]
        routes.add(self._guessed, self._missed(self.network.arcs, guessed).clip(0))

    def _route(self, start: int, end: int) -> Points | None:
        if (start, end) not in self._routes:
            if start in self._bases:
                route = self._bases[start].way_out(self._lines[end])
            elif end in self._bases:
                route = self._bases[end].way_home(self._lines[start])
            elif self._goes_on(start, end):
                route = self._lines[end][:1]
            else:
                route = self._vehicle.connector(
                    exit_of(self._lines[start]), entry_of(self._lines[end])
                )
            self._routes[start, end] = route
        return self._routes[start, end]

    def _goes_on(self, start: int, end: int) -> bool:
        """Whether they are one pass. Two may meet too, but a fixed-wing aircraft loops there."""
        first, second = (self.segments[node // 2] for node in sorted((start, end)))
        return end == start + (-2 if start % 2 else 2) and second.before is first

    def _taken_by(self, start: int, end: int) -> Floats:
        """By the real connector, with its turns, and by the node that it leads to."""
        if (route := self._route(start, end)) is None:
            return np.full(2, BARRED)
        if len(route) == 1:
            return self._own[:, end]
        performance, leaves, lands = self._vehicle.performance, *map(self._bases.get, (start, end))
        before = [] if leaves else [self._lines[start][-2:]]
        after = [] if lands else [self._lines[end][:2]]
        line = Path.join([(each, True) for each in (*before, route, *after)]).tidy().points
        seconds = performance.duration_s(line) - sum(map(performance.duration_s, before + after))
        items = performance.items_per_waypoint * (len(route) - (not leaves))
        if leaves:
            seconds, items = seconds + leaves.vertical_s + self._change[0], items + ITEMS_PER_SORTIE
        if lands:
            seconds += circling_s(lands.access.vehicle.circuit(route), route, lands.performance)
        elif leaves or not self._vehicle.surveys(route):
            seconds, items = seconds + self._hop_s * (not leaves), items + ITEMS_PER_SURVEY_RUN
        return np.asarray(self._own[:, end] + (seconds, items))

    def _estimates(self) -> Floats:
        vehicle, performance, count = self._vehicle, self._vehicle.performance, len(self._lines)
        poses = [[*exit_of(line), *entry_of(line)] for line in self._lines]
        poses += [[*base.entry.point, 0, *base.home.point, 0] for base in self._bases.values()]
        exits, entries = np.hsplit(np.array(poses), 2)
        seconds = connectors_s(exits, entries, performance)
        round_m = detours_m(exits[:, :2], entries[:, :2], vehicle.router)
        seconds += round_m / performance.uav.speed_ms
        is_long = seconds * performance.uav.speed_ms >= vehicle.connector_m
        seconds[:count, :count] += self._hop_s * is_long[:count, :count]
        arcs = np.array([seconds, performance.items_per_waypoint + ITEMS_PER_SURVEY_RUN * is_long])
        for node in range(0, count - 2, 2):
            if self._goes_on(node, node + 2):
                arcs[:, (node, node + 3), (node + 2, node + 1)] = 0
                self._guessed[(node, node + 3), (node + 2, node + 1)] = False
        arcs += self._own[:, None]
        tried = (2 * np.linspace(0, count // 2 - 1, WAYS_TRIED).astype(int)).tolist()
        for node, base in self._bases.items():
            arcs[:, node] += self._missed(arcs, [(node, other) for other in tried])
            arcs[:, :, node] += self._missed(arcs, [(other, node) for other in tried])
            arcs[:, node, node] = base.taken_by(base.recall) + self._change if base.aloft else 0
        if vehicle.sensor.is_tilted:  # backwards it would look elsewhere
            arcs[:, :, 1:count:2] = BARRED
        return arcs

    def _missed(self, arcs: Floats, some: list[tuple[int, int]]) -> Floats:
        """What the estimates miss on these arcs, as a rule."""
        missed = [self._taken(start, end)[: len(arcs)] - arcs[:, start, end] for start, end in some]
        missed = [each for each in missed if each[0] < BARRED / 2]
        return np.median(missed or [np.zeros(len(arcs))], axis=0)[:, None]
