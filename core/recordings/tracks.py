"""Recorded flights as timed lines, told apart into survey and transit by the plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..fleet import Uav
from ..geometry.arrays import Floats, Mask, Points
from ..geometry.lines import headings, legs
from ..trajectory.sortie import SURVEY, Line, Sortie
from .recorder import Fix, Recorder
from .recording import Recording

MOVED_M = 0.5  # less is a receiver's noise
LINE_S = 10.0  # a line has one height, and plays at one speed on the temporal controller
SILENCE_S = 5.0  # after this long without a fix, nobody knows what the UAV saw
SAME_WAY_RAD = np.radians(60)  # wide enough for a wing that rounds a corner
LOWEST_SHARE = 0.9  # of the planned height: below it, the UAV is not surveying yet


def flown_sorties(
    recorder: Recorder,
    planned: Sequence[Sortie],
    from_degrees: Callable[[Points], Points],
    beginning_s: float,
) -> list[Sortie]:
    """One sortie for each flight that went anywhere. Times count from `beginning_s`."""
    lines = [
        line for sortie in planned if sortie.uav.name == recorder.name for line in sortie.lines
    ]
    uav = recorder.uav or Uav(recorder.name, (0.0, 0.0), swath_m=0.0)
    uav = replace(uav, airborne=None, system_id=recorder.system)
    options = planned[0].options if planned else None
    sorties: list[Sortie] = []
    for flight in filter(None, recorder.flights):
        fixes = dict(zip(Fix._fields, np.array(flight).T, strict=True))
        points = from_degrees(np.column_stack([fixes["longitude"], fixes["latitude"]]))
        times_s = fixes["time_s"] - beginning_s
        # Missions count from home, and a barometer knows that height better than GPS the sea's.
        heights_m = (
            fixes["above_home_m"] + uav.elevation_m if recorder.uav else fixes["above_sea_m"]
        )
        if not (kept := _moving(points)):
            continue
        points, heights_m = points[kept], heights_m[kept]
        surveying = _surveying(
            points, np.minimum(heights_m[:-1], heights_m[1:]), lines, uav.swath_m
        )
        recording = Recording(uav, points, heights_m, surveying, times_s[kept])
        sees = recording.sees(SILENCE_S)
        sortie = recording.sortie(len(sorties) + 1, 0, len(kept) - 1, sees, LINE_S)
        sorties.append(
            replace(sortie, takeoff_s=times_s[0], landing_s=times_s[-1], options=options)
        )
    return sorties


def _moving(points: Points) -> list[int]:
    """The fixes that lie apart, from the last over the start, where the climb ends."""
    kept = [0]
    for index, point in enumerate(points.tolist()):
        if np.hypot(*(points[kept[-1]] - point)) >= MOVED_M:
            kept.append(index)
    return [kept[1] - 1, *kept[1:]] if kept[1:] else []


def _surveying(points: Points, heights_m: Floats, planned: list[Line], swath_m: float) -> Mask:
    """The steps whose nearest planned leg, of those with their course and height, is survey."""
    if not planned:
        return np.zeros(len(heights_m), bool)
    counts = [len(line.points) - 1 for line in planned]
    planned_legs = np.concatenate([legs(line.points) for line in planned])
    courses = np.concatenate([headings(line.points) for line in planned])
    altitudes_m = np.repeat([line.altitude_m for line in planned], counts)
    is_survey = np.repeat([line.kind == SURVEY for line in planned], counts)
    middles = shapely.points((points[:-1] + points[1:]) / 2)
    step, leg = shapely.STRtree(planned_legs).query(middles, "dwithin", swath_m / 2)
    fits = np.cos(headings(points)[step] - courses[leg]) >= np.cos(SAME_WAY_RAD)
    fits &= heights_m[step] >= LOWEST_SHARE * altitudes_m[leg]
    step, leg = step[fits], leg[fits]
    aside_m = shapely.distance(middles[step], planned_legs[leg])
    off_m = np.hypot(aside_m, heights_m[step] - altitudes_m[leg])
    nearest_m = np.full((2, len(middles)), np.inf)
    np.minimum.at(nearest_m, (is_survey[leg].astype(int), step), off_m)
    to_transit_m, to_survey_m = nearest_m
    return np.asarray(to_survey_m < to_transit_m)
