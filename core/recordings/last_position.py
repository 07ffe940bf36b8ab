"""Where a UAV is, and what is left of its battery, as far as its tracks tell."""

import math
from collections.abc import Callable

from ..errors import InputError
from ..fleet import Airborne, Uav
from ..geometry.arrays import Points
from ..geometry.grid import snap_place
from ..progress import Progress
from ..trajectory.sortie import Sortie

LANDED_M = 15.0  # a landing, as satellites fix it, is this close to the start


def last_position(
    uav: Uav, own: list[Sortie], place: Callable[[Points], str], progress: Progress
) -> Airborne | None:
    """After its own sorties. None if it is at its start. `place` words a position."""
    if not own:
        progress.warn(f"{uav.label} has no track and no position, so it begins at its start.")
        return None
    end = own[-1].points[-1]
    if math.dist(end, uav.start) <= LANDED_M:
        return None
    remaining_min = _remaining_min(uav, own)
    battery = "" if remaining_min is None else f", with {remaining_min:.0f} min of battery left"
    progress.warn(
        f"{uav.label} is taken to be in the air where its track ends, at {place(end)}"
        f"{battery}. If it is not, give its present position."
    )
    return Airborne(snap_place(end), remaining_min)


def _remaining_min(uav: Uav, own: list[Sortie]) -> float | None:
    """What the flying since the last take-off has left. A recording may hold it in pieces."""
    flown_s = 0.0
    for sortie in reversed(own):
        flown_s = max(flown_s + sortie.duration_s, own[-1].landing_s - sortie.takeoff_s)
        earlier = sortie.uav.airborne
        if earlier or math.dist(sortie.points[0], uav.start) <= LANDED_M:
            charge_min = earlier.remaining_min if earlier else uav.endurance_min
            return None if charge_min is None else max(charge_min - flown_s / 60, 0.0)
    raise InputError(
        f"{uav.label}: no track of that name takes off from its start, so it may be another "
        "UAV's. Check the names in the fleet, or give its present position."
    )
