"""The fleet at work: what each UAV can see, and the flights with which it covers its zone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from ..access import Access
from ..arrays import Floats
from ..gaps import OUT_OF_RANGE, TOO_NARROW, UNALLOCATED
from ..options import Options
from ..parallel import side_by_side
from ..partition.problem import Zones
from ..paths import PATTERNS
from ..paths.job import Job
from ..paths.pilot import CopterPilot, Pilot
from ..paths.quickest import TRACKS_TRIED
from ..paths.targets import within_sight, zone_targets
from ..paths.track import Track
from ..paths.wings import WingPilot
from ..polygons import collect, near
from ..progress import Progress
from .batteries import flights, flying_s
from .pace import Pace
from .reach import within_battery


@dataclass(frozen=True, eq=False)
class Work:
    """For each UAV, the water that it was to see and its flights."""

    targets: list[Geometry]
    flights: list[list[Track]]
    effort: int  # the waypoints that were routed with passes, which is the slow way


@dataclass(frozen=True, eq=False)
class Crew:
    access: Access
    options: Options
    progress: Progress
    unseen: Geometry | None = None  # in a replan, the only water that is left
    _done: dict[Zones, Work] = field(default_factory=dict)  # a trial need not be flown again

    @cached_property
    def paces(self) -> list[Pace]:
        return [Pace(uav, self.options) for uav in self.access.fleet]

    @property
    def basins(self) -> list[Geometry | None]:
        """Where each wing works."""
        return [pilot.basin if isinstance(pilot, WingPilot) else None for pilot in self._pilots]

    def cover(self, zones: Zones, progress: Progress) -> Work:
        if zones not in self._done:
            targets = zone_targets(self.access, zones, progress)
            in_sight = within_sight(targets, self.sights, self.access, progress)
            tasks = list(zip(range(len(zones)), zones, in_sight, strict=True))
            found, efforts = zip(*side_by_side(self._fly, tasks, progress), strict=True)
            self._done[zones] = Work(targets, list(found), sum(efforts))
        return self._done[zones]

    def times_s(self, zones: Zones, progress: Progress) -> Floats:
        """How long each UAV would need for its zone, from first take-off to last landing.

        What copters lose in turns is left out: it is the model's least certain part.
        """
        own_flights = self.cover(zones, progress).flights
        return np.array(
            [
                _pauses_s(own, pace)
                + sum(pace.leg_times_s(np.diff(f.points, axis=0)).sum() for f in own)
                for own, pace in zip(own_flights, self.paces, strict=True)
            ]
        )

    def limits(self, work: Work) -> list[tuple[str, Sequence[Geometry]]]:
        """The reasons for gaps, each with the shapes outside which it holds."""
        found = [
            (OUT_OF_RANGE, self._ranges),
            (TOO_NARROW, self.sights),
            (UNALLOCATED, work.targets),
        ]
        return [(reason, shapes) for reason, shapes in found if all(s is not None for s in shapes)]

    def _fly(
        self, task: tuple[int, Geometry, Geometry], progress: Progress
    ) -> tuple[list[Track], int]:
        index, zone, target = task
        spare_m2 = target.area * (1 - self.options.coverage_goal_pct / 100)
        if self.unseen is not None:
            left = near(self.unseen, target, 1)
            zone, target = collect(zone & left), collect(target & left)
        pace, launch = self.paces[index], self.access.launches[index]
        job = Job(pace, launch, self._pilots[index], zone, target, spare_m2, progress)
        tracks = [Track.join([])] if target.is_empty else PATTERNS[self.options.pattern](job)
        best = min((flights(track, job) for track in tracks), key=lambda own: _total_s(own, pace))
        tried = TRACKS_TRIED if self.options.pattern == "quickest" else 1
        return best, 0 if job.is_nimble else tried * len(tracks[0])

    @cached_property
    def _pilots(self) -> list[Pilot]:
        launches, pilots = self.access.launches, list[Pilot]()
        entries = np.array([launch.way_home[-1] for launch in launches])
        for index, (launch, pace) in enumerate(zip(launches, self.paces, strict=True)):
            self.progress.check()
            if pace.turn_radius_m:
                others = np.delete(entries, index, axis=0)
                others = others[launch.router.holds(others)]
                pilots.append(WingPilot(launch, pace, self.access.region, others, self.progress))
            else:
                pilots.append(CopterPilot(launch, pace))
        return pilots

    @cached_property
    def sights(self) -> list[Geometry | None]:
        """What each UAV can see; None is all the water."""
        return [_both(*limits) for limits in zip(self._ranges, self._rooms, strict=True)]

    @cached_property
    def _ranges(self) -> list[Geometry | None]:
        """What each UAV can see within its radio range and battery; None is no limit."""
        spaces = [
            within_battery(launch, pace, self.progress)
            if pace.uav.endurance_min
            else launch.router.space
            for launch, pace in zip(self.access.launches, self.paces, strict=True)
        ]
        whole_m2 = self.access.flyable.area
        return [
            None if np.isclose(space.area, whole_m2) else _view(space, uav.swath_m)
            for uav, space in zip(self.progress.each(self.access.fleet), spaces, strict=True)
        ]

    @cached_property
    def _rooms(self) -> list[Geometry | None]:
        """What each UAV can see from where it has room to turn."""
        return [
            _view(pilot.roaming_space, uav.swath_m) if isinstance(pilot, WingPilot) else None
            for uav, pilot in zip(self.access.fleet, self._pilots, strict=True)
        ]


def _view(space: Geometry, swath_m: float) -> Geometry:
    return shapely.buffer(space, swath_m / 2, quad_segs=4)


def _both(one: Geometry | None, other: Geometry | None) -> Geometry | None:
    return other if one is None else one if other is None else collect(one & other)


def _total_s(own: list[Track], pace: Pace) -> float:
    return sum(flying_s(flight, pace) for flight in own) + _pauses_s(own, pace)


def _pauses_s(own: list[Track], pace: Pace) -> float:
    """Climbs, descents and battery changes."""
    changes = max(len(own) - 1, 0)
    return len(own) * pace.vertical_s + 60 * pace.options.battery_change_min * changes
