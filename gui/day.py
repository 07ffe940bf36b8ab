"""A plan's day, as its paths and their stored job tell it."""

import json
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from qgis.core import QgsGeometry, QgsPointXY, QgsVectorLayer

from ..algorithms.parameters.last_plan import JOB_KEY
from ..algorithms.write.colours import PROPERTY
from ..core import InputError
from ..core.environment.clock import Clock
from ..core.report.palette import colour, in_natural_order

if TYPE_CHECKING:
    from ..core import Job

TIMES = ("sortie", "start_s", "end_s", "climb_s", "descent_s")
SAMPLES = 120  # of the wind, the tide and the light
SPARE = 0.04  # of the day, shown after its last landing


@dataclass(frozen=True)
class Line:
    from_s: float
    to_s: float
    shape: QgsGeometry
    is_survey: bool


@dataclass(frozen=True)
class Sortie:
    number: int
    takeoff_s: float
    landing_s: float
    lines: list[Line]

    def place_at(self, time_s: float) -> QgsPointXY:
        line = next((each for each in self.lines if time_s < each.to_s), self.lines[-1])
        done = min(max((time_s - line.from_s) / max(line.to_s - line.from_s, 1e-9), 0), 1)
        point = line.shape.interpolate(done * line.shape.length())
        return QgsPointXY(line.shape.vertexAt(0)) if point.isNull() else point.asPoint()


@dataclass(frozen=True)
class Day:
    sorties: dict[str, list[Sortie]]  # of each UAV
    colours: dict[str, str]

    @classmethod
    def of(cls, paths: QgsVectorLayer) -> "Day":
        rows, sorties = defaultdict(list), defaultdict(list)
        for row in paths.getFeatures():
            is_timed = all(isinstance(row[name], int | float) for name in TIMES)
            if is_timed and row.hasGeometry():  # unlike a line that was drawn by hand
                rows[str(row["uav"]), row["sortie"]].append(row)
        for (uav, number), own in sorted(rows.items()):
            own.sort(key=lambda row: row["start_s"])
            lines = [
                Line(r["start_s"], r["end_s"], r.geometry(), r["kind"] == "survey") for r in own
            ]
            ends_s = own[0]["start_s"] - own[0]["climb_s"], own[-1]["end_s"] + own[-1]["descent_s"]
            sorties[uav].append(Sortie(number, *ends_s, lines))
        names, places = in_natural_order(sorties), json.loads(paths.customProperty(PROPERTY, "{}"))
        return cls({n: sorties[n] for n in names}, {n: colour(places.get(n, 0)) for n in names})

    @property
    def span_s(self) -> tuple[float, float]:
        every = [sortie for own in self.sorties.values() for sortie in own]
        first_s = min((sortie.takeoff_s for sortie in every), default=0.0)
        last_s = max((sortie.landing_s for sortie in every), default=0.0)
        return first_s, max(last_s + SPARE * (last_s - first_s), first_s + 60)

    @property
    def last_landing_s(self) -> float:
        return max((own[-1].landing_s for own in self.sorties.values()), default=0.0)

    def places_at(self, time_s: float) -> dict[str, tuple[QgsPointXY, bool]]:
        """Where each UAV is, and whether it is in the air."""
        places = {}
        for uav, own in self.sorties.items():
            sortie = next((each for each in reversed(own) if each.takeoff_s <= time_s), own[0])
            places[uav] = sortie.place_at(time_s), sortie.takeoff_s <= time_s < sortie.landing_s
        return places


@dataclass(frozen=True)
class Sky:
    """Each list has evenly spaced times over a day's span. NaN is what no forecast tells."""

    clock: Clock = field(default_factory=Clock)
    is_dark: tuple[bool, ...] = ()
    dusk_s: float | None = None
    winds_ms: tuple[float, ...] = ()  # at the height of the highest UAV
    tides_m: tuple[float, ...] = ()
    counted: str = ""  # what the job's coverage is a part of

    @classmethod
    def of(cls, job: "Job | None", span_s: tuple[float, float]) -> "Sky":
        import numpy as np  # which takes too long for the window's thread

        if not job:
            return cls()
        times_s, clock = np.linspace(*span_s, SAMPLES), job.clock
        sea = job.environment.since(clock.zero) if clock.zero else job.environment
        winds_ms = np.hypot(*sea.flying_winds(times_s, max(u.above_water_m for u in job.fleet)).T)
        if sea.winds:
            winds_ms[~sea.winds[0].covers(times_s)] = np.nan
        counted = "strips" if any(line.width_m for line in job.site.lines) else "water"
        sky = cls(clock, winds_ms=tuple(winds_ms.tolist()), counted=counted)
        if tide := sea.tide:
            tides_m = np.where(tide.covers(times_s), tide.series(times_s)[:, 0], np.nan)
            sky = replace(sky, tides_m=tuple(tides_m.tolist()))
        if light := job.daylight:
            dusk_s = light.spell_s(span_s[0])[1]
            is_dark = tuple((~light.is_light(times_s)).tolist())
            sky = replace(sky, is_dark=is_dark, dusk_s=dusk_s if np.isfinite(dusk_s) else None)
        return sky


def job_text(paths: QgsVectorLayer) -> tuple[str, str]:
    """As it is stored on the layer, and its code."""
    keys = (key for key in paths.customPropertyKeys() if key.startswith(JOB_KEY))
    return next(((paths.customProperty(key), key.removeprefix(JOB_KEY)) for key in keys), ("", ""))


def stored_job(text: str, code: str) -> "Job | None":
    from ..core.job.stored import StoredJob  # which loads the engine

    try:
        return StoredJob.read(text, code).job
    except InputError:
        return None
