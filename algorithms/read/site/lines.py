"""LINES and STRIP_WIDTH. Where they are not given, they are the plan's."""

import math
import re
from dataclasses import replace

import numpy as np
import shapely

from ....core import InputError
from ....core.fleet.uav import Fleet
from ....core.geometry.polygons import LINES, singles
from ....core.job import sizes
from ....core.site.lines import SurveyLine, in_order_across
from ...parameters.fleet_fields import Field
from ...parameters.run import Run
from ..layer.frame import Frame
from ..layer.source import Source, open_source
from ..table.record import Record

TRANSECT, STRATUM = Field("transect", "Transect", ""), Field("stratum", "Stratum", "")
OF_THE_SWATH = 0.98  # what is left lets a UAV be a little low, or beside its line


def read_lines(run: Run, frame: Frame, fleet: Fleet) -> tuple[SurveyLine, ...]:
    """In the order of their transects."""
    is_search = run.algorithm.parameterDefinition("LAST_SEEN")
    lines = planned = run.stored.job.site.lines if run.stored and not is_search else ()
    width_m = _given_width_m(run) or next((line.width_m for line in planned), None)
    if source := open_source(run, "LINES"):
        lines = _of_layer(source, frame)
        if not (width_m or fleet):
            raise InputError("Nothing says how wide the strips of LINES are. Give STRIP_WIDTH.")
        width_m = width_m or _usual_width_m(fleet)
    return tuple(replace(line, width_m=width_m) for line in lines)


def seen_by(run: Run, lines: tuple[SurveyLine, ...], fleet: Fleet) -> tuple[SurveyLine, ...]:
    """With strips that each UAV sees whole, now that its height over the ground is known."""
    if not (lines and (width_m := lines[0].width_m)):
        return lines
    is_planned = run.stored and any(line.width_m for line in run.stored.job.site.lines)
    if not (_given_width_m(run) or is_planned):
        return tuple(replace(line, width_m=_usual_width_m(fleet)) for line in lines)
    if (uav := min(fleet, key=lambda each: each.swath_m)).swath_m < width_m:
        raise InputError(
            f"{uav.label} has a swath of {uav.swath_m:.4g} m, and the strips are {width_m:g} m "
            "wide. Lower STRIP_WIDTH, let it fly higher, or leave it out."
        )
    return lines


def _given_width_m(run: Run) -> float | None:
    field = Field("STRIP_WIDTH", "", "", "m", (0.1, 20_000))
    return Record("The run", {field.name: run.given_text(field.name)}).number(field)


def _usual_width_m(fleet: Fleet) -> float:
    return math.floor(10 * OF_THE_SWATH * min(uav.swath_m for uav in fleet)) / 10


def _of_layer(source: Source, frame: Frame) -> tuple[SurveyLine, ...]:
    if {"uav", "sortie", "kind"} <= set(source.source.fields().names()):
        raise InputError(
            f"{source.title} holds flights, with their transits. Give the transects as LINES, and "
            "flights as flights. To fly a plan's lines again, use Repeat a survey."
        )
    sizes.require_few_lines(source.title, source.source.featureCount())
    features, lines = source.read().into(frame), []
    for index in np.flatnonzero(shapely.length(features.shapes) != 0).tolist():
        if (shape := features.shapes[index]) is None:
            continue
        record = Record(features.label(index), features.attributes[index])
        if not len(pieces := singles(shape, LINES)):
            raise record.error("it is no line. Remove it, or choose a layer of lines.")
        transect, stratum = (record.text(field) or "" for field in (TRANSECT, STRATUM))
        lines.append(
            (record, SurveyLine(shapely.multilinestrings(pieces), None, transect, stratum))
        )
    if not lines:
        raise InputError(f"{source.title} has no line. Draw some, or leave LINES empty.")
    if not any(line.transect for _, line in lines):
        ordered = in_order_across([line for _, line in lines])
        return tuple(replace(line, transect=str(n)) for n, line in enumerate(ordered, 1))
    for record in (record for record, line in lines if not line.transect):
        raise record.error("it has no transect, while others have. Fill that field in.")
    return tuple(sorted((line for _, line in lines), key=_by_number))


def _by_number(line: SurveyLine) -> str:
    """T2 comes before T10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), line.transect)
