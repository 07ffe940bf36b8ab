"""The same survey again: an earlier plan's lines, and what has had to differ."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from ..errors import InputError
from ..fleet.uav import Uav
from ..geometry.arrays import Shapes
from ..geometry.polygons import LINES, singles
from ..site.lines import SurveyLine
from ..trajectory.sortie import SURVEY, Sortie
from ..trajectory.swath import sight_lines

SAME_M = 2.0  # no aircraft keeps nearer to a line
ROUNDING = 0.002  # of the lines: what their ends and borders lose


class Difference(NamedTuple):
    subject: str
    earlier: str
    now: str


def lines_again(sorties: Sequence[Sortie], given: Sequence[SurveyLine]) -> tuple[SurveyLine, ...]:
    """Each at the height that it was flown at. Transects keep their names, and stay whole."""
    if not (flown := _seen_from(sorties)):
        raise InputError("The earlier paths have no survey line. Choose all the paths of a plan.")
    if not (given and given[0].width_m):
        return tuple(
            SurveyLine(piece, altitude_m=at_m) for at_m, own in flown.items() for piece in own
        )
    (usual_m, _), *others = sorted(flown.items(), key=lambda pair: -shapely.length(pair[1]).sum())
    rest, lines = np.array([line.shape for line in given]), []
    for height_m, own in others:
        beside = _beside(own, cap_style="flat")
        lines += _named(given, shapely.intersection(rest, beside), height_m)
        rest = shapely.difference(rest, beside)
    order = {line.transect: place for place, line in enumerate(given)}
    return tuple(sorted(lines + _named(given, rest, usual_m), key=lambda x: order[x.transect]))


def differences(earlier: Sequence[Sortie], now: Sequence[Sortie]) -> Iterator[Difference]:
    """Of the lines, their heights and the UAVs."""
    before, after = _seen_from(earlier), _seen_from(now)
    whole_m = sum(shapely.length(own).sum() for own in before.values())
    near = {height_m: _beside(own) for height_m, own in after.items()}
    for height_m, rest in before.items():
        for other_m in sorted(near, key=lambda each: abs(each - height_m)):
            length_m, rest = shapely.length(rest).sum(), shapely.difference(rest, near[other_m])
            length_m -= shapely.length(rest).sum()
            if abs(other_m - height_m) > 0.5 and length_m > ROUNDING * whole_m:
                yield Difference(
                    f"The height of {length_m / 1000:,.2f} km of lines",
                    f"{height_m:g} m",
                    f"{other_m:g} m",
                )
        if (left_m := shapely.length(rest).sum()) > ROUNDING * whole_m:
            yield Difference(
                f"{left_m / 1000:,.2f} km of the lines at {height_m:g} m", "flown", "not flown"
            )
    olds, news = ({each.uav.name: _figures(each.uav) for each in own} for own in (earlier, now))
    for name in {**olds, **news}:
        if name not in news:
            yield Difference(name, "flew", "does not fly")
            continue
        if name not in olds:
            yield Difference(name, "did not fly", "flies")
        like = olds.get(name) or min(
            olds.values(), key=lambda old: len(old.items() - news[name].items())
        )
        for what in (each for each in like if like[each] != news[name][each]):
            yield Difference(f"{name}: {what}", like[what], news[name][what])


def _seen_from(sorties: Sequence[Sortie]) -> dict[float, Shapes]:
    """The middles of the swaths, by the UAV's height. A tilted camera's lie beside its path."""
    found: dict[float, list[Geometry]] = defaultdict(list)
    for sortie in sorties:
        sensor = sortie.uav.sensor
        for line in (each for each in sortie.lines if each.kind == SURVEY and each.length_m):
            every = np.ones(len(line.points) - 1, bool)
            own = (
                sight_lines(line.points, every, sensor)
                if sensor.is_tilted
                else [shapely.linestrings(line.points)]
            )
            found[sortie.uav.altitude_m] += own
    return {height_m: np.array(own) for height_m, own in found.items()}


def _beside(lines: Shapes, cap_style: str = "round") -> Geometry:
    return shapely.union_all(shapely.buffer(lines, SAME_M, quad_segs=1, cap_style=cap_style))


def _named(given: Sequence[SurveyLine], shapes: Shapes, height_m: float) -> list[SurveyLine]:
    return [
        replace(line, shape=shapely.multilinestrings(singles(shape, LINES)), altitude_m=height_m)
        for line, shape in zip(given, shapes, strict=True)
        if shape.length
    ]


def _figures(uav: Uav) -> dict[str, str]:
    """What bears on a count."""
    camera = uav.camera
    return {
        "aircraft": " ".join(filter(None, (uav.model or uav.vehicle, uav.lens))),
        "speed": f"{uav.speed_ms:.3g} m/s",
        "swath": f"{math.floor(uav.swath_m)} m",
        "view": f"{camera.hfov_deg:.0f}° × {camera.vfov_deg:.0f}°" if camera else "not stated",
        "gimbal": f"pitch {camera.pitch_deg:g}°, roll {camera.roll_deg:g}°, yaw {camera.yaw_deg:g}°"
        if camera
        else "not stated",
        "pixels across": f"{camera.pixels_across:g}"
        if camera and camera.pixels_across
        else "not stated",
    }
