"""Finding what drifts: where it may be, which flights look there, and the chance that they do."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..options import Choices

if TYPE_CHECKING:
    from .dispatch import Tactic

# Each is `tactics(task)`. It offers several ways to search, and the one that finds most is flown.
SEARCH_PATTERNS: "Choices[Callable[..., list[Tactic]]]" = Choices(
    __name__,
    probability="greedy:tactics",
    square="standard:expanding_square",
    sector="standard:sector",
    parallel="standard:parallel_track",
    creeping="standard:creeping_line",
)
