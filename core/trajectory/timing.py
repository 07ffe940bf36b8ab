"""A sortie's times, from its lines, its aircraft and the wind."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..airspace.band import Band, Slope, lowest_ground_m
from ..fleet.performance import Performance
from ..options import Options
from .landing import Orbit
from .sortie import PLANNED, RECORDED, Sortie


def timed(sortie: Sortie, options: Options) -> Sortie:
    """The sortie from its take-off on. `uav.turn_radius_m` already allows for the wind."""
    uav, performance = sortie.uav, performance_of(sortie, options)
    times_s = sortie.takeoff_s + performance.times_s(sortie.points)
    paused_s, height_m, first, lines = 0.0, uav.altitude_m, 0, []
    if not sortie.begins_in_the_air:
        height_m = sortie.lines[0].altitude_m
        paused_s = performance.takeoff_s(height_m)
    for line in sortie.lines:
        paused_s += performance.height_change_s(height_m, line.altitude_m)
        lines.append(replace(line, times_s=times_s[first : first + len(line.points)] + paused_s))
        first, height_m = first + len(line.points) - 1, line.altitude_m
    landing_s = float(lines[-1].times_s[-1])
    if sortie.comes_home:
        landing_s += performance.landing_s(height_m) + circuit_s(sortie, options)
    return replace(sortie, lines=tuple(lines), landing_s=landing_s, options=options)


def circuit_s(sortie: Sortie, options: Options) -> float:
    orbit = Orbit.of(sortie)
    return performance_of(sortie, options).duration_s(orbit.path) if orbit else 0.0


def with_settings(sorties: Sequence[Sortie], changes: Mapping[str, Any]) -> list[Sortie]:
    """The sorties with these settings in place of their plan's. Another wind times them again."""
    changed = []
    for sortie in sorties:
        if before := sortie.options:
            sortie = replace(sortie, options=(options := replace(before, **changes)))
            if sortie.clock != RECORDED:
                now_m, before_m = (
                    performance_of(sortie, each).turn_radius_m for each in (options, before)
                )
                radius_m = sortie.uav.turn_radius_m * (now_m / before_m if before_m else 1)
                sortie = timed(
                    replace(sortie, uav=replace(sortie.uav, turn_radius_m=radius_m)), options
                )
        changed.append(sortie)
    return in_sequence(changed)


def in_sequence(sorties: Sequence[Sortie]) -> list[Sortie]:
    """A sortie that has grown longer holds up the later ones of its UAV."""
    ready_s: dict[str, float] = {}
    placed = []
    for sortie in sorties:
        if options := sortie.options if sortie.clock == PLANNED else None:
            late_s = ready_s.get(sortie.uav.name, -np.inf) - sortie.takeoff_s
            sortie = sortie.delayed(late_s) if late_s > 1 else sortie
            ready_s[sortie.uav.name] = sortie.landing_s + 60 * options.battery_change_min
        placed.append(sortie)
    return placed


def performance_of(sortie: Sortie, options: Options) -> Performance:
    """What is past its battery or its wind limit can still be timed."""
    return Performance(replace(sortie.uav, endurance_min=None, max_wind_ms=None), options)


def band_of(sortie: Sortie) -> Band:
    """From its lowest line to its highest. A track is taken at the height that it should have."""
    lines_m = [line.altitude_m for line in sortie.lines]
    heights_m = [sortie.uav.altitude_m] if sortie.clock == RECORDED else lines_m
    slope = Slope.of(performance_of(sortie, sortie.settings))
    return Band(min(heights_m), max(heights_m), slope, lowest_ground_m(sortie.uav))
