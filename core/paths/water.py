"""What a pattern is to see."""

from dataclasses import dataclass, replace

from shapely import Geometry

from ..geometry.polygons import collect, near
from ..options import Options
from ..site.lines import SurveyLine
from .traffic import Traffic

LEAST_SPARE_PCT = 0.05  # with nothing to spare, a speck would be worth any detour


@dataclass(frozen=True, eq=False)
class Water:
    shape: Geometry  # a zone, and the strip by the shore beside it
    zone: Geometry
    spare_m2: float  # how much of it may stay unseen
    options: Options  # that say how it is to be seen
    traffic: Traffic | None = None  # of the sorties that pass over it, if there are several
    shore: Geometry | None = None  # the land that it is a strip along, if it is one
    lines: tuple[SurveyLine, ...] = ()  # of the whole job, if they are given

    @classmethod
    def of(cls, shape: Geometry, options: Options, zone: Geometry | None = None) -> "Water":
        spare_m2 = shape.area * (1 - options.coverage_goal_pct / 100)
        return cls(shape, shape if zone is None else zone, spare_m2, options)

    @property
    def spare_pct(self) -> float:
        return max(100 - self.options.coverage_goal_pct, LEAST_SPARE_PCT)

    def within(self, unseen: Geometry) -> "Water":
        """What is left of it in a replan. The goal is still that of the whole."""
        left = near(unseen, self.shape, 1)
        return replace(self, shape=collect(self.shape & left), zone=collect(self.zone & left))
