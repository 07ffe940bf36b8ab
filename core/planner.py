"""The engine's steps, and the whole plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely import Geometry

from .access import Access, find_access
from .camera import top_speed_ms
from .checks.breach import Breach
from .checks.check import Findings, check
from .checks.separation import Conflict
from .division import Division, ZoneCells, divide_water, mesh_zones, triangulate
from .errors import UavError, UnsafePathError
from .fleet import Fleet
from .flight.crew import Crew, Work
from .flight.separation import schedule
from .flight.stranded import advice_for, passes_by
from .gaps import BETWEEN_PICTURES, Coverage, Gap
from .mesh import Mesh
from .options import Options
from .partition.problem import Zones
from .polygons import collect, snap
from .progress import Progress
from .region import Site, build_region
from .sortie import Sortie
from .trajectory.landing import poor_glide

__all__ = [
    "Division",
    "Flights",
    "Plan",
    "ZoneCells",
    "divide",
    "fly",
    "mesh_zones",
    "plan",
    "replan",
    "triangulate",
]

COVERAGE_WARNING_PCT = 99.0


@dataclass(frozen=True, eq=False)
class Flights:
    sorties: tuple[Sortie, ...]
    conflicts: tuple[Conflict, ...]
    coverage: Coverage
    breaches: tuple[Breach, ...] = ()  # that a crew may accept; each is also a warning

    @property
    def gaps(self) -> tuple[Gap, ...]:
        return self.coverage.gaps

    @property
    def coverage_pct(self) -> float:
        return self.coverage.pct

    @property
    def length_m(self) -> float:
        return sum(sortie.length_m for sortie in self.sorties)

    @property
    def finish_s(self) -> float:
        return max((sortie.landing_s for sortie in self.sorties), default=0.0)


@dataclass(frozen=True, eq=False)
class Plan:
    access: Access
    options: Options
    division: Division
    flights: Flights


def plan(
    site: Site, fleet: Fleet, options: Options, progress: Progress, unseen: Geometry | None = None
) -> Plan:
    """Divide the water among the fleet, and route every UAV over its zone."""
    progress.step("Finding the airspace")
    access = find_access(build_region(site, options), fleet, options, progress)
    mesh = triangulate(access, options, progress.step("Triangulating", 0.1, 0.15))
    crew = Crew(access, options, progress, unseen)
    division = divide_water(crew, mesh, progress.step("Dividing", 0.15, 0.5))
    flights = _fly(crew, division.zones, progress.step("Routing", 0.5, 1))
    return Plan(access, options, division, flights)


def replan(
    site: Site, fleet: Fleet, unseen: Geometry, options: Options, progress: Progress
) -> Plan:
    """Share only the unseen water, so that all finish together, and bring each UAV home.

    A UAV that cannot take part is left out with a warning, since the others must not wait for it.
    """
    fleet = tuple(replace(uav, share=None, area_m2=None) for uav in fleet)
    stranded = []
    while True:
        try:
            result = plan(site, fleet, options, progress, collect(unseen))
            break
        except UavError as error:
            stranded.append(error.uav)
            fleet = tuple(uav for uav in fleet if uav.name != error.uav.name)
            advice = advice_for(error, site, options)
            if not fleet:
                raise UavError(error.uav, advice) from None
            progress.warn(f"{error.uav.label} gets no path: {advice}")
    flights = result.flights
    passes = [c for uav in stranded for c in passes_by(uav, flights.sorties, options, progress)]
    return replace(result, flights=replace(flights, conflicts=(*flights.conflicts, *passes)))


def divide(access: Access, mesh: Mesh, options: Options, progress: Progress) -> Division:
    return divide_water(Crew(access, options, progress), mesh, progress)


def fly(access: Access, zones: Sequence[Geometry], options: Options, progress: Progress) -> Flights:
    """Cover one zone with each UAV, time the sorties, check them, and measure what they see."""
    return _fly(Crew(access, options, progress), tuple(map(snap, zones)), progress)


def _fly(crew: Crew, zones: Zones, progress: Progress) -> Flights:
    region, fleet = crew.access.region, crew.access.fleet
    work = crew.cover(zones, progress.step("", 0, 0.8))
    sorties = schedule(work.flights, crew.paces, crew.options, progress.step("", 0.8, 0.85))
    bounds = region.bounds
    if crew.unseen is not None:
        bounds = replace(bounds, water=collect(bounds.water & crew.unseen))
    findings = check(sorties, bounds, fleet, crew.options, progress.step("", 0.85, 1))
    for breach in findings.breaches:
        if breach.bars_flight:
            raise UnsafePathError(
                f"The plan fails its last check, so none is returned: {breach.sortie.title} flies "
                f"{breach.shape.length:.1f} m {breach.reason}. This is a fault of the planner. A "
                "slightly different clearance usually avoids it."
            )
    coverage = _coverage(findings, crew, work)
    flights = Flights(tuple(sorties), findings.conflicts, coverage, findings.breaches)
    for text in _warnings(flights, crew):
        progress.warn(text)
    progress.report(1)
    return flights


def _coverage(findings: Findings, crew: Crew, work: Work) -> Coverage:
    limits = crew.limits(work)
    if findings.passed_by is not None:
        limits.append((BETWEEN_PICTURES, [findings.passed_by]))
    return Coverage(crew.access, findings.unseen, limits)


def _warnings(flights: Flights, crew: Crew) -> list[str]:
    texts = []
    if flights.coverage_pct < min(COVERAGE_WARNING_PCT, crew.options.coverage_goal_pct):
        texts.append(_unseen_warning(flights.coverage))
    if flights.conflicts:
        texts.append(
            f"UAVs come closer than the separation {len(flights.conflicts)} times; the conflicts "
            "layer shows where. Give them different altitudes, or allow a longer delay."
        )
    firsts = {(b.sortie.uav.name, b.reason): b.complaint for b in reversed(flights.breaches)}
    texts += reversed(firsts.values())
    for pace in crew.paces:
        uav = pace.uav
        own = [sortie for sortie in flights.sorties if sortie.uav.name == uav.name]
        if not own:
            texts.append(f"{uav.label} does not fly: it has no water that it can reach.")
        if cramped := [s for s in own if not s.circuit and poor_glide(s)]:
            texts.append(
                f"{cramped[0].title}: with no room for a landing circuit, the plane "
                f"{' and '.join(poor_glide(cramped[0]))}. Move the start to open water, or land "
                "it by hand."
            )
        top_ms = top_speed_ms(uav) or np.inf
        if uav.speed_ms <= top_ms < pace.downwind_ms:
            texts.append(
                f"{uav.label}: downwind it is too fast for its sensor, which leaves holes above "
                f"{top_ms:.1f} m/s over the ground. Fly slower or higher, or sample more often."
            )
    return texts


def _unseen_warning(coverage: Coverage) -> str:
    text = (
        f"{100 - coverage.pct:.1f}% of the water stays unseen "
        f"({coverage.unseen.area / 1e6:.3g} km²). The gaps layer shows where and why."
    )
    cut_off_m2 = coverage.access.region.water.area - coverage.access.seeable.area
    if cut_off_m2 > coverage.unseen.area / 2:
        text += " Most is cut off: a margin, a smaller clearance or overflying land may open it."
    return text
