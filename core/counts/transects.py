"""Systematic designs, in which all water has the same chance of being sampled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Geometry

from ..airspace.extent import to_survey
from ..environment.environment import towards
from ..errors import InputError
from ..geometry.lines import norms, segments
from ..geometry.polygons import LINES, collect, parts, singles
from ..job.sizes import require_few_lines
from ..options import Options
from ..progress import Progress
from ..site.beach import with_beach
from ..site.lines import SurveyLine
from ..site.site import Site

DESIGNS = ("parallel", "zigzag")
REST = "rest"  # the stratum of the water that no other holds
SPECK = 0.001  # of the water: less than this between strata is no stratum of its own
ENOUGH = 20  # transects, for a variance that can be trusted
SHORTEST_M = 1.0


@dataclass(frozen=True)
class Stratum:
    """What it leaves None is as for the whole."""

    name: str
    shape: Geometry
    spacing_m: float | None = None
    angle_deg: float | None = None


def sampled_water(site: Site, options: Options) -> Geometry:
    """What an estimate is for. Water in a no-fly zone is taken to be like the rest."""
    return to_survey(with_beach(site.area, site.land, options.beach_m), site.land, options)


def stratified(water: Geometry, strata: Sequence[Stratum]) -> list[Stratum]:
    """Each with its own water alone, and one more for what is left. Without strata, just that."""
    found, rest = [], water
    for stratum in strata:
        if own := collect(water & stratum.shape):
            if (own - rest).area > SPECK * own.area:
                raise InputError(
                    f"The stratum {stratum.name} overlaps another. Redraw them, so that each piece "
                    "of water lies in one."
                )
            found.append(replace(stratum, shape=collect(own & rest)))
            rest = collect(rest - own)
    if strata and not found:
        raise InputError("No stratum holds any of the survey area's water. Check their CRS.")
    if found and rest.area > SPECK * water.area and any(each.name == REST for each in found):
        raise InputError(f"“{REST}” names the water that is in no stratum. Rename that stratum.")
    return found + [Stratum(REST if found else "", rest)] * (rest.area > SPECK * water.area)


def draw_transects(
    water: Geometry,
    spacing_m: float,
    angle_deg: float | None = None,
    design: str = DESIGNS[0],
    seed: int = 1,
    strata: Sequence[Stratum] = (),
    land: Geometry | None = None,
    progress: Progress | None = None,
) -> list[SurveyLine]:
    """Numbered across each stratum in turn. Without an angle, they cross the shore of `land`.

    >>> len(draw_transects(box(0, 0, 1000, 500), 100, angle_deg=0))
    10
    """
    if design not in DESIGNS:
        raise InputError(f"DESIGN is “{design}”. Use one of {', '.join(DESIGNS)}.")
    progress, rng, lines = progress or Progress(), np.random.default_rng(seed), list[SurveyLine]()
    for stratum in stratified(water, strata):
        own_m = stratum.spacing_m or spacing_m
        own_deg = angle_deg if stratum.angle_deg is None else stratum.angle_deg
        own_deg = across_the_shore(stratum.shape, land) if own_deg is None else own_deg
        drawn = list(progress.each(_ruled(stratum.shape, own_m, own_deg, design, rng.random())))
        lines += [
            SurveyLine(each, None, str(n), stratum.name)
            for n, each in enumerate(drawn, len(lines) + 1)
        ]
        require_few_lines("The design", len(lines))
        where = f"The stratum {stratum.name}" if stratum.name else "The design"
        progress.note(f"{where}: {len(drawn):,} transects, {own_m:g} m apart, at {own_deg:.0f}°.")
        if len(drawn) < 2:
            raise InputError(
                f"{where} gets {len(drawn)} transect{'s' * (not drawn)} at {own_m:g} m apart, "
                "and an estimate needs at least two. Lower its spacing."
            )
        if len(drawn) < ENOUGH:
            progress.warn(
                f"{where} has {len(drawn)} transects. With under {ENOUGH}, its variance is unsure. "
                "Lower the spacing if you can, but do not try other seeds for handier lines."
            )
    return lines


def across_the_shore(water: Geometry, land: Geometry | None) -> float:
    """The bearing at right angles to most of its shore or, with none, to its longest extent."""
    scale_m = water.area**0.5 / 20  # coves and rocks say nothing of the way to deep water
    shores = singles(shapely.boundary(parts(land)) if land else [], LINES)
    shores = singles(shapely.intersection(shores, water.envelope.buffer(1)), LINES)
    shores = shores[shapely.dwithin(shores, water, 1)]
    if len(shores):
        shores = singles(
            shapely.line_merge(shapely.multilinestrings(shores) & water.buffer(1, quad_segs=1)),
            LINES,
        )
    if shapely.length(shores).sum() < 4 * scale_m:
        shores = singles(water.minimum_rotated_rectangle.exterior)
    points, line = shapely.get_coordinates(
        shapely.simplify(shores, scale_m, preserve_topology=False), return_index=True
    )
    legs = np.diff(points, axis=0)[np.diff(line) == 0]
    # A direction and its opposite are the same, so the angles are doubled.
    mean = (norms(legs) * np.exp(2j * np.arctan2(*legs.T))).sum()
    return float((np.degrees(np.angle(mean)) / 2 + 90).round(1) % 180)


def _ruled(
    water: Geometry, spacing_m: float, angle_deg: float, design: str, chance: float
) -> Iterator[Geometry]:
    if not spacing_m > 0:
        raise InputError(f"SPACING is {spacing_m:g}. Give the metres between two transects.")
    axes = np.array([towards(angle_deg + 90), towards(angle_deg)])
    corners = shapely.get_coordinates(water.convex_hull) @ axes.T
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    require_few_lines("The design", int((right - left) / spacing_m))
    # A zigzag comes back to the same side after two spacings.
    first_m = left - 2 * spacing_m * chance
    across_m = first_m + spacing_m * np.arange((right - first_m) // spacing_m + 2)
    sides = np.array([bottom, top])[np.arange(len(across_m)) % 2]
    starts = np.column_stack([across_m, sides])[:-1]
    ends = np.column_stack([across_m[1:] if design == "zigzag" else across_m[:-1], sides[1:]])
    for line in segments(starts @ axes, ends @ axes):
        pieces = singles(line & water, LINES)
        if len(pieces := pieces[shapely.length(pieces) > SHORTEST_M]):
            yield shapely.multilinestrings(pieces)
