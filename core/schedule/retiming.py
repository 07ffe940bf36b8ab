"""Sorties that were planned before, after an edit or in another wind."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from ..environment.environment import Environment
from ..fleet.performance import flyable
from ..geometry.lines import norms
from ..job.job import Job
from ..job.spells import winds_between
from ..options import Options
from ..trajectory.sortie import PLANNED, RECORDED, Sortie
from ..trajectory.timing import timed
from .rules import Landing, battery_change
from .sorties import slowest_wind


def with_settings(sorties: Sequence[Sortie], changes: Mapping[str, Any]) -> list[Sortie]:
    """With these settings in place of their plan's. Another wind times them again."""
    return in_sequence(
        [_with_options(s, replace(s.options, **changes)) if s.options else s for s in sorties]
    )


def in_forecast(
    sorties: Sequence[Sortie], environment: Environment, zero: datetime | None
) -> list[Sortie]:
    """Each in the worst wind of its time, if that changes. `zero` is the moment of second 0."""
    if not environment.winds:
        return list(sorties)
    conditions = replace(environment, currents=None, tide=None).since(zero)

    def in_its_wind(sortie: Sortie) -> Sortie:
        for forecast in conditions.winds:
            forecast.require(sortie.takeoff_s, sortie.landing_s)
        winds = winds_between(conditions, sortie.uav, sortie.takeoff_s, sortie.landing_s)
        wind = max(winds, key=lambda each: each.speed_ms)
        if wind.speed_ms <= (sortie.uav.max_wind_ms or math.inf) and wind == flyable(
            wind, sortie.uav
        ):
            wind = slowest_wind(sortie.performance, sortie.points, winds)
        return _with_options(sortie, wind.stated_in(sortie.settings))

    return in_sequence([in_its_wind(s) if s.clock == PLANNED else s for s in sorties])


def outblown_s(sortie: Sortie, job: Job, within_s: float) -> float:
    """The take-off after which the wind would take half its reserve, if that is so soon."""
    uav, performance, zero_s = sortie.uav, sortie.performance, job.clock.from_s
    if not (job.environment.winds and uav.endurance_min):
        return math.inf
    until_s = min(sortie.landing_s + within_s, zero_s + job.hours_s(uav)[1])
    landings_s, legs = np.arange(sortie.landing_s, until_s, 60.0), np.diff(sortie.points, axis=0)
    winds_ms = job.conditions.flying_winds(landings_s - zero_s, uav.above_water_m)
    courses = legs / norms(legs).clip(1e-9)[:, None]
    legs_s = norms(legs) / uav.aircraft.ground_speeds_ms(courses, winds_ms[:, None])
    taken_s = sortie.duration_s + legs_s.sum(axis=1) - performance.leg_times_s(legs).sum()
    most_s = 60 * uav.endurance_min * (1 - job.options.reserve_pct / 200)
    return max(
        float((landings_s - 60 - most_s)[taken_s > most_s].min(initial=np.inf)), sortie.takeoff_s
    )


def _with_options(sortie: Sortie, options: Options) -> Sortie:
    changed = replace(sortie, options=options)
    if changed.wind == sortie.wind or sortie.clock == RECORDED:
        return changed
    # Its radius is that over the ground in the old wind.
    widening = (changed.performance.downwind_ms / sortie.performance.downwind_ms) ** 2
    uav = replace(sortie.uav, turn_radius_m=sortie.uav.turn_radius_m * widening)
    return timed(replace(changed, uav=uav))


def in_sequence(sorties: Sequence[Sortie]) -> list[Sortie]:
    """A sortie that has grown longer holds up the later ones of its UAV."""
    landings: dict[str, Landing] = {}
    placed = []
    for sortie in sorties:
        if sortie.options and sortie.clock == PLANNED:
            late_s = battery_change(sortie.performance, landings) - sortie.takeoff_s
            sortie = sortie.delayed(late_s) if late_s > 1 else sortie
            landings[sortie.uav.name] = Landing(sortie.uav, sortie.landing_s)
        placed.append(sortie)
    return placed
