"""Missions from the layers of a run."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timezone

import shapely

from ....core import InputError, Limits, MissionOptions, Progress, Sortie, build_missions
from ....core.geometry.repair import dissolved, make_valid
from ....core.missions.mission import Mission
from ....core.missions.safety import if_blown_at, if_flown_at, moved_to
from ...parameters.last_plan import OUT_OF_DATE
from ...parameters.mission_settings import MISSION_SETTINGS
from ...parameters.plan_settings import read_options
from ...parameters.run import Run
from ...parameters.setting import read_settings
from ...parameters.start_time import read_time
from ..job.layers import layers_of_run
from ..layer.frame import Frame
from ..layer.source import open_source, require_source
from ..site.area import choose_frame, read_site
from ..site.no_fly import read_no_fly
from ..site.terrain import terrain_within
from .flown import beginning_of
from .paths import read_sorties
from .planned import as_planned

BESIDE_M = 2000.0  # of terrain round the paths: more than the widest landing circuit


def read_missions(
    run: Run, progress: Progress, number: int | None = None
) -> tuple[Frame, list[Mission]]:
    """Of every sortie in PATHS, or of each UAV's sortie of that number."""
    options = read_settings(run, MissionOptions, MISSION_SETTINGS)
    paths = require_source(run, "PATHS")
    if paths.layer and paths.layer.customProperty(OUT_OF_DATE):
        raise InputError(
            f"{paths.title} are out of date: the job in CoastCover's panel has changed since they "
            "were planned. Use the new plan, or go back to this one under Keep."
        )
    run = as_planned(run, [paths])
    frame = choose_frame(run, "PATHS")
    sorties = every = read_sorties(paths, frame)
    for title, _ in (pair for pair in Counter(s.title for s in every).items() if pair[1] > 1):
        raise InputError(f"{paths.title} has {title} from several plans. Select those of one job.")
    if number is not None:
        # After a replan the UAVs go on with different numbers, and 1 is the first of each.
        sorties = [s for s in every if s.number == ((number == 1 and s.uav.first_sortie) or number)]
        if not sorties:
            numbers = ", ".join(map(str, sorted({sortie.number for sortie in every})))
            raise InputError(f"No UAV has a sortie {number}. Set SORTIE to one of {numbers}.")
        for name in sorted({s.uav.name for s in every} - {s.uav.name for s in sorties}):
            progress.warn(f"{name} has no sortie {number}, and keeps the mission that it has.")
    stated, planned = read_time(run), beginning_of(paths)
    if run.stored and stated and stated != planned:
        sorties = moved_to(stated, sorties, run.stored.job, progress)
    limits = _limits(run, frame, sorties, stated or planned)
    for text in _unchecked(sorties, limits, bool(run.stored or layers_of_run(run, "NO_FLY"))):
        progress.warn(text)
    missions = build_missions(sorties, limits, options, frame.to_degrees, progress)
    if number is not None:  # to be uploaded, and so most likely to be flown at once
        now = datetime.now(timezone.utc)
        blown = if_blown_at(now, sorties, run.stored.job) if run.stored else []
        for text in (*if_flown_at(now, sorties, limits), *blown):
            progress.warn(text)
    return frame, missions


def _limits(run: Run, frame: Frame, sorties: list[Sortie], start_time: datetime | None) -> Limits:
    """Those of the job's site. A given airspace takes the place of its area and its land."""
    airspace = None
    if source := open_source(run, "AIRSPACE"):
        airspace = dissolved(make_valid(source.read().into(frame).shapes, generous=False))
    elif run.stored:
        # The sorties may be of several plans.
        margin_m = max(sortie.settings.margin_m for sortie in sorties)
        options = replace(read_options(run), margin_m=margin_m, start_time=start_time)
        return Limits.of(read_site(run, frame, options, tuple(s.uav for s in sorties)), options)
    routes = shapely.MultiLineString([sortie.points for sortie in sorties])
    terrain, _ = terrain_within(run, frame, routes.envelope.buffer(BESIDE_M), routes)
    near = routes.envelope | run.stored.job.site.known if run.stored else routes
    return Limits(airspace, *read_no_fly(run, frame, near, start_time), terrain, start_time)


def _unchecked(sorties: list[Sortie], limits: Limits, has_no_fly: bool) -> Iterator[str]:
    if not limits.is_bounded and not has_no_fly:
        yield (
            "These paths have no job. Without AIRSPACE and NO_FLY, no leg is checked against land, "
            "no-fly zones or the edge of the area, and no zone is fenced. Give both."
        )
    elif not limits.is_bounded:
        yield (
            "Without AIRSPACE, no leg is checked against land or the edge of the area. Give the "
            "plan's airspace, above all after editing."
        )
    if any(sortie.uav.endurance_min and not sortie.options for sortie in sorties):
        yield (
            "These paths do not carry their plan's wind and reserve, so a sortie is refused only "
            "if it outlasts its whole battery. Plan again to have those checked."
        )
