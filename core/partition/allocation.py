"""Zones that change cell by cell, and never lose their start or fall apart."""

import heapq
from collections.abc import Callable

import numpy as np

from ..geometry.arrays import Floats, Indexes
from .problem import NOBODY, Problem

# Gives a cell its place in a wave's queue, from the place of the neighbour that just moved.
Ranking = Callable[[float, int], float]

# A longer search from both sides of a cell nearly always finds a neck, so it is taken for one.
LONGEST_SEARCH = 150


class Allocation:
    """Arrays over zones have one more entry at the end, so that `NOBODY` indexes them too."""

    def __init__(self, problem: Problem, owners: Indexes) -> None:
        self.problem = problem
        self.owners = owners.copy()
        self._owner: list[int] = owners.tolist()
        self._work: list[float] = problem.work_m2.tolist()
        self._adjacent = problem.graph.adjacent
        self._seeds = set(problem.seeds.tolist())
        # Most necks are asked about again with each layer, though nothing near them has moved.
        self._moves = 0
        self._disturbed = np.zeros(len(owners), int)  # the last move of each cell, or beside it
        self._long_searches: dict[int, tuple[int, Indexes]] = {}  # by cell: when, and over which

    def contacts(self) -> Indexes:
        """How many sides each two zones share."""
        zones = len(self._seeds) + 1
        first, second = (self.owners % zones)[self.problem.graph.pairs].T
        shared = np.bincount(first * zones + second, minlength=zones**2).reshape(zones, zones)
        np.fill_diagonal(shared, 0)
        return shared + shared.T

    def border(self, donor: int, receiver: int) -> Indexes:
        """The donor's cells that touch the receiver."""
        pairs = self.problem.graph.pairs
        owners = self.owners[pairs]
        between = np.flatnonzero(owners[:, 0] != owners[:, 1])
        pairs, owners = pairs[between], owners[between]
        return np.unique(pairs[(owners == donor) & (owners[:, ::-1] == receiver)])

    def transfer(
        self, cells: Indexes, places: Floats, rank: Ranking, receiver: int, amount_m2: float
    ) -> float:
        """Hand over about `amount_m2` in a wave from these cells of one zone, lowest place first.

        Returns how much moved: less, if the donor would lose its start or be cut in two.
        """
        if not len(cells):
            return 0.0
        donor, allowed = self._owner[cells[0]], self.problem.allowed[receiver]
        queue = list(zip(places.tolist(), cells.tolist(), strict=True))
        heapq.heapify(queue)
        necks: set[int] = set()
        left_m2 = amount_m2
        while queue and left_m2 > 0:
            place, cell = heapq.heappop(queue)
            if self._owner[cell] != donor or not allowed[cell]:
                continue
            if self._work[cell] > 2 * left_m2:
                break
            taken = self._detachable(cell, left_m2, necks)
            if not taken or (len(taken) > 1 and not allowed[taken].all()):
                continue
            left_m2 -= self._give(taken, receiver)
            for moved in taken:
                for other in self._kin(moved, donor):
                    heapq.heappush(queue, (rank(place, other), other))
        return amount_m2 - left_m2

    def move_border(self, donor: int, receiver: int, amount_m2: float) -> float:
        """The paper's MoveRWS: the whole shared border moves, one layer of cells after another."""
        cells = self.border(donor, receiver)
        places = np.zeros(len(cells))
        return self.transfer(cells, places, lambda place, _: place + 1, receiver, amount_m2)

    def widen(self, zone: int, beside: int) -> bool:
        """Let a zone take the cells behind its border with `beside`, so that it can give way."""
        mesh = self.problem.graph.mesh
        behind = np.isin(mesh.triangles, mesh.triangles[self.border(zone, beside)]).any(axis=1)
        behind &= (self.owners != zone) & (self.owners != beside) & self.problem.allowed[zone]
        before = self.owners.copy()
        for cell in 2 * np.flatnonzero(behind).tolist():  # twice: some touch only by a corner
            if self._owner[cell] != zone and self._kin(cell, zone):
                self._give(self._detachable(cell, self._work[cell], set()), zone)
        return bool((before != self.owners).any())

    def _give(self, cells: list[int], receiver: int) -> float:
        self._moves += 1
        for cell in cells:
            self._owner[cell] = self.owners[cell] = receiver
            for other in (cell, *self._adjacent[cell]):
                self._disturbed[other] = self._moves
        return sum(self._work[cell] for cell in cells)

    def _kin(self, cell: int, zone: int) -> list[int]:
        return [other for other in self._adjacent[cell] if self._owner[other] == zone]

    def _detachable(self, cell: int, limit_m2: float, necks: set[int]) -> list[int]:
        """The cell with whatever would be cut off behind it; nothing if that is too much."""
        zone = self._owner[cell]
        kin = self._kin(cell, zone)
        if cell in self._seeds:
            return []
        if zone == NOBODY or len(kin) < 2:
            return [cell]
        in_corridor = any(other in necks and len(self._kin(other, zone)) == 2 for other in kin)
        behind = None if in_corridor or len(kin) > 2 else self._cut_off(cell, kin, limit_m2)
        if behind is None:
            necks.add(cell)
            return []
        return [cell, *behind]

    def _cut_off(self, cell: int, kin: list[int], limit_m2: float) -> list[int] | None:
        """Search from both sides of a cell at once, until they meet or one side runs out."""
        if cell in self._long_searches:
            moves, searched = self._long_searches[cell]
            if self._disturbed[searched].max() <= moves:
                return None
        owner, zone, adjacent = self._owner, self._owner[cell], self._adjacent
        sides = kin[:1], kin[1:]  # each is its own queue
        side_of = {kin[0]: sides[0], kin[1]: sides[1]}
        for step in range(LONGEST_SEARCH):
            for side in sides:
                if step < len(side):
                    for other in adjacent[side[step]]:
                        if owner[other] == zone and other != cell:
                            if other not in side_of:
                                side_of[other] = side
                                side.append(other)
                            elif side_of[other] is not side:
                                return []
                elif step == len(side) and self._seeds.isdisjoint(side):
                    return side if sum(self._work[at] for at in side) <= limit_m2 else None
        searched = np.array([cell, *sides[0][:LONGEST_SEARCH], *sides[1][:LONGEST_SEARCH]])
        self._long_searches[cell] = self._moves, searched
        return None
