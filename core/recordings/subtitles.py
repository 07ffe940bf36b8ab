"""The subtitles in which DJI's aircraft note their position beside a video (.SRT).

DJI documents none of it. The spellings are those of files from the Mavic Pro to the Mini 5 Pro.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats, Points
from ..progress import Progress

STEP_S = 0.5  # between the fixes that are kept: there is one for each frame
FOOT_M = 0.3048

NUMBER = r"([-+]?\d+(?:\.\d+)?)"
TIMECODE = re.compile(r"(\d+):(\d\d):(\d\d)[,.](\d{3}) *-->")
STAMP = re.compile(r"(\d{4})[-.](\d\d?)[-.](\d\d?) +(\d\d?):(\d\d):(\d\d)(?:[,.](\d{3}))?")
PAIR = re.compile(rf"(?:GPS|RTK) *\( *{NUMBER} *, *{NUMBER}")
ABOVE_START = re.compile(rf"(?:rel_alt|BAROMETER|\bHb|\bH)[ :=(]+{NUMBER} ?(ft)?")
LATITUDE, LONGITUDE = (re.compile(rf"{name}[ :]+{NUMBER}") for name in ("latitude", "longt?itude"))
ALTITUDE = re.compile(rf"(?:altitude|abs_alt)[ :]+{NUMBER}")
ZOOM, FOCAL = (re.compile(rf"{name}[ :]+{NUMBER}") for name in ("dzoom_ratio", "focal_len"))
PITCH = re.compile(rf"(?:gb_pitch|G\.PRY)[ :(]+{NUMBER}")
YAW = re.compile(rf"(?:gb_yaw[ :]+|G\.PRY *\([^,]*,[^,]*, *){NUMBER}")
WHOLE_ZOOM, WHOLE_MM = 10_000, 10  # those that write no decimals have 1 as this


class _Frame(NamedTuple):
    time_s: float
    longitude: float
    latitude: float
    above_start_m: float
    altitude_m: float
    pitch_deg: float
    focal_mm: float
    yaw_deg: float
    stamp_s: float


@dataclass(frozen=True, eq=False)
class Subtitles:
    """NaN is what was not noted."""

    times_s: Floats  # Unix time if the computer's time zone is theirs, or else from 0
    degrees: Points  # longitude and latitude
    heights_m: Floats
    above_start: bool  # else "altitude", which some count from the sea and some from the start
    pitches_deg: Floats  # of the gimbal
    focals_mm: Floats  # as on 35 mm film, with the zoom
    yaws_deg: Floats  # of the gimbal, clockwise from north
    stamps_s: Floats  # by the clock, also where the times are the video's


def read_subtitles(
    text: str, near: tuple[float, float], progress: Progress, of_the_video: bool = False
) -> Subtitles | None:
    """None without two positions. `near` is a longitude and latitude: `GPS(…)` has either first."""
    frames: list[_Frame] = []
    is_dated = STAMP.search(text) is not None and not of_the_video
    for block in progress.each(re.split(r"\n\s*\n", text)):
        time_s = _stamp_s(block) if is_dated else _timecode_s(block)
        if time_s is None or (frames and abs(time_s - frames[-1].time_s) < STEP_S):
            continue
        if frame := _frame(block, time_s, near):
            frames.append(frame)
    if len(frames) < 2:
        return None
    times_s, east, north, above_start_m, altitudes_m, *camera = np.array(sorted(frames)).T
    above_start = bool(np.isfinite(above_start_m).any())
    heights_m = above_start_m if above_start else altitudes_m
    return Subtitles(times_s, np.column_stack([east, north]), heights_m, above_start, *camera)


def _stamp_s(block: str) -> float | None:
    if not (match := STAMP.search(block)):
        return None
    year, month, day, hour, minute, second, milli = (int(part or 0) for part in match.groups())
    try:
        return datetime(year, month, day, hour, minute, second).timestamp() + milli / 1000
    except (ValueError, OverflowError, OSError):
        return None


def _timecode_s(block: str) -> float | None:
    match = TIMECODE.search(block)
    return float(np.array(match.groups(), float) @ (3600, 60, 1, 0.001)) if match else None


def _frame(block: str, time_s: float, near: tuple[float, float]) -> _Frame | None:
    east, north = _number(LONGITUDE, block), _number(LATITUDE, block)
    if pair := PAIR.search(block):
        one, other = map(float, pair.groups())
        east, north = min((one, other), (other, one), key=lambda place: _apart_deg(place, near))
    if not (abs(east) <= 180 and abs(north) <= 90 and (east or north)):  # zeros until a fix
        return None
    height = ABOVE_START.search(block)
    above_start_m = float(height[1]) * (FOOT_M if height[2] else 1) if height else np.nan
    pitch_deg = _number(PITCH, block)
    zoom = np.fmax(_scaled(ZOOM, block, WHOLE_ZOOM), 1)
    focal_mm = _scaled(FOCAL, block, WHOLE_MM) * zoom or np.nan
    camera = pitch_deg, focal_mm, _number(YAW, block), _stamp_s(block) or np.nan
    return _Frame(time_s, east, north, above_start_m, _number(ALTITUDE, block), *camera)


def _number(pattern: re.Pattern[str], block: str) -> float:
    return float(match[1]) if (match := pattern.search(block)) else np.nan


def _scaled(pattern: re.Pattern[str], block: str, whole: int) -> float:
    match = pattern.search(block)
    return float(match[1]) / (1 if "." in match[1] else whole) if match else np.nan


def _apart_deg(one: tuple[float, float], other: tuple[float, float]) -> float:
    return abs((one[0] - other[0] + 180) % 360 - 180) + abs(one[1] - other[1])
