"""A run's job, with all that a later step needs to go on with it."""

from dataclasses import replace
from datetime import datetime, timedelta, timezone

from ....core import Job
from ....core.job.stored import StoredJob
from ...parameters.conditions import FILES
from ...parameters.flown import CUT_SHORT
from ...parameters.inputs import FLEET_DEFAULTS
from ...parameters.launch import LAUNCH_FIELDS
from ...parameters.run import Run
from ..layer.kept import reopened
from ..site.no_fly.kept import kept_zone_layers
from ..site.terrain import RasterTerrain
from .layers import layers_of_run

LAYER_ROLES = ("AREA", "LAND", "NO_FLY", "TERRAIN", "FLEET", "SITES", "LINES")
CHOICES = ("AIRCRAFT", *LAUNCH_FIELDS, *FLEET_DEFAULTS, "LAND_SIDE", "NO_FLY_RADIUS", "GRANTED")
CHOICES += ("LAST_SEEN_AT", CUT_SHORT)


def storable(run: Run, job: Job) -> StoredJob:
    terrain, now = job.site.terrain, datetime.now(timezone.utc)
    zones_at = now
    if run.stored:
        now = max(now, run.stored.made_at + timedelta(seconds=1))  # on a laptop whose clock is late
        if not all(reopened(run, layer) for layer in kept_zone_layers(run)):
            zones_at = run.stored.zones_at
    is_bounded = not job.incident or run.gives("AREA") or (run.stored and run.stored.job.incident)
    roles = LAYER_ROLES if is_bounded else LAYER_ROLES[1:]  # a search takes no survey's area
    return StoredJob(
        replace(job, site=replace(job.site, terrain=None), unseen=None, slivers=None),
        terrain.raster if isinstance(terrain, RasterTerrain) else None,
        tuple((name, text) for name in CHOICES if (text := run.text(name))) + _files(run, job),
        tuple(layer for role in roles for layer in layers_of_run(run, role)),
        now,
        zones_at,
        (*run.stored.earlier, run.stored.code) if run.stored else (),
    )


def _files(run: Run, job: Job) -> tuple[tuple[str, str], ...]:
    """A later search drifts in the same fields, which are too large to keep."""
    if not job.incident:
        return ()
    from ..conditions.sources import Conditions  # whose readers are slow to load

    conditions = Conditions(run, job.options)
    files = {name: conditions.file_of(subject) for subject, name in FILES.items()}
    return tuple((name, str(file.resolve())) for name, file in files.items() if file)
