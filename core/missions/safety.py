"""The last check before paths, which may have been edited, reach an aircraft."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np
import shapely
from shapely import Geometry

from ..airspace.bounds import Bounds
from ..airspace.no_fly import NoFlyZone, forbidden
from ..checks.airspace import AirspaceCheck
from ..checks.breach import TOLERANCE_M, Breach
from ..checks.check import check
from ..checks.spans import spans_where
from ..errors import UnsafePathError
from ..geometry.lines import stretch
from ..geometry.polygons import offset
from ..progress import Progress
from ..trajectory.landing import find_circuit, poor_glide
from ..trajectory.sortie import UNKNOWN, Sortie
from ..trajectory.timing import circuit_s, performance_of
from ..trajectory.trajectory import Trajectory
from .options import MissionOptions

FENCE_GROWTH_M = 0.5  # the most that smoothing adds to a zone, before it is simplified


@dataclass(frozen=True)
class Limits:
    """Where the paths must stay, as far as the user has said."""

    airspace: Geometry | None = None
    no_fly: Geometry = field(default_factory=shapely.MultiPolygon)
    no_fly_zones: tuple[NoFlyZone, ...] = ()  # the parts of `no_fly`, for their names

    def __post_init__(self) -> None:
        object.__setattr__(self, "no_fly", forbidden(self.no_fly, self.no_fly_zones))

    @cached_property
    def lenient_airspace(self) -> Geometry | None:
        """With room for the rounding of a file."""
        return None if self.airspace is None else offset(self.airspace, TOLERANCE_M)

    def allow(self, shape: Geometry, margin_m: float) -> bool:
        """Whether a shape lies in the airspace, and this far from every no-fly zone."""
        return not AirspaceCheck(self.bounds(margin_m)).offends(np.array([shape]))[0]

    def bounds(self, clearance_m: float) -> Bounds:
        return Bounds(
            self.airspace,
            no_fly=self.no_fly,
            no_fly_clearance_m=clearance_m,
            no_fly_zones=self.no_fly_zones,
            holds_approaches=True,
        )


def landed(sortie: Sortie, limits: Limits, options: MissionOptions) -> Sortie:
    """With its way down: the planned one, unless an edit or another slope calls for a circuit."""
    before_s = circuit_s(sortie, sortie.settings)
    sortie = replace(sortie, glide_slope_deg=options.glide_slope_deg)
    if sortie.circuit is None and limits.airspace is not None and poor_glide(sortie):
        clearance_m = sortie.settings.clearance_m
        bounds = limits.bounds(max(clearance_m, options.fence_margin_m + 2 * FENCE_GROWTH_M))
        offends, uav = AirspaceCheck(bounds).offends, sortie.uav
        circuit = find_circuit(
            sortie.points[-2:],
            uav,
            sortie.lines[-1].altitude_m - uav.elevation_m,
            options.glide_slope_deg,
            lambda area: not offends(np.array([area]))[0],
            performance_of(sortie, sortie.settings).wind_ms,
        )
        sortie = replace(sortie, circuit=circuit)
    added_s = circuit_s(sortie, sortie.settings) - before_s
    return replace(sortie, landing_s=sortie.landing_s + added_s)


def require_safe(
    sorties: Sequence[Sortie], limits: Limits, mission: MissionOptions, progress: Progress
) -> None:
    """Refuse what bars a flight, and warn of the rest."""
    carried = [sortie.settings for sortie in sorties] or [UNKNOWN]
    options = replace(
        UNKNOWN,
        horizontal_separation_m=max(o.horizontal_separation_m for o in carried),
        vertical_separation_m=max(o.vertical_separation_m for o in carried),
    )
    bounds = limits.bounds(min(o.clearance_m for o in carried))
    findings = check(sorties, bounds, tuple(sortie.uav for sortie in sorties), options, progress)
    for breach in findings.breaches:
        if breach.bars_flight:
            raise UnsafePathError(f"Paths, {breach.complaint}")
    if mission.fence and mission.fence_margin_m:
        _require_room_for_fences(sorties, limits, mission.fence_margin_m + FENCE_GROWTH_M)
    for breach in findings.breaches:
        progress.warn(breach.complaint)
    if findings.conflicts:
        first = findings.conflicts[0]
        progress.warn(
            f"UAVs come closer than the separation {len(findings.conflicts):,} times: first "
            f"{' and '.join(first.uavs)}, {first.distance_m:.0f} m apart at minute "
            f"{first.time_s / 60:.1f}. Verify shows where. Change their heights or take-off times."
        )


def _require_room_for_fences(sorties: Sequence[Sortie], limits: Limits, needed_m: float) -> None:
    too_close = AirspaceCheck(limits.bounds(needed_m + TOLERANCE_M)).by_no_fly
    wings = [sortie for sortie in sorties if sortie.uav.turn_radius_m]
    for flown in chain(map(Trajectory.of, sorties), map(Trajectory.uncut, wings)):
        for span in spans_where(flown.points, too_close)[:1]:
            passing_m = limits.no_fly.distance(shapely.linestrings(stretch(flown.points, *span)))
            fault = (
                f"passes {passing_m:.1f} m from a no-fly zone, close enough to trip its fence. "
                f"Plan with a CLEARANCE above {needed_m:g} m, or lower FENCE_MARGIN."
            )
            raise UnsafePathError(f"Paths, {Breach.on(flown, tuple(span), '', fault).complaint}")
