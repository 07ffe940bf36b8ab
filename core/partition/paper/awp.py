"""The wavefront, then deadlock handling with MoveAWP (the paper's Algorithm 4)."""

import numpy as np

from ...mesh.costs import steps_from
from ...progress import Progress
from ..allocation import Allocation
from ..problem import NOBODY, Problem, Zones
from .adjusted import adjusted_wavefront


def divide(problem: Problem, progress: Progress) -> Zones:
    return adjusted_wavefront(problem, move_awp, progress)


def move_awp(allocation: Allocation, donor: int, receiver: int, amount_m2: float) -> float:
    """One wave from the donor's border cell of the highest step cost, and then from the next.

    Unallocated cells have no step cost, so there the wave begins nearest the receiver's start.
    """
    owners, pairs = allocation.owners, allocation.problem.graph.pairs
    cells = allocation.border(donor, receiver)
    if donor == NOBODY:
        order = allocation.problem.graph.straight_m(allocation.problem.starts[receiver])
    else:
        inside = pairs[(owners[pairs] == donor).all(axis=1)]
        order = -1.0 * steps_from(inside, len(owners), allocation.problem.seeds[[donor]])
    cells = cells[np.argsort(order[cells], kind="stable")]
    places = np.arange(len(cells), dtype=float) * len(owners)
    return allocation.transfer(cells, places, lambda place, _: place + 1, receiver, amount_m2)
