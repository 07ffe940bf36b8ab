"""The columns in which a flight log tells of its gimbal and its camera."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ....core import CameraLog, Floats, InputError
from ..table.numbers import parse_number
from ..table.record import is_blank, key
from .clock import Label

# As Airdata, Litchi and the converters of DJI's flight records head them.
PITCH = re.compile(r"(gimbal|camera|cam|mount)(pitch|tilt)(angle)?(deg|degrees?|raw|rad|radians)?")
VIDEO = re.compile(
    r"(camera)?(is)?((taking)?video|recording|recordstate|filming)|camera(on|state)?"
)
PHOTO = re.compile(r"(camera)?(is)?(taking)?photo")
DEGREES = {"raw": 0.1, "rad": np.degrees(1), "radians": np.degrees(1)}  # Litchi's raw is tenths
OFF = ("0", "false", "no", "n", "off", "stop", "stopped", "stopping", "idle")
ON = ("1", "true", "yes", "y", "on", "recording", "start", "starting", "single", "multiple")


def tells_of_camera(heading: str) -> bool:
    return any(pattern.fullmatch(key(heading)) for pattern in (PITCH, VIDEO, PHOTO))


def read_camera(rows: list[dict[str, Any]], label: Label) -> CameraLog:
    def column(pattern: re.Pattern[str], parse: Callable[[str, Any], float | None]) -> Floats:
        """The first of those that match, and that hold what they should."""
        for heading in (each for each in rows[0] if pattern.fullmatch(key(each))):
            values = [np.nan if is_blank(r[heading]) else parse(heading, r[heading]) for r in rows]
            if None in values and key(heading) != "camera":  # which may as well be its model
                index = values.index(None)
                raise InputError(
                    f"{label(index)}: {heading} is “{rows[index][heading]}”. Enter "
                    f"{'degrees' if pattern is PITCH else '1 for on and 0 for off'}."
                )
            if None not in values and np.isfinite(found := np.array(values, float)).any():
                # An angle holds until the next, and a flag may be written only where it is set.
                latest = np.maximum.accumulate(np.isfinite(found) * np.arange(len(found)))
                return found[latest] if pattern is PITCH else np.nan_to_num(found)
        return np.full(len(rows), np.nan)

    return CameraLog(column(PITCH, _pitch_deg), column(VIDEO, _flag), column(PHOTO, _flag).cumsum())


def _pitch_deg(heading: str, value: Any) -> float | None:
    number, found = parse_number(value, "°"), PITCH.fullmatch(key(heading))
    return number and number * DEGREES.get(found[4] if found else "", 1.0)


def _flag(heading: str, value: Any) -> float | None:
    word = str(value).strip().casefold().removesuffix(".0")
    return 1.0 if word in ON else 0.0 if word in OFF else None
