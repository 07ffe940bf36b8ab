"""The wavefront, then deadlock handling with MoveRWS (the paper's Algorithm 5)."""

from ...progress import Progress
from ..allocation import Allocation
from ..problem import Problem, Zones
from .adjusted import adjusted_wavefront


def divide(problem: Problem, progress: Progress) -> Zones:
    return adjusted_wavefront(problem, Allocation.move_border, progress, by_layers=True)
