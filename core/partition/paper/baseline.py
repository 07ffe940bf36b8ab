"""Antagonizing wavefront propagation alone (the paper's Algorithm 1)."""

from collections import deque

import numpy as np

from ...geometry.arrays import Indexes
from ...progress import Progress
from ..borders import Borders
from ..problem import NOBODY, Problem, Zones


def divide(problem: Problem, progress: Progress) -> Zones:
    return zones_of_cells(problem, wavefront(problem, progress))


def wavefront(problem: Problem, progress: Progress) -> Indexes:
    """All zones grow from one queue, each until it has its area or is walled in."""
    adjacent, work_m2 = problem.graph.adjacent, problem.work_m2.tolist()
    owners = [NOBODY] * len(adjacent)
    left_m2 = (problem.targets_m2 - problem.work_m2[problem.seeds]).tolist()
    queue = deque(problem.seeds.tolist())
    for uav, seed in enumerate(queue):
        owners[seed] = uav
    while queue:
        cell = queue.popleft()
        uav = owners[cell]
        if cell % 4096 == 0:
            progress.check()
        for other in adjacent[cell]:
            if owners[other] == NOBODY and left_m2[uav] > 0 and problem.allowed[uav, other]:
                owners[other] = uav
                left_m2[uav] -= work_m2[other]
                queue.append(other)
    return np.array(owners)


def zones_of_cells(problem: Problem, owners: Indexes) -> Zones:
    """The paper's zones are unions of whole cells."""
    return Borders.of(problem.graph.mesh, owners).polygons(len(problem.seeds))
