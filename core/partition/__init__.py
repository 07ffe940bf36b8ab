"""Dividing the water among the fleet."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..options import Choices

if TYPE_CHECKING:
    from ..progress import Progress
    from .problem import Problem, Zones

PARTITIONS: "Choices[Callable[[Problem, Progress], Zones]]" = Choices(
    __name__,
    balanced="balanced.method:divide",
    rws="paper.rws:divide",
    awp="paper.awp:divide",
    baseline="paper.baseline:divide",
)
