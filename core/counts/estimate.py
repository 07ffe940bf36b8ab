"""Abundance from strip transects, with the variance O2 of Fewster et al. (2009)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.special import stdtrit
from shapely import Geometry

from ..checks.breach import GPS_ERROR_M
from ..errors import InputError
from ..geometry.arrays import Floats
from ..geometry.polygons import LINES, singles
from ..progress import Placed, Progress
from ..site.lines import SurveyLine
from .transects import ENOUGH, SHORTEST_M, Stratum, stratified

LEFT_OUT = (
    "A strip count leaves out animals that are submerged, and those that show but are overlooked, "
    "so it is too low. One animal that is counted in two pictures makes it too high. Water that "
    "was not flown is taken to be like the rest. The interval holds none of this."
)
ROUNDING_M = 0.05  # by which a line's end may lie ashore
MOSTLY_FLOWN = 0.8  # of the lines. With less, the sample may no longer stand for the whole


class NoEstimate(InputError):
    """Too little was flown or seen for one."""


@dataclass(frozen=True)
class Sighting:
    place: tuple[float, float]
    count: int = 1
    label: str = ""  # where the user finds it
    note: str = ""


@dataclass(frozen=True)
class Sample:
    """One transect within one stratum."""

    name: str
    shape: Geometry
    effort_m: float  # the part of its strip that was seen, as a length
    sightings: tuple[tuple[Sighting, float], ...] = ()  # each with its distance from the line

    @property
    def count(self) -> int:
        return sum(sighting.count for sighting, _ in self.sightings)


@dataclass(frozen=True)
class Estimate:
    """Of one stratum or, with `strata`, of all."""

    name: str
    area_m2: float
    samples: tuple[Sample, ...]
    abundance: float
    variance: float
    freedom: float
    strata: tuple["Estimate", ...] = ()
    uncounted: tuple[Sighting, ...] = ()  # in no strip, or in none that was seen

    @property
    def count(self) -> int:
        return sum(sample.count for sample in self.samples)

    @property
    def effort_m(self) -> float:
        return sum(sample.effort_m for sample in self.samples)

    @property
    def density_km2(self) -> float:
        return 1e6 * self.abundance / self.area_m2

    @property
    def cv_pct(self) -> float | None:
        """None where nothing was seen, which tells no variance."""
        return 100 * math.sqrt(self.variance) / self.abundance if self.abundance else None

    @property
    def interval(self) -> tuple[float, float] | None:
        """Of 95%: log-normal, with Student's t."""
        if self.cv_pct is None:
            return None
        spread = math.sqrt(math.log1p((self.cv_pct / 100) ** 2))
        factor = math.exp(float(stdtrit(self.freedom, 0.975)) * spread)
        return self.abundance / factor, self.abundance * factor

    @property
    def rows(self) -> list["Estimate"]:
        """Its strata, if it was given any, and then itself."""
        return [*(each for each in self.strata if each.name), self]

    @property
    def in_words(self) -> str:
        low, high = self.interval or (0, 0)
        return (
            f"{self.count:,} were counted on {self.effort_m / 1000:,.1f} km. That makes "
            f"{self.abundance:,.0f} in all the water, with a 95% interval from {low:,.0f} to "
            f"{high:,.0f}."
        )


def estimate(
    water: Geometry,
    lines: Sequence[SurveyLine],
    sightings: Sequence[Sighting],
    width_m: float,
    strata: Sequence[Stratum] = (),
    seen: Geometry | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """The lines are in their order across the water. `seen` is what the flights really saw.

    >>> sea = box(0, 0, 1000, 500)
    >>> lines = draw_transects(sea, 100, angle_deg=0)
    >>> seals = [Sighting((lines[3].shape.centroid.x, 250), count=4)]
    >>> round(estimate(sea, lines, seals, width_m=20).abundance)
    20
    """
    progress = progress or Progress()
    if not 0 < width_m < math.inf:
        raise InputError(f"STRIP_WIDTH is {width_m:g}. Give the strip's whole width, in metres.")
    if not any(each.count for each in sightings):
        raise NoEstimate(
            "There is no sighting, so there is no estimate and no variance. Check the layer, and "
            "any filter on it. If nothing was seen, report the effort."
        )
    if not strata and len({line.stratum for line in lines}) > 1:
        raise InputError(
            "The lines are of several strata, which are not sampled alike. Give the STRATA that "
            "they were drawn for."
        )
    strata = stratified(water, strata)
    groups = [list(_samples(each.shape, lines, width_m, seen, progress)) for each in strata]
    for stratum, own in zip(strata, groups, strict=True):
        _require_enough(stratum, own, seen is not None, progress)
    groups, uncounted = _with_sightings(groups, sightings, width_m, seen, progress)
    each = tuple(_of(stratum, own, width_m) for stratum, own in zip(strata, groups, strict=True))
    variance = sum(one.variance for one in each)
    # By Satterthwaite.
    freedom = variance**2 / sum(one.variance**2 / one.freedom for one in each) if variance else 1
    _warn_of_effort(each, lines, water, progress)
    return Estimate(
        "",
        sum(one.area_m2 for one in each),
        tuple(sample for one in each for sample in one.samples),
        sum(one.abundance for one in each),
        variance,
        freedom,
        each,
        uncounted,
    )


def rate_variance(counts: Floats, lengths: Floats) -> float:
    """Of the encounter rate. It compares neighbours, so a trend across the area adds little."""
    pairs = lengths[1:] * lengths[:-1] / (lengths[1:] + lengths[:-1])
    squares = ((pairs * np.diff(counts / lengths)) ** 2).sum()
    return float(2 * len(lengths) / (len(lengths) - 1) * squares / lengths.sum() ** 2)


def _of(stratum: Stratum, samples: list[Sample], width_m: float) -> Estimate:
    counts, lengths_m = np.array([(each.count, each.effort_m) for each in samples]).T
    scale = stratum.shape.area / width_m
    abundance = float(scale * counts.sum() / lengths_m.sum())
    variance = scale**2 * rate_variance(counts, lengths_m)
    return Estimate(
        stratum.name, stratum.shape.area, tuple(samples), abundance, variance, len(samples) - 1
    )


def _samples(
    water: Geometry,
    lines: Sequence[SurveyLine],
    width_m: float,
    seen: Geometry | None,
    progress: Progress,
) -> Iterable[Sample]:
    transects, loose = defaultdict(list), shapely.buffer(water, ROUNDING_M, quad_segs=1)
    shapely.prepare(loose)
    for line in lines:
        transects[line.transect].append(line.shape)
    for name, shapes in progress.each(transects.items()):
        shape = shapely.union_all(shapes)  # a piece that is there twice counts once
        shape = (
            shape
            if loose.covers(shape)
            else shapely.multilinestrings(singles(shape & loose, LINES))
        )
        effort_m = shape.length if shape else 0.0
        if seen is not None and effort_m:
            strip = shapely.line_merge(shape).buffer(width_m / 2, cap_style="flat")
            effort_m *= (
                strip & shapely.clip_by_rect(seen, *strip.bounds).buffer(0)
            ).area / strip.area
        if effort_m > SHORTEST_M:
            yield Sample(name, shape, effort_m)


def _require_enough(
    stratum: Stratum, samples: list[Sample], is_flown: bool, progress: Progress
) -> None:
    where = f"The stratum {stratum.name}" if stratum.name else "The survey area"
    if len(samples) < 2:
        count = "only one transect" if samples else "no transect"
        raise NoEstimate(
            f"{where} has {count}{' that was flown' * is_flown}, and a variance needs two. "
            "Check the field transect, which must differ from line to line, and the layers' CRS."
        )
    if len(samples) < ENOUGH:
        progress.warn(
            f"{where} has {len(samples)} transects. With under {ENOUGH}, its CV is unsure."
        )


def _with_sightings(
    groups: list[list[Sample]],
    sightings: Sequence[Sighting],
    width_m: float,
    seen: Geometry | None,
    progress: Progress,
) -> tuple[list[list[Sample]], tuple[Sighting, ...]]:
    """Each counts once, for its nearest line."""
    samples = [sample for own in groups for sample in own]
    points = shapely.points([each.place for each in sightings])
    tree = shapely.STRtree([sample.shape for sample in samples])
    (_, nearest), away_m = tree.query_nearest(points, return_distance=True, all_matches=False)
    counts = away_m <= width_m / 2
    if seen is not None:
        shapely.prepare(seen)
        counts &= shapely.dwithin(seen, points, GPS_ERROR_M)
    if not any(each.count for each, is_in in zip(sightings, counts, strict=True) if is_in):
        first = int(away_m.argmin())
        raise NoEstimate(
            f"No sighting lies in a strip{' that was seen' * (seen is not None)}. The nearest to a "
            f"line is {sightings[first].label or 'one'}, at {away_m[first]:,.0f} m, and a strip "
            f"reaches {width_m / 2:g} m. Check STRIP_WIDTH, and the sightings' CRS."
        )
    if not counts.all():
        farthest = int(np.argmax(np.where(counts, -1, away_m)))
        text = (
            f"{np.count_nonzero(~counts):,} of {len(counts):,} sightings lie in no strip"
            f"{' that was seen' * (seen is not None)}, and are not counted. The farthest from "
            f"a line is {sightings[farthest].label or 'one'}, at {away_m[farthest]:,.0f} m."
        )
        progress.warn(Placed.at(points[farthest], text))
    found = defaultdict(list)
    for index in np.flatnonzero(counts).tolist():
        found[id(samples[nearest[index]])].append((sightings[index], float(away_m[index])))
    filled = [[replace(each, sightings=tuple(found[id(each)])) for each in own] for own in groups]
    return filled, tuple(each for each, is_in in zip(sightings, counts, strict=True) if not is_in)


def _warn_of_effort(
    strata: Sequence[Estimate], lines: Sequence[SurveyLine], water: Geometry, progress: Progress
) -> None:
    effort_m = sum(each.effort_m for each in strata)
    drawn = np.array([line.shape for line in lines])
    if effort_m < MOSTLY_FLOWN * shapely.length(drawn).sum():
        wet_m = shapely.union_all(shapely.intersection(drawn, water)).length
        if effort_m < MOSTLY_FLOWN * wet_m:
            progress.warn(
                f"Only {effort_m / wet_m:.0%} of the lines' strips were seen. The estimate is for "
                "all the water, and holds only if the rest is like them."
            )
    for each in (stratum for stratum in strata if not stratum.count):
        progress.warn(
            f"Nothing was seen in the stratum {each.name}. It adds 0 with no variance, so the "
            "interval is too narrow if it holds any."
        )
