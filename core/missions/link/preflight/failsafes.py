"""The failsafes that would leave a UAV in the sea, whichever autopilot has them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...mission import Mission
from .board import Board
from .demands import Hazard

LOW_BATTERY, CRITICAL_BATTERY = "a low battery", "a critical battery"
LOST_RC, LOST_STATION, FENCE_BREACH = "a lost RC link", "a lost ground station", "a fence's breach"


class Failsafe(NamedTuple):
    parameter: str
    cause: str
    safe: int  # the value to advise
    ditching: Sequence[int]  # land, glide, stop or open a parachute, at once or as a second choice
    retracing: int | None = None  # flies back along the whole track


def ditchings(failsafes: Iterable[Failsafe], board: Board) -> Iterator[str]:
    for each in failsafes:
        if (value := board[each.parameter]) in each.ditching:
            yield Hazard(
                f"{each.parameter} is {value:g}, so {each.cause} can bring it down in the sea. "
                f"Set it to {each.safe}."
            )


def long_way_home(mission: Mission, setting: str, cause: str, remedy: str) -> Iterator[str]:
    """A return along the path can take as long as the sortie."""
    sortie = mission.sortie
    text = (
        f"With {setting}, a failsafe comes home along the path, which is up to "
        f"{sortie.length_m / 1000:.1f} km long and can outlast the battery. {remedy}."
    )
    if not sortie.uav.endurance_min:
        yield text
    elif sortie.duration_s > _spare_s(mission, cause):
        yield Hazard(text)


def _spare_s(mission: Mission, cause: str) -> float:
    """The least that is left for the way home. A battery is low when only its reserve is left."""
    sortie = mission.sortie
    battery_s = 60 * (sortie.uav.endurance_min or 0)
    if cause in (LOW_BATTERY, CRITICAL_BATTERY):
        return battery_s * sortie.settings.reserve_pct / 100
    return battery_s - sortie.duration_s
