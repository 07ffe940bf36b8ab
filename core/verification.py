"""Measuring any flights, planned, edited or flown, against the site."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from .airspace.region import Region, Site, build_region
from .checks.aircraft import above_legal_height
from .checks.breach import Breach
from .checks.check import check
from .checks.gaps import NOT_FLOWN, Gap, explained
from .checks.rulings import period_of, rulings, tell_of
from .checks.separation import Conflict
from .fleet import Fleet, Uav
from .fleet.fields import within_view
from .geometry.arrays import Indexes, Shapes
from .geometry.polygons import collect, parts
from .options import DEFAULTS, Options
from .progress import Progress
from .sizes import MAX_START_DISTANCE_M
from .trajectory.sortie import DRAWN, Sortie


@dataclass(frozen=True, eq=False)
class Verdict:
    region: Region
    sorties: Sequence[Sortie]
    homes: Fleet
    unseen: Geometry
    breaches: tuple[Breach, ...]
    conflicts: tuple[Conflict, ...] = ()

    @property
    def coverage_pct(self) -> float:
        return float(100 * (1 - self.unseen.area / self.region.water.area))

    @property
    def breach_m(self) -> float:
        return float(sum(breach.shape.length for breach in self.breaches))

    @cached_property
    def seen(self) -> Geometry:
        return collect(self.region.water - self.unseen)

    @cached_property
    def gaps(self) -> list[Gap]:
        if not self.sorties:
            return [Gap(piece, NOT_FLOWN) for piece in parts(self.unseen)]
        reach_m = max(sortie.uav.swath_m for sortie in self.sorties) / 2
        bodies = parts(self.region.airspace)
        # Only the reasons depend on this edge, so a coarse one will do.
        coarse = shapely.simplify(
            bodies[self._reached(bodies)], reach_m / 20, preserve_topology=False
        )
        in_sight = shapely.union_all(shapely.buffer(parts(coarse), reach_m, quad_segs=4))
        return list(explained(self.unseen, self.region.airspace, in_sight, (), NOT_FLOWN))

    def _reached(self, bodies: Shapes) -> Indexes:
        """The bodies of airspace that were flown in, or that lie nearest to a start."""
        tree = shapely.STRtree(bodies)
        flown = tree.query([shapely.LineString(s.points) for s in self.sorties], "intersects")[1]
        starts = shapely.points(np.reshape([uav.start for uav in self.homes], (-1, 2)))
        return np.union1d(flown, tree.query_nearest(starts)[1])


def verify(
    site: Site,
    sorties: Iterable[Sortie],
    fleet: Iterable[Uav] = (),
    options: Options = DEFAULTS,
    progress: Progress | None = None,
) -> Verdict:
    """What the sorties see, and which limits they break. The fleet may be empty.

    >>> sea = box(0, 0, 900, 600)
    >>> sorties = plan(Site(sea), [Uav("a", (50, 50), 100)]).flights.sorties
    >>> verify(Site(sea, no_fly=box(400, 0, 500, 600)), sorties).breaches[0].reason
    'over a no-fly zone'
    """
    progress = progress or Progress()
    sorties = [replace(sortie, uav=within_view(sortie.uav, progress)) for sortie in sorties]
    homes = homes_of(sorties, tuple(fleet), site.area)
    region = build_region(site, options, [*homes, *(s.uav for s in sorties)], period_of(sorties))
    findings = check(sorties, region.bounds, homes, options, progress.step("Checking", 0.1, 1))
    tell_of(rulings(sorties, region.bounds), progress)
    for text in above_legal_height(sorties, options):
        progress.warn(text)
    reasons = Counter(breach.reason for breach in findings.breaches)
    for reason, count in reasons.items():
        first = next(breach for breach in findings.breaches if breach.reason == reason)
        progress.warn(
            f"Breaches {reason}: {count:,}. The breaches layer shows where. The first is "
            f"{first.complaint}"
        )
    if findings.conflicts:
        progress.warn(
            f"UAVs come closer than the separation {len(findings.conflicts):,} times. The "
            "conflicts layer shows where."
        )
    if len({s.uav.name for s in sorties}) > 1 and any(s.clock == DRAWN for s in sorties):
        progress.warn("Lines without times are not checked for separation.")
    return Verdict(region, sorties, homes, findings.unseen, findings.breaches, findings.conflicts)


def homes_of(sorties: Sequence[Sortie], fleet: Fleet, area: Geometry) -> Fleet:
    """The UAVs whose starts are known: those of the fleet, or else those that fly a round trip."""
    homes = {uav.name: uav for uav in fleet}
    for sortie in sorties:
        uav, points = sortie.uav, sortie.points
        if area.distance(shapely.Point(points[0])) > MAX_START_DISTANCE_M:
            continue
        if uav.airborne:
            homes[uav.name] = replace(homes.get(uav.name, uav), airborne=uav.airborne)
        elif not fleet and math.dist(points[0], points[-1]) < uav.swath_m / 2:
            homes.setdefault(uav.name, uav)
    return tuple(homes.values())
