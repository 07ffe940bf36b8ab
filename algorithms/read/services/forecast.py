"""The wind, the current and the tide, from Open-Meteo."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import timedelta
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QDateTime, QTimeZone

from ...parameters.fetched import SEA, WIND, Service
from ...parameters.run import Run
from ..layer.frame import Frame
from ..table.weather import KNOT_MS
from .network import Server, Unanswered

Hours = dict[int, dict[str, float]]  # by the second since 1970

# Our fields by its names. Like ours, its current goes to its direction, and its wind comes from it.
WINDS = {"wind_speed_10m": "wind_speed_ms", "wind_direction_10m": "wind_from_deg"}
CURRENTS = {
    "ocean_current_velocity": "current_speed_ms",
    "ocean_current_direction": "current_to_deg",
}
TIDES = {"sea_level_height_msl": "tide_m"}
UNITS = {"m/s": 1.0, "km/h": 1 / 3.6, "kn": KNOT_MS, "°": 1.0, "m": 1.0}
ASKED = {"wind_speed_unit": "ms", "timeformat": "unixtime", "cell_selection": "sea", "past_days": 2}
LASTS = timedelta(minutes=30)
SAME_PLACE_DEG = 0.05  # offline, a forecast from this near will do


def fetch_forecast(run: Run, frame: Frame) -> list[dict[str, Any]]:
    """The rows of a table of conditions. Only the wind must be there."""
    hours = _fetch(run, frame, WIND, WINDS)
    try:
        for second, values in _fetch(run, frame, SEA, CURRENTS, TIDES).items():
            hours[second] |= values
    except Unanswered as error:
        run.progress.warn(str(error))
    for subject, field in (("current", "current_speed_ms"), ("tide", "tide_m")):
        if not any(field in values for values in hours.values()):
            run.progress.warn(
                f"The forecast has no {subject} here. If it matters, give it yourself."
            )
    return [
        {"time": QDateTime.fromSecsSinceEpoch(second, QTimeZone.utc()), **values}
        for second, values in sorted(hours.items())
    ]


def _fetch(run: Run, frame: Frame, service: Service, *subjects: Mapping[str, str]) -> Hours:
    server, here = Server(run, service), (frame.longitude, frame.latitude)
    names = ",".join(name for subject in subjects for name in subject)
    query = {"longitude": here[0], "latitude": here[1], "hourly": names, **ASKED}
    place = [round(each / SAME_PLACE_DEG) for each in here]
    file, read = server.folder / "{} {}.json".format(*place), partial(_hours, server, subjects)
    return server.kept_or_asked(
        partial(server.ask, read, file.name, query),
        lambda file: read(file.read_bytes()),
        usable=[file],
        whole=[file],
        lasts=LASTS,
    )


def _hours(server: Server, subjects: tuple[Mapping[str, str], ...], answer: bytes) -> Hours:
    """An hour that lacks a speed or its direction has neither: it is not calm."""
    content = json.loads(answer)
    hourly, units = content["hourly"], content["hourly_units"]
    hours: Hours = defaultdict(dict)
    for subject in subjects:
        for second, *values in zip(hourly["time"], *map(hourly.get, subject), strict=True):
            if all(value is not None and math.isfinite(value) for value in values):
                hours[int(second)] |= {
                    field: value * UNITS[units[name]]
                    for (name, field), value in zip(subject.items(), values, strict=True)
                }
    if not hours:
        raise server.failure("it has no values for this place")
    return hours
