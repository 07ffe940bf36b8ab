"""EARLIER: a plan whose lines, heights and settings hold again, and whose day does not."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ....core import Environment, InputError, Job, Sortie
from ....core.planning.repeat import Difference, lines_again
from ...parameters.flown import CUT_SHORT
from ...parameters.plan_settings import ALL_SETTINGS
from ...parameters.run import Run
from ..fleet.planned import GIMBAL
from ..layer.kept import frame_of
from ..layer.source import require_source
from .paths import read_plans
from .planned import as_planned

OF_THE_DAY = ("WIND_SPEED", "WIND_FROM", "PARTITION", CUT_SHORT)


@dataclass(frozen=True, eq=False)
class Earlier:
    run: Run  # which takes from it whatever it is not given
    job: Job
    sorties: list[Sortie]

    @classmethod
    def given(cls, run: Run) -> "Earlier":
        source = require_source(run, "EARLIER")
        run = as_planned(run, [source])
        if not (stored := run.stored):
            raise InputError(f"{source.title} brings no job. Choose the paths of a plan.")
        job, plans = stored.job, read_plans(source, frame_of(run, stored))
        if (
            job.incident
            or len(plans) > 1
            or any(uav.first_sortie or uav.airborne for uav in job.fleet)
            or job.clock.from_s
        ):
            raise InputError(
                f"{source.title} is a search, a replan or several plans. Choose the paths of the "
                "survey's first plan."
            )
        (sorties,) = plans.values()
        usual = Counter({each.uav: each.length_m for each in sorties}).most_common(1)[0][0]
        planned = {name: value for name, value in run.planned.items() if name not in OF_THE_DAY}
        planned["ALTITUDE"] = usual.altitude_m
        if camera := usual.camera:
            planned[GIMBAL] = {n: getattr(camera, n) for n in ("pitch_deg", "roll_deg", "yaw_deg")}
        again = replace(
            job,
            site=replace(job.site, lines=lines_again(sorties, job.site.lines)),
            options=replace(job.options, end_time=None),
            environment=Environment(),
        )
        return cls(replace(run, stored=replace(stored, job=again), planned=planned), job, sorties)

    def other_settings(self, job: Job) -> Iterator[Difference]:
        both = self.job, job
        subjects = {
            s.title: [getattr(each.options, s.field) for each in both]
            for s in ALL_SETTINGS
            if s.name != "PARTITION"
        }
        subjects["Strip's whole width (m)"] = [
            next((x.width_m for x in each.site.lines), None) for each in both
        ]
        subjects["Time of day"] = [
            (at := each.options.start_time) and f"{at:%H:%M %z}" for each in both
        ]
        subjects["Forecast"] = [
            next((x.source for x in each.environment.forecasts), None) for each in both
        ]
        for subject, values in subjects.items():
            if len(set(texts := list(map(_told, values)))) > 1:
                yield Difference(subject, *texts)


def _told(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, float | int) else str(value or "not set")
