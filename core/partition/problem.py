"""What a partition method is given, and what it returns."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from shapely import Geometry

from ..geometry.arrays import Floats, Indexes, Mask, Points
from ..mesh.bisect import bisect
from ..mesh.graph import CellGraph

Zones: TypeAlias = tuple[Geometry, ...]  # in the fleet's order

NOBODY = -1  # the owner of an unallocated cell: the paper's virtual UAV
FITTING_ROUNDS = 100  # cheap, and needed only where the UAVs' reaches overlap in part


@dataclass(frozen=True, eq=False)
class Problem:
    """Arrays over UAVs are in the fleet's order."""

    graph: CellGraph
    work_m2: Floats  # the water to see in each cell
    starts: Points
    seeds: Indexes  # the cell that each zone grows from and keeps; all differ
    launch_groups: tuple[Indexes, ...]  # UAVs that start from one beach or boat
    allowed: Mask  # for each UAV, the cells that it can reach
    targets_m2: Floats  # the paper's Z, as far as the separate bodies of water permit

    def with_shares(self, shares: Floats) -> "Problem":
        """Targets that use all the water, as close to these proportions as the UAVs' reach allows.

        Water that the same UAVs can reach is split by weights, from iterative proportional fitting.
        """
        codes = np.random.default_rng(0).integers(2**50, size=len(shares))
        _, one_cell, kind = np.unique(codes @ self.allowed, return_index=True, return_inverse=True)
        able, work_m2 = self.allowed[:, one_cell], np.bincount(kind, self.work_m2)
        weights = shares = np.maximum(shares / (shares.sum() + 1e-9), 1e-9)
        for _ in range(FITTING_ROUNDS):
            targets_m2 = weights * (able @ (work_m2 / np.maximum(weights @ able, 1e-200)))
            # Bounded steps, so that a UAV shut into a pond cannot push the others out of range.
            weights = weights * np.clip(shares * work_m2.sum() / (targets_m2 + 1e-9), 0.2, 5)
        return replace(self, targets_m2=targets_m2)

    @property
    def has_ranges(self) -> bool:
        """Whether some UAV cannot reach all of its body of water."""
        bodies = self.graph.bodies
        return bool((self.allowed != (bodies == bodies[self.seeds, None])).any())

    @property
    def wants_all(self) -> bool:
        """Whether the targets leave no water over."""
        return bool(self.targets_m2.sum() > (1 - 1e-6) * self.work_m2.sum())

    def refined(self, chosen: Mask) -> "Problem":
        """The same problem with the chosen cells cut smaller."""
        mesh, parents = bisect(self.graph.mesh, chosen)
        seeds = self.seeds.copy()
        for uav, start in enumerate(self.starts):
            children = np.flatnonzero(parents == seeds[uav])
            seeds[uav] = children[mesh.subset(children).cell_at(start)]
        density = self.work_m2 / self.graph.mesh.areas_m2
        return replace(
            self,
            graph=CellGraph(mesh, self.graph.bridges),
            work_m2=density[parents] * mesh.areas_m2,
            seeds=seeds,
            allowed=self.allowed[:, parents],
        )

    def surplus_m2(self, owners: Indexes) -> Floats:
        """What each zone holds above its target. The last entry is what is unallocated."""
        zones = len(self.seeds) + 1
        return np.bincount(owners % zones, self.work_m2, zones) - np.append(self.targets_m2, 0)

    def error(self, owners: Indexes) -> float:
        """The paper's G, as a part of all the work."""
        return float(np.abs(self.surplus_m2(owners)[:NOBODY]).sum() / max(self.work_m2.sum(), 1))
