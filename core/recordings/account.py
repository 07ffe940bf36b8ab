"""What a crew is told of a day's flights: what nobody recorded, and what is merely assumed."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import shapely
from shapely import Geometry

from ..geometry.arrays import Points
from ..progress import Progress
from ..site.site import Site, to_be_seen
from ..trajectory.sortie import Sortie
from .day import Day

LISTED_UAVS = 12  # a longer warning is not read


def account_for_assumed(
    day: Day, water: Geometry, seen: tuple[Geometry, Geometry], site: Site, progress: Progress
) -> float:
    """The per cent of the water that only the plans' word has as seen, with a warning of it."""
    if not day.assumed:
        return 0.0
    assumed_pct = float(100 * ((water & seen[1]) - seen[0]).area / water.area)
    own = defaultdict(list)
    for sortie in day.assumed:
        own[sortie.uav.name].append(sortie)
    told = [f"{name} {', '.join(map(_how_far, sorties))}" for name, sorties in own.items()]
    told[LISTED_UAVS:] = [f"{len(told) - LISTED_UAVS} more UAVs"] * (len(told) > LISTED_UAVS)
    progress.warn(
        f"{assumed_pct:.1f}% of {to_be_seen(site)} counts as seen on the plan's word alone, with "
        f"no record of the flight. The sorties taken as flown are: {'; '.join(told)}. If a UAV "
        "was late, turned back or had its camera off, say so in COMPLETED."
    )
    return assumed_pct


def _how_far(sortie: Sortie) -> str:
    until = "" if sortie.comes_home else f" until minute {sortie.landing_s / 60:.3g}"
    return f"{sortie.number}{until}"


def telemetry_gap_warnings(
    day: Day, max_silence_s: float, no_fly: Geometry, place: Callable[[Points], str]
) -> Iterator[str]:
    if not day.telemetry_gaps:
        return
    longest = max(day.telemetry_gaps, key=lambda each: each.to_s - each.from_s)
    total_s = sum(each.to_s - each.from_s for each in day.telemetry_gaps)
    yield (
        f"The records have jumps, or telemetry gaps of over {max_silence_s:g} s: "
        f"{len(day.telemetry_gaps):,}, "
        f"of {total_s:,.0f} s in all. The way there is unknown, so it is neither seen nor a "
        f"breach. The longest is {longest.to_s - longest.from_s:,.0f} s: {longest.sortie.title}, "
        f"from {place(longest.ends[0])}."
    )
    crossing = shapely.intersects(no_fly, shapely.linestrings([s.ends for s in day.telemetry_gaps]))
    if crossing.any():
        first = day.telemetry_gaps[int(crossing.argmax())]
        yield (
            f"Telemetry gaps whose straight way meets a no-fly zone: {crossing.sum():,}. The first "
            f"is {first.sortie.title}, from {place(first.ends[0])}. Only the aircraft's own log "
            "can tell whether it kept out."
        )
