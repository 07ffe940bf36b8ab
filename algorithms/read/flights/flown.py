"""Any layer of flights as sorties: a plan's paths, recorded tracks, GPX, lines or timed points."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np
import shapely
from qgis.PyQt.QtCore import QDateTime, QTimeZone
from shapely import Geometry

from ....core import GROUND_M, HOME_M, Fleet, InputError, Recording, Sortie, Uav, leg_lengths, sizes
from ...parameters.fleet_fields import FIELDS, Field
from ...parameters.inputs import FLEET_DEFAULTS
from ...parameters.plan_outputs import DEFAULT_START
from ...parameters.run import Run
from ..layer.frame import Frame
from ..layer.source import Source, require_source
from ..table.record import Record, checked, is_blank
from .paths import REQUIRED, read_sorties
from .pieces import Piece, read_pieces

SWATH_AT = Field("swath_at_m", "Height of the swath", "", "m", FIELDS["altitude_m"].between)


def read_flown(
    run: Run, name: str, frame: Frame, area: Geometry, fleet: Fleet, lone: Uav | None = None
) -> list[Sortie]:
    """The flights of a parameter. A line surveys only where the camera is known to have seen.

    `lone` is the UAV of the flights that name none, when only one can have flown them.
    """
    source = require_source(run, name)
    if _describes_its_uavs(source):
        rates_hz = {uav.name: uav.sample_hz for uav in fleet if uav.sample_hz}
        sorties = [
            replace(s, uav=replace(s.uav, sample_hz=rates_hz.get(s.uav.name, s.uav.sample_hz)))
            for s in read_sorties(source, frame)
        ]
    else:
        sorties = _recorded(source, frame, fleet, lone)
    away_m = min((area.distance(shapely.LineString(s.points)) for s in sorties), default=0)
    if away_m > sizes.MAX_START_DISTANCE_M:
        raise InputError(
            f"{source.title} is {away_m / 1000:,.0f} km from the survey area. Check the layer's "
            "CRS, and the order of longitude and latitude."
        )
    return sorties


def beginning_of(source: Source) -> QDateTime:
    """The moment from which a layer's flights count their seconds."""
    feature = next(source.source.getFeatures(), None) if _describes_its_uavs(source) else None
    values = feature.attributeMap() if feature else {}
    if isinstance(values.get("start_time"), QDateTime) and isinstance(values.get("start_s"), float):
        return values["start_time"].addMSecs(-round(1000 * values["start_s"]))
    return DEFAULT_START if feature else QDateTime.fromMSecsSinceEpoch(0, QTimeZone.utc())


def _recorded(source: Source, frame: Frame, fleet: Fleet, lone: Uav | None) -> list[Sortie]:
    run = source.run
    max_silence_s = run.algorithm.parameterAsDouble(run.parameters, "MAX_SILENCE", run.context)
    names = {uav.name for uav in fleet}
    recordings = [
        _recording(source, _uav(source, piece, fleet, lone), piece)
        for piece in read_pieces(source, frame, lambda name: name in names)
        if len(piece.points) > 1
    ]
    if not recordings:
        raise InputError(
            f"{source.title} has no flight. Choose lines, or several points or rows with a time."
        )
    _explain(source, recordings, max_silence_s)
    sorties = [sortie for recording in recordings for sortie in recording.sorties(max_silence_s)]
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
    in_turn = sorted(sorties, key=lambda sortie: sortie.takeoff_s)
    return [replace(sortie, number=next(numbers[sortie.uav.name])) for sortie in in_turn]


def _describes_its_uavs(source: Source) -> bool:
    """Whether it has the fields of a plan's paths, with a swath filled in."""
    fields = source.source.fields()
    if not source.holds_lines or min(fields.lookupField(name) for name in REQUIRED) < 0:
        return False
    swaths = source.source.uniqueValues(fields.lookupField("swath_m"))
    return not all(is_blank(swath) for swath in swaths)


def _recording(source: Source, uav: Uav, piece: Piece) -> Recording:
    heights_m = piece.heights_m + piece.above_start * uav.elevation_m
    place = piece.label.removeprefix(f"{source.title}, ") if piece.is_line else ""
    surveying = piece.surveying[:-1] & piece.surveying[1:]
    return Recording(uav, piece.points, heights_m, surveying, piece.times_s, place)


def _uav(source: Source, piece: Piece, fleet: Fleet, lone: Uav | None) -> Uav:
    """The UAV of the fleet that the title or the layer names. A stranger gets the least swath."""
    run, title = source.run, piece.title
    record = Record(piece.label, piece.values)
    swath_m, sample_hz = (record.number(FIELDS[name]) for name in ("swath_m", "sample_hz"))
    stated = bool(piece.values.get("uav"))
    for text in (title,) if stated else (title, source.source.sourceName(), lone and lone.name):
        for uav in sorted(fleet, key=lambda uav: -len(uav.name)):
            if re.search(rf"(?<![^\W_]){re.escape(uav.name)}(?![^\W_])", text or "", re.IGNORECASE):
                return replace(uav, swath_m=min(uav.swath_m, swath_m or math.inf))
    stranger = Uav(
        title or source.source.sourceName(),
        tuple(piece.points[0]),
        _default(run, "SWATH"),
        _default(run, "ALTITUDE"),
        _default(run, "SPEED"),
        sample_hz=sample_hz,
    )
    if swath_m:
        altitude_m = record.number(SWATH_AT) or _highest_m(piece) or stranger.altitude_m
        return replace(stranger, swath_m=swath_m, altitude_m=altitude_m)
    if fleet:
        stranger = replace(stranger, swath_m=min(uav.swath_m for uav in (stranger, *fleet)))
        run.progress.warn(
            f"{source.title}: “{stranger.name}” is not in the fleet, so it counts with a swath of "
            f"{stranger.swath_m:g} m at {stranger.altitude_m:g} m, looking straight down. Name its "
            "UAV in a field uav, or give it a field swath_m."
        )
    return stranger


def _highest_m(piece: Piece) -> float | None:
    """A swath that is stated beside altitude_m holds at the highest, unless that is the ground."""
    if "altitude_m" not in piece.values:
        return None
    highest_m = float(np.nan_to_num(piece.heights_m).max())
    return highest_m if highest_m > 2 * GROUND_M else None


def _default(run: Run, name: str) -> float:
    value = run.algorithm.parameterAsDouble(run.parameters, name, run.context)
    return checked(FIELDS[FLEET_DEFAULTS[name]], value, name)


def _explain(source: Source, recordings: list[Recording], max_silence_s: float) -> None:
    """Say what the layer leaves unknown."""
    warn = source.run.progress.warn
    if all(recording.surveying.all() for recording in recordings):
        warn(
            f"{source.title} marks no transits, so the camera is taken to be on throughout. "
            "To mark them, add a field kind with the values survey and transit."
        )
    elif not any(recording.surveying.any() for recording in recordings):
        warn(f"{source.title}: nothing has the kind survey, so nothing counts as seen.")
    if any(recording.times_s is None for recording in recordings):
        warn(
            f"{source.title} has no time at each vertex, so every leg counts as flown. For a "
            "recording that may have holes, choose its timed points."
        )
    carried_m = sum(leg_lengths(r.points)[r.grounded()].sum() for r in recordings)
    if carried_m > 2 * HOME_M:
        warn(
            f"{source.title}: {carried_m:,.0f} m lie at the height of the sea or the start. They "
            "count as carried, and are not checked for breaches. Heights must be above the sea."
        )
    if holes := sum(int(recording.holes(max_silence_s).sum()) for recording in recordings):
        warn(
            f"{source.title}: {holes:,} legs are jumps, or silences of over {max_silence_s:g} s. "
            "They count as seeing nothing."
        )
