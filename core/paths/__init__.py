"""Covering one piece of water with one UAV. A pass is a line to fly with the sensor on."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..options import Choices

if TYPE_CHECKING:
    from ..trajectory.path import Path

# Each is `cover(water, entry, exit, vehicle, progress=None)`. It offers one path or several, and
# the planner flies the one that lands soonest.
PATTERNS: "Choices[Callable[..., list[Path]]]" = Choices(
    __name__,
    spiral="patterns.spiral:cover",
    sweep="patterns.sweep:cover",
    quickest="patterns.quickest:cover",
    cells="patterns.cells:cover",
    lanes="patterns.lanes:cover",
)
# What takes their place where the job says what is flown.
GIVEN: "Choices[Callable[..., list[Path]]]" = Choices(__name__, lines="patterns.given:cover")
