"""What a search is planned from, and what its planner believes as the plan grows."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..access.access import Access, UavAccess
from ..environment.environment import Wind
from ..environment.incident import Incident
from ..fleet.errors import UavError
from ..geometry.arrays import Floats
from ..progress import Progress
from ..trajectory.sortie import Sortie
from .looks import NEW_LOOK_S, Sightings
from .particles import Particles

SLOT_S = 30  # UAVs that are ready within the same slot share a spell


@dataclass(frozen=True, eq=False)
class Task:
    incident: Incident
    particles: Particles
    access: Access
    earlier: Sequence[Sortie] = ()  # of the day, after which its UAVs must be ready again

    @property
    def wind(self) -> Wind:
        """Halfway through."""
        job, middle_s = self.access.job, np.array([self.incident.search_s / 2])
        if not job.environment.winds:
            return job.environment.steady_wind
        return Wind.blowing(job.conditions.flying_winds(middle_s, job.fleet[0].above_water_m)[0])

    def access_at(self, uav: int, takeoff_s: int) -> UavAccess:
        """In the spell of a flight that takes off then."""
        own, job = self.access.uavs[uav], self.access.job
        if own.performance.spell.longest_s == math.inf and not own.uav.is_under_way:
            return own
        for access in reversed([self.access, *self._spells.values()]):
            own = access.uavs[uav]
            spell, at_s = own.performance.spell, job.clock.from_s + takeoff_s
            if spell.from_s <= at_s <= spell.until_s - own.performance.battery_s - spell.boat_s:
                return own
        if takeoff_s < min(self.incident.search_s, own.day.until_s):
            from_s = takeoff_s // SLOT_S * SLOT_S
            with suppress(UavError):  # the boat is where no UAV can start
                if from_s and from_s not in self._spells:
                    self._spells[from_s] = self.access.under(job.later(from_s), Progress())
                return self._spells.get(from_s, self.access).uavs[uav]
        return own

    @cached_property
    def _spells(self) -> dict[int, Access]:
        return {}


class Posterior:
    """Each particle's chance of being the object and still unfound, after the passes so far."""

    def __init__(self, task: Task) -> None:
        self._task, self._chance = task, task.incident.detection_pct / 100
        self.weights: Floats = task.particles.weights.copy()
        self._looks = np.zeros(len(task.particles))
        self._seen_s = np.full(len(task.particles), -np.inf)

    def new(self, seen: Sightings) -> Sightings:
        """Those that are another chance."""
        return seen.only(abs(seen.from_s - self._seen_s[seen.indexes]) > NEW_LOOK_S)

    def gain(self, seen: Sightings) -> float:
        """What they add before the search ends."""
        in_time = seen.pictured * (seen.from_s < self._task.incident.search_s)
        return float(self._chance * self.weights[seen.indexes] @ in_time)

    def add(self, seen: Sightings) -> None:
        self._count(seen, 1)
        self._seen_s[seen.indexes] = seen.to_s

    def take_back(self, seen: Sightings) -> None:
        self._count(seen, -1)

    def _count(self, seen: Sightings, sign: int) -> None:
        which = seen.indexes
        np.add.at(self._looks, which, sign * seen.pictured)
        missed = (1 - self._chance) ** self._looks[which].round(6)
        self.weights[which] = self._task.particles.weights[which] * missed
