"""The paper's whole method: the wavefront, then deadlock handling with one of its two moves."""

from collections.abc import Callable
from functools import partial

from ...geometry.arrays import Indexes
from ...progress import Progress
from ..allocation import Allocation
from ..deadlock import handle_deadlocks
from ..potential_flow import potential_flow
from ..problem import Problem, Zones
from .baseline import wavefront, zones_of_cells
from .zone_graph import transition_sequences

STUCK = 0.008  # a share error that exchanges leave only where a strait is too few cells wide


def adjusted_wavefront(
    problem: Problem,
    move: Callable[[Allocation, int, int, float], float],
    progress: Progress,
    by_layers: bool = False,
) -> Zones:
    def attempt(problem: Problem) -> Indexes:
        allocation = Allocation(problem, wavefront(problem, progress))
        return handle_deadlocks(
            allocation, partial(move, allocation), transition_sequences, progress, by_layers
        )

    owners = attempt(problem)
    progress.report(0.5)
    if problem.error(owners) > STUCK:
        # The streams serve only to find the straits that several zones must pass.
        finer, _ = potential_flow(problem, progress)
        again = attempt(finer)
        if finer.error(again) < problem.error(owners):
            problem, owners = finer, again
    return zones_of_cells(problem, owners)
