"""The layers that a job is read from, and their names in the fields of its paths."""

from typing import Any

from ....core import InputError
from ....core.job.stored import Layer
from ...parameters.inputs import KEEP_NO_FLY
from ...parameters.paths_output import LAYER_FIELDS, NAMES_APART
from ...parameters.run import Run
from ..layer.kept import ROLES, given_layers, kept_layers
from ..layer.source import open_source
from ..site.no_fly.kept import given_zone_layers, kept_zone_layers
from ..table.columns import values_in

SHAPEFILE_BYTES = 250  # near the most that its text fields hold


def layers_of_run(run: Run, role: str) -> list[Layer]:
    if role == "NO_FLY":
        return given_zone_layers(run) + kept_zone_layers(run)
    return given_layers(run, role) + kept_layers(run, role)


def layer_names(run: Run) -> dict[str, str]:
    """Of the land, the no-fly zones and the terrain, under the fields that carry them."""
    names = {
        field: NAMES_APART.join(layer.name or "unnamed" for layer in layers_of_run(run, role))
        for field, role in zip(LAYER_FIELDS, ROLES, strict=True)
    }
    if region := open_source(run, "REGION"):
        names |= {field: NAMES_APART.join(values_in(region, field)) for field in LAYER_FIELDS[:2]}
    return names


def require_plans_layers(run: Run, rows: list[dict[str, Any]]) -> None:
    """Paths without a job tell only the names of the layers that they kept clear of."""
    for field, role in zip(LAYER_FIELDS, ROLES, strict=True):
        texts = dict.fromkeys(row[field] for row in rows if field in row)
        if not (texts and run.algorithm.parameterDefinition(role)):
            continue
        known = [layer.name or "unnamed" for layer in layers_of_run(run, role)]
        names = [
            name
            for text in texts  # of which a Shapefile may have cut the last short
            for name in text.split(NAMES_APART)[
                : -1 if len(text.encode()) >= SHAPEFILE_BYTES else None
            ]
        ]
        if not (missing := [name for name in dict.fromkeys(names) if name not in known]):
            continue
        text = (
            f"The plan kept clear of the {ROLES[role]} in “{'”, “'.join(missing)}”, and this run "
            f"has no such layer. Give it as {role}"
        )
        if role == "NO_FLY" and not known and run.algorithm.IS_A_PLAN and KEEP_NO_FLY.read(run):
            raise InputError(f"{text} or, if its zones are lifted, turn off KEEP_NO_FLY.")
        run.progress.warn(f"{text}, unless it has been replaced or renamed.")
