"""Many changes to the same routes, tried side by side: numpy's calls cost more than its sums."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from ..geometry.arrays import Floats, Indexes, Mask
from .routes import NOBODY, UNSEEN, Routes, Tally, sprawl_s


@dataclass(frozen=True)
class Ruin:
    spans: list[tuple[int, int, int]]  # a route, and the ranks between which its nodes come out
    strings: list[list[int]]  # to put back, in this order
    sortie: int = NOBODY  # an empty route that must take the first of them


class Trials(Tally):
    """The arrays of `Routes`, with one row for each ruin once its strings are put back."""

    def __init__(self, routes: Routes, ruins: Sequence[Ruin], prices: Floats, fine: float) -> None:
        self.network, self.base, self._routes = routes.network, routes.base, routes
        self._prices, self._fine = prices[routes.base], fine
        # Those with most strings first, so that each turn works on the first rows.
        ruins = sorted(ruins, key=lambda ruin: -len(ruin.strings))
        self.route, self.node, self.onward, self.taken, self.room = (
            getattr(routes, name)[None].repeat(len(ruins), 0)
            for name in ("route", "node", "onward", "taken", "room")
        )
        self.extents = routes.extents[:, None].repeat(len(ruins), 1)
        self._rows = np.arange(len(ruins))
        self._take_out(ruins)
        turns = [
            [ruin.strings[turn] for ruin in ruins if len(ruin.strings) > turn]
            for turn in range(len(ruins[0].strings))
        ]
        strings, first = _Strings(list(chain.from_iterable(turns)), routes), 0
        for row, ruin in enumerate(ruins):
            if ruin.sortie:
                strings.barred_s[row] = np.inf
                strings.barred_s[row, ruin.sortie] = -UNSEEN
        for turn in turns:
            self._put_back(strings, slice(first, first + len(turn)))
            first += len(turn)

    @cached_property
    def differs(self) -> Mask:
        """For each row, the stops that it changes."""
        before = self._routes
        return np.asarray((self.onward != before.onward) | (self.route != before.route))

    def applied(self, row: int, routes: Routes) -> Routes | None:
        """A row's change, made in routes that others have changed since. None if they clash."""
        before, segments, differs = self._routes, self.network.segments, self.differs[row]
        route, onward = routes.route[: len(differs)], routes.onward[: len(differs)]
        if ((onward != before.onward) | (route != before.route))[differs].any():
            return None
        touched = {*route[differs].tolist(), *self.route[row, differs].tolist()} - {NOBODY}
        route = np.where(differs, self.route[row], route)
        following, changes = np.where(differs, self.onward[row], onward).tolist(), {}
        for each in sorted(touched):
            stop, nodes = segments + each, []
            for _ in range(np.count_nonzero(route == each) - 1):
                nodes.append(following[stop])
                if (stop := nodes[-1] // 2) >= segments:  # two strings, each put into the other
                    return None
            changes[each] = nodes
        return routes.changed(changes)

    def _take_out(self, ruins: Sequence[Ruin]) -> None:
        routes, network = self._routes, self.network
        gaps, (rows, out, kept, begins) = [], (list[int]() for _ in range(4))
        for row, ruin in enumerate(ruins):
            for route, first, end in ruin.spans:
                nodes = routes.nodes[route]
                before = nodes[first - 1] // 2 if first else network.segments + route
                after = nodes[end] if end < len(nodes) else routes.home(route)
                gaps.append((row, route, before, after))
                out += nodes[first:end]
                rows += [row] * (len(out) - len(rows))
                begins.append(len(kept))
                kept += [*nodes[:first], *nodes[end:], 2 * network.segments]
        if gaps:
            row, route, before, after = np.array(gaps).T
            stops = np.array(out) // 2
            self.route[rows, stops], self.onward[row, before] = NOBODY, after
            self.taken[row, :, before] = network.arcs[:, routes.node[before], after].T
            extents = network.extents_or_none.take(np.array(kept) // 2, 0)
            self.extents[:, row, route] = np.maximum.reduceat(extents, begins).T
            places = (self.route + len(self.base) * self._rows[:, None]).ravel()
            for resource, limits in enumerate(network.limits):
                used = np.bincount(places, self.taken[:, resource].ravel(), self.room[:, 0].size)
                self.room[:, resource, 1:] = (limits[self.base] - used.reshape(len(ruins), -1))[
                    :, 1:
                ]
        self.sprawl_s = sprawl_s(self.extents)

    def _put_back(self, strings: "_Strings", some: slice) -> None:
        """Each either way round, where it costs least, unless that is more than it is worth."""
        network, count = self.network, some.stop - some.start
        rows, size = self._rows[:count], network.arcs.shape[1]
        places = self.route[:count] + len(self.base) * rows[:, None]
        extents = np.maximum(self.extents[:, :count], strings.extents[:, some, None])
        grown_s = sprawl_s(extents)
        apart_s = grown_s - self.sprawl_s[:count] + strings.barred_s[some]
        apart_s -= np.bincount(
            places[:, : network.segments].ravel(), strings.beside_s[some].ravel(), apart_s.size
        ).reshape(count, -1)
        coming = size * strings.firsts[:, some, None] + self.node[:count]
        going = size * strings.lasts[:, some, None] + self.onward[:count]
        added = []
        for resource, (onto, into) in enumerate(self._routes.arcs):
            more = into.take(coming)
            more += onto.take(going)
            more -= self.taken[:count, resource]
            more += strings.within[resource, :, some, None]
            added.append(more)
            if not resource:
                cost_s = more * self._prices.take(self.route[:count])
                cost_s += apart_s.take(places)
            over = more - np.maximum(self.room[:count, resource], 0).take(places)
            np.maximum(over, 0, out=over)
            over *= self._fine * network.worth_s.item(resource)
            cost_s += over
        stops = cost_s.argmin(2)
        least_s = cost_s[[[0], [1]], rows, stops]
        rows = np.flatnonzero(np.minimum(*least_s) < strings.values_s[some])
        way = least_s.argmin(0)[rows]
        stop, string = stops[way, rows], rows + some.start
        route = self.route[rows, stop]
        self.extents[:, rows, route] = extents[:, rows, route]
        self.sprawl_s[rows, route] = grown_s[rows, route]
        for resource, more in enumerate(added):
            self.room[rows, resource, route] -= more[way, rows, stop]
        linked = np.column_stack([self.node[rows, stop], strings.ways[way, string], stop])
        sizes = strings.sizes[string]
        linked[np.arange(len(rows)), sizes + 1] = self.onward[rows, stop]
        which, rank = np.nonzero(np.arange(linked.shape[1] - 1) <= sizes[:, None])
        leaving, onward, row = linked[which, rank], linked[which, rank + 1], rows[which]
        own = np.where(rank, leaving // 2, stop[which])
        self.route[row, own], self.node[row, own] = route[which], leaving
        self.onward[row, own] = onward
        self.taken[row, :, own] = network.arcs[:, leaving, onward].T


class _Strings:
    """What does not depend on where they go. A first axis of two is forwards and backwards."""

    def __init__(self, strings: list[list[int]], routes: Routes) -> None:
        network = routes.network
        self.sizes = np.array(list(map(len, strings)))
        nodes: Indexes = np.array(list(chain.from_iterable(strings)))
        ends = np.cumsum(self.sizes)
        begins, segments = ends - self.sizes, nodes // 2
        ranks = np.minimum(np.arange(self.sizes.max()), self.sizes[:, None] - 1)
        self.ways = np.array([nodes[begins[:, None] + ranks], nodes[ends[:, None] - 1 - ranks] ^ 1])
        self.firsts, self.lasts = self.ways[..., 0], self.ways[..., -1]
        leaving, onward = self.ways[..., :-1], self.ways[..., 1:]
        self.within = (network.arcs[:, leaving, onward] * (leaving != onward)).sum(-1)
        self.extents = np.maximum.reduceat(network.extents.take(segments, 0), begins).T.copy()
        owners = np.arange(len(strings)).repeat(self.sizes)[:, None]
        self.beside_s = np.bincount(
            (network.segments * owners + network.sides[0].take(segments, 0)).ravel(),
            network.sides[1].take(segments, 0).ravel(),
            len(strings) * network.segments,
        ).reshape(len(strings), -1)
        self.values_s = UNSEEN * np.add.reduceat(network.seconds.take(segments), begins)
        is_able = np.logical_and.reduceat(network.able.take(segments, 0), begins)
        self.barred_s = np.where(is_able.take(routes.base, 1), 0.0, np.inf)
        self.barred_s[:, NOBODY] = np.inf
