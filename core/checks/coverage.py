"""What flights see, allowing for their heights, their jitter and single pictures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ..fleet.sensor import Sensor
from ..fleet.uav import Uav
from ..geometry.arrays import Floats, Mask
from ..geometry.lines import headings, leg_lengths, runs, simplify
from ..geometry.polygons import collect
from ..progress import Progress
from ..threads import side_by_side
from ..trajectory.sortie import RECORDED, Sortie
from ..trajectory.swath import sight_lines, swept
from ..trajectory.trajectory import Trajectory

HEIGHT_STEP = 0.05  # heights are rounded down to this part of the planned one…
HEIGHT_SLACK = 0.02  # …after adding this part, which an altimeter cannot tell
FIX_STEP_S = 2.0  # receivers log at least this often
JITTER_M = 5.0  # of a receiver, which would swing a tilted camera from side to side
STEADY_OF_SWATH = 0.002  # fixes this near a straight line add nothing to it
CONTINUOUS = 0.05  # pictures closer together than this part of a swath leave nothing between them
LINES_PER_CHECK = 500  # swept between two looks at Cancel
UNITED_AT_ONCE = 32  # likewise


@dataclass(frozen=True, eq=False)
class Sighting:
    """Whether water or not."""

    swaths: Geometry  # all that the survey lines pass over
    seen: Geometry  # the same, without what falls between two pictures


@dataclass(frozen=True, eq=False)
class _View:
    """The steps of a flight that survey at one height, and its sensor as it sees from there."""

    flown: Trajectory
    survey: Mask
    sensor: Sensor


def water_seen(sorties: Sequence[Sortie], progress: Progress) -> Geometry:
    """All that the sorties' survey lines see, whether water or not."""
    return sighting([Trajectory.of(sortie) for sortie in sorties], progress).seen


def sighting(flights: Sequence[Trajectory], progress: Progress) -> Sighting:
    views = [view for flown in progress.each(flights) for view in _by_height(flown)]
    found = side_by_side(_sighting, views, progress.step("", 0, 0.8))
    swaths = _union([view.swaths for view in found], progress)
    if all(view.seen is view.swaths for view in found):
        return Sighting(swaths, swaths)
    return Sighting(swaths, _union([view.seen for view in found], progress))


def height_share(altitudes_m: Floats, uav: Uav) -> Floats:
    """As parts of the planned height above the water. More matters only to a tilted camera."""
    shares = (altitudes_m - uav.surface_m) / uav.height_m
    steps = np.floor((shares + HEIGHT_SLACK) / HEIGHT_STEP)
    return np.asarray(np.clip(steps * HEIGHT_STEP, 0, np.inf if uav.sensor.is_tilted else 1))


def are_fixes(times_s: Floats) -> bool:
    """Whether points follow each other as a receiver's fixes do, and not as waypoints."""
    return len(times_s) > 2 and bool(np.median(np.diff(times_s)) <= FIX_STEP_S)


def _by_height(flown: Trajectory) -> Iterator[_View]:
    uav, lowest_m = flown.sortie.uav, np.minimum(flown.heights_m[:-1], flown.heights_m[1:])
    shares = flown.survey * height_share(lowest_m, uav)
    for share in np.unique(shares[shares > 0]).tolist():
        yield _View(flown, shares == share, uav.sensor.at_height(share))


def _sighting(view: _View, progress: Progress) -> Sighting:
    sensor = view.sensor
    lines = (
        _steadied(view)
        if _is_jittery(view.flown)
        else sight_lines(view.flown.points, view.survey, sensor)
    )
    swaths = _union(
        [swept(batch, sensor.swath_m) for batch in _batches(lines, LINES_PER_CHECK, progress)],
        progress,
    )
    stamps = _stamps(view) if sensor.sample_hz else None
    # A picture's corners reach beyond the swath, but no plan counts on them.
    return Sighting(
        swaths, swaths if stamps is None else collect(swaths & _union(stamps, progress))
    )


def _is_jittery(flown: Trajectory) -> bool:
    """Whether its points are a receiver's fixes, also in a layer that does not say so."""
    sortie = flown.sortie
    if sortie.clock == RECORDED or sortie.options or sortie.uav.turn_radius_m:
        return sortie.clock == RECORDED
    return are_fixes(np.unique(flown.times_s))


def _steadied(view: _View) -> list[Geometry]:
    """The sight lines of a recording without its jitter."""
    sensor, lines = view.sensor, []
    tolerance_m = JITTER_M if sensor.is_tilted else STEADY_OF_SWATH * sensor.swath_m
    for first, last in runs(view.survey):
        if view.survey[first]:
            points = simplify(view.flown.points[first : last + 1], tolerance_m)
            lines += sight_lines(points, np.ones(len(points) - 1, bool), sensor)
    return lines


def _stamps(view: _View) -> list[Geometry] | None:
    """The footprint at each tick of the sensor's clock (the paper's Figure 18).

    None if the pictures follow each other too closely to leave anything out.
    """
    flown, sensor = view.flown, view.sensor
    lengths_m, spans_s = leg_lengths(flown.points), np.diff(flown.times_s)
    moving = view.survey & (lengths_m > 0)
    top_ms = (lengths_m[moving] / np.maximum(spans_s[moving], 1e-3)).max(initial=0)
    if not sensor.sample_hz or top_ms / sensor.sample_hz <= CONTINUOUS * sensor.swath_m:
        return None
    first, last = flown.times_s[[0, -1]] * sensor.sample_hz
    times_s = np.arange(np.ceil(first), last) / sensor.sample_hz
    step = np.searchsorted(flown.times_s[1:-1], times_s, "right")
    times_s, step = times_s[moving[step]], step[moving[step]]
    bearings_deg = 90 - np.degrees(headings(flown.points)[step])
    return list(sensor.footprint.stamped(flown.at(times_s)[0], bearings_deg))


def _union(shapes: Sequence[Geometry], progress: Progress) -> Geometry:
    while len(shapes) > 1:
        shapes = [shapely.union_all(batch) for batch in _batches(shapes, UNITED_AT_ONCE, progress)]
    return collect(list(shapes))


def _batches(
    shapes: Sequence[Geometry], size: int, progress: Progress
) -> Iterator[Sequence[Geometry]]:
    return (shapes[first : first + size] for first in progress.each(range(0, len(shapes), size)))
