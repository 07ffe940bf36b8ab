"""Closing gaps with straight passes, for fixed-wing aircraft and tilted cameras."""

from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from ...access.turns.endpoint import Endpoint, entry_of, exit_of
from ...access.turns.vehicle import Vehicle
from ...geometry.arrays import Points
from ...geometry.lines import headings, left_of, length, norms, stretch, turns, unit
from ...geometry.polygons import edges, near
from ...progress import Progress
from ...threads import meanwhile
from ...trajectory.path import Path
from ..lanes import directions, lanes
from ..ordering.connectors import connector_up
from ..ordering.tour import improve
from ..water import Water
from .find import Gaps, unseen_after, view_from, worth_closing

RIMS_OF_SWATH = (0.03, 0.03, 0.02, 0.02)  # one for each round: thinner gaps are slivers from turns
SWING_OF_SWATH = 0.1  # a corner that swings the view farther than this is flown as two passes
ENOUGH = 0.85  # of a gap: no other heading is tried
# A pass must see this part of what as many metres of lane would, per per cent that may stay unseen.
LEAST_WORTH = 0.04
SLOTS_TRIED = 4  # the nearest places in the order; pricing a connector takes a Dubins search
View = Callable[[Points], Geometry]


def aim(line: Points, vehicle: Vehicle) -> list[Points]:
    """The passes to fly, in this direction, for the middle of the swath to follow a line."""
    if not vehicle.sensor.is_tilted:
        return vehicle.fit(line)
    swings_m = np.hypot(*vehicle.sensor.look_m) * np.abs(turns(line)) / 2
    breaks = 1 + np.flatnonzero(swings_m > SWING_OF_SWATH * vehicle.swath_m)
    passes = []
    for first, last in pairwise([0, *breaks, len(line) - 1]):
        piece = line[first : last + 1]
        shifts = vehicle.sensor.look_offsets(headings(piece))
        shifts = np.vstack([shifts[:1], (shifts[:-1] + shifts[1:]) / 2, shifts[-1:]])
        passes += vehicle.fit(piece - shifts)
    return passes


def add_passes(
    passes: list[Points],
    water: Water,
    entry: Endpoint,
    exit: Endpoint,
    vehicle: Vehicle,
    progress: Progress,
) -> Path:
    least_worth = LEAST_WORTH * water.spare_pct
    least_m2 = least_worth * vehicle.swath_m * _cost_m([np.zeros((2, 2))], vehicle)
    # What is left often stays as it was.
    best_passes = cache(partial(_best_passes, vehicle=vehicle, progress=progress))
    passes, view = in_pieces(passes, vehicle), remembering_views(vehicle)
    path = connector_up(passes, entry, exit, vehicle, progress)
    for round_, rim in enumerate(RIMS_OF_SWATH):
        progress.report(0.4 + 0.5 * round_ / len(RIMS_OF_SWATH))
        unseen = unseen_after(path, water.shape, vehicle)
        gaps = Gaps.of(unseen, rim * vehicle.swath_m, vehicle.swath_m)
        offers = [
            best_passes(core) if area_m2 > least_m2 else (0.0, [])
            for core, area_m2 in zip(gaps.cores, gaps.areas_m2, strict=True)
        ]
        seen_m2 = gaps.areas_m2 * [part for part, _ in offers]
        costs_m = np.array([_cost_m(lines, vehicle) for _, lines in offers])
        costs_m[seen_m2 <= least_worth * vehicle.swath_m * costs_m] = np.inf
        chosen = worth_closing(
            seen_m2 + 1e-9, costs_m, unseen.area - water.spare_m2, vehicle.swath_m
        )
        if not len(chosen):
            break
        for pass_ in (pass_ for index in chosen for pass_ in offers[index][1]):
            _insert(pass_, passes, exit.point, vehicle)
        if not vehicle.sensor.is_tilted:
            passes = improve(passes, entry.point, exit.point, vehicle, progress)
        passes = pruned(passes, least_worth, view, water.shape, vehicle, progress)
        path = connector_up(passes, entry, exit, vehicle, progress)
    return path


def in_pieces(passes: list[Points], vehicle: Vehicle) -> list[Points]:
    """Bent passes cut at short intervals, so that others can be flown between the pieces."""
    pieces = []
    for pass_ in passes:
        total_m, step_m = length(pass_), vehicle.connector_m
        if len(pass_) == 2 or total_m < 2 * step_m:
            pieces.append(pass_)
            continue
        cuts_m = vehicle.pauses_m(pass_, step_m)
        cuts_m = cuts_m[(cuts_m > step_m / 2) & (cuts_m < total_m - step_m / 2)]
        pieces += [stretch(pass_, *ends_m) for ends_m in pairwise([0, *cuts_m, total_m])]
    return pieces


def _cost_m(passes: list[Points], vehicle: Vehicle) -> float:
    return sum(length(pass_) + vehicle.connector_m / 3 for pass_ in passes) or 1.0


def _best_passes(gap: Geometry, vehicle: Vehicle, progress: Progress) -> tuple[float, list[Points]]:
    """The passes that see most of a gap, and what part of it they see."""
    progress.check()
    sides, best = edges(gap), (0.0, list[Points]())
    angles = directions(gap)[[0, -1, -4, -7, -10]]
    if vehicle.sensor.is_tilted:
        angles = np.column_stack([angles, angles + np.pi]).ravel()
    lanes_at = cache(lambda angle: lanes(sides, angle, vehicle).lines)
    for aside in (0.0, 0.35, -0.35):  # by the shore, only a pass that stands off has room
        for angle in angles:
            shift = aside * vehicle.swath_m * left_of(unit(angle))
            lines = lanes_at(angle) + shift
            passes = [pass_ for line in lines for pass_ in aim(_drawn_out(line, vehicle), vehicle)]
            part = (gap & view_from(passes, vehicle)).area / gap.area if passes else 0.0
            if part > best[0] + 0.05:
                best = part, passes
            if part > ENOUGH:
                return best
    return best


def _drawn_out(line: Points, vehicle: Vehicle) -> Points:
    """A little longer, so that even a pass over a speck has a length to be trimmed from."""
    extra = (line[1] - line[0]) / length(line) * vehicle.swath_m / 8
    return np.array([line[0] - extra, line[1] + extra])


def _insert(pass_: Points, passes: list[Points], end: Points, vehicle: Vehicle) -> None:
    """Cheapest insertion: before one of the other passes, or after the last."""
    if not passes:
        passes.append(pass_)
        return
    exits = np.array([line[-1] for line in passes])
    entries = np.array([*(line[0] for line in passes[1:]), end])
    least_m = norms(exits - pass_[0]) + norms(entries - pass_[-1]) - norms(exits - entries)

    def added_m(choice: tuple[int, Points]) -> float:
        at, line = choice
        there_m = vehicle.connector_cost_m(exit_of(passes[at]), entry_of(line))
        if at + 1 == len(passes):
            return there_m + float(norms(entries[at] - line[-1]) - norms(entries[at] - exits[at]))
        onward = entry_of(passes[at + 1])
        back_m = vehicle.connector_cost_m(exit_of(line), onward)
        return there_m + back_m - vehicle.connector_cost_m(exit_of(passes[at]), onward)

    lines = [pass_] if vehicle.sensor.is_tilted else [pass_, pass_[::-1]]
    slots = np.argsort(least_m, kind="stable")[:SLOTS_TRIED].tolist()
    at, line = min(((at, line) for at in slots for line in lines), key=added_m)
    passes.insert(at + 1, line)


def remembering_views(vehicle: Vehicle) -> View:
    """What a line sees. Most lines come up again in every round of pruning."""
    view = cache(lambda raw: view_from([np.frombuffer(raw).reshape(-1, 2)], vehicle))
    return lambda line: view(line.astype(float).tobytes())


def pruned(
    passes: list[Points],
    least_worth: float,
    view: View,
    water: Geometry,
    vehicle: Vehicle,
    progress: Progress,
) -> list[Points]:
    """Without each short pass that, with its turns, alone sees less than this part of a lane."""
    passes = list(passes)
    connectors = [_connector(*pair, vehicle) for pair in pairwise(passes)]
    # Each pass's view, and after it the view of the connector that follows.
    views = np.full(2 * len(passes), None, object)
    views[::2] = [view(pass_) for pass_ in passes]
    views[1:-1:2] = [_connector_view(connector, view, vehicle) for connector in connectors]
    kept = list(range(len(passes)))
    for at in sorted(kept[1:-1], key=lambda at: length(passes[at])):
        progress.check()
        if length(passes[at]) > vehicle.connector_m:
            break
        before, after = (kept[kept.index(at) + step] for step in (-1, 1))
        into, onward = connectors[before], connectors[at]
        direct = _connector(passes[before], passes[after], vehicle)
        if into is None or onward is None or direct is None:
            continue
        saved_m = length(into) + length(passes[at]) + length(onward) - length(direct)
        if saved_m < vehicle.swath_m / 2:
            continue
        own, instead = [2 * before + 1, 2 * at, 2 * at + 1], _connector_view(direct, view, vehicle)
        others, least_m2 = (
            [*np.delete(views, own), instead],
            least_worth * vehicle.swath_m * saved_m,
        )
        if _sees_less(least_m2, shapely.union_all(views[own]), others, water):
            kept.remove(at)
            connectors[before], views[own] = direct, [instead, None, None]
    return [passes[at] for at in kept]


def _connector(pass_: Points, following: Points, vehicle: Vehicle) -> Points | None:
    return vehicle.connector(exit_of(pass_), entry_of(following))


def _connector_view(connector: Points | None, view: View, vehicle: Vehicle) -> Geometry | None:
    return (
        view(connector)
        if connector is not None and length(connector) > 1 and vehicle.surveys(connector)
        else None
    )


@meanwhile()
def _sees_less(
    least_m2: float, view: Geometry, others: list[Geometry | None], water: Geometry
) -> bool:
    """Than this much water that the others do not."""
    rest, met = (
        view & near(water, view, 1),
        np.array(others, object)[shapely.intersects(view, others)],
    )
    for other in met[np.argsort(-shapely.area(met), kind="stable")]:
        if rest.area < least_m2:
            break
        rest -= other
    return bool(rest.area < least_m2)
