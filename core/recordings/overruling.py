"""Of two records of one moment, that which knows the camera decides what was seen."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, Mask
from ..geometry.lines import runs
from ..trajectory.sortie import RECORDED, SURVEY, TRANSIT, Line, Sortie
from .logs import Log


def overruled(records: Sequence[Log]) -> list[Log]:
    """They must be on one clock."""
    knowing = [s for log in records if log.knows_camera and log.beginning for s in log.sorties]
    return [
        log
        if log.knows_camera or not (knowing and log.beginning)
        else replace(log, sorties=[_blinded(sortie, knowing) for sortie in log.sorties])
        for log in records
    ]


def _blinded(sortie: Sortie, knowing: Sequence[Sortie]) -> Sortie:
    told = [
        line
        for other in knowing
        if other.uav.name == sortie.uav.name
        and other.takeoff_s < sortie.landing_s
        and sortie.takeoff_s < other.landing_s
        for line in other.lines
        if not line.silent
    ]
    if not told or sortie.clock != RECORDED:
        return sortie
    return replace(sortie, lines=tuple(part for x in sortie.lines for part in _parts(x, told)))


def _parts(line: Line, told: Sequence[Line]) -> Iterator[Line]:
    """One lens may see while another does not."""
    middles_s = (line.times_s[:-1] + line.times_s[1:]) / 2
    blind = _during(middles_s, told) & ~_during(middles_s, [x for x in told if x.kind == SURVEY])
    for first, last in runs(blind):
        own = slice(first, last + 1)
        heights_m = None if line.heights_m is None else line.heights_m[own]
        part = replace(
            line, points=line.points[own], times_s=line.times_s[own], heights_m=heights_m
        )
        yield replace(part, kind=TRANSIT) if blind[first] else part


def _during(times_s: Floats, lines: Sequence[Line]) -> Mask:
    begun, ended = (np.sort([x.times_s[end] for x in lines]) for end in (0, -1))
    return np.asarray(begun.searchsorted(times_s, "right") > ended.searchsorted(times_s))
