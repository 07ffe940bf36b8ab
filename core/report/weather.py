"""The report's section on a wind and a tide that change."""

from collections.abc import Iterator

import numpy as np

from ..environment.environment import Wind
from .briefing import Briefing
from .markup import Element, note, table, tag

MOST_ROWS, STEPS_MIN = 12, (15, 30, 60, 120, 240)
KNOT_MS = 1852 / 3600


def told(wind: Wind) -> str:
    return f"{wind.speed_ms:.1f} m/s ({wind.speed_ms / KNOT_MS:.0f} kn) from {wind.from_deg:03.0f}°"


def conditions(briefing: Briefing) -> Iterator[Element]:
    job, clock = briefing.plan.job, briefing.clock
    if not (job.changes and job.conditions.forecasts):
        return
    sea, last_s = job.conditions, briefing.flights.finish_s
    step_s = 60 * next((s for s in STEPS_MIN if 60 * s * MOST_ROWS > last_s - clock.from_s), 240)
    times_s = np.arange(clock.before(clock.from_s, step_s), last_s + step_s, step_s) - clock.from_s
    times_s = times_s[np.all([each.covers(times_s) for each in sea.forecasts], axis=0)]
    columns = {"Time": [clock.time(clock.from_s + at_s) for at_s in times_s]}
    for height_m in (10, max(uav.above_water_m for uav in briefing.fleet)) if sea.winds else ():
        winds = map(Wind.blowing, sea.flying_winds(times_s, height_m))
        columns[f"Wind at {height_m:.0f} m"] = list(map(told, winds))
    if sea.tide:
        columns["Tide"] = [f"{level_m:.2f} m" for level_m in sea.tide.series(times_s)[:, 0]]
    yield tag("h2", "Conditions")
    yield table(list(columns), zip(*columns.values(), strict=True))
    yield note("A forecast has no gusts. If the real wind is stronger, land and plan again.")
