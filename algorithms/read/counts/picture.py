"""Where a camera was, and how it pointed: for a photo, or for a moment of a video."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....core import InputError
from ....core.counts.locate import SATELLITES_M, STATED_DEG, Footage, Pose
from ....core.fleet.catalogue import THERMAL
from ....core.fleet.fields import uav_arguments
from ....core.geometry.arrays import Points
from ....core.recordings.photos import half_view
from ....core.recordings.subtitles import PAIR, read_subtitles
from ...parameters.flown import AUTOPILOT_LOGS, PHOTOS, SUBTITLES
from ...parameters.run import Run
from ...parameters.start_time import read_time
from ..fleet.launch import with_choices
from ..flights.files import replayed, subtitles_text
from ..flights.photos import tagged
from ..layer.frame import WGS84, Frame

VIDEO = 9 / 16  # of its width, which is that of the photos
PLAYER_S, CLOCK_S = 0.5, 1.5  # by which a time that is read off each may be out
MOMENT = re.compile(r"(?:(?:(\d{1,2}):)?(\d{1,3}):)?(\d{1,6}(?:[.,]\d+)?) *s?")


class Picture(NamedTuple):
    frame: Frame
    place: Points  # of the camera
    pose: Pose
    time_s: float  # Unix time, or NaN
    name: str


def read_picture(run: Run) -> Picture:
    file = Path(run.algorithm.parameterAsFile(run.parameters, "PICTURE", run.context))
    if file.suffix.lower() in (".mp4", ".mov"):  # whose subtitles lie beside it
        file = next(filter(Path.is_file, map(file.with_suffix, (".SRT", ".srt"))), file)
    readers = {PHOTOS: _of_photo, SUBTITLES: _of_subtitles, AUTOPILOT_LOGS: _of_log}
    read = next((each for kinds, each in readers.items() if file.suffix.lower() in kinds), None)
    if not (read and file.is_file()):
        raise InputError(
            f"PICTURE is {file.name}. Choose a geotagged JPEG, a video's .SRT subtitles, or the "
            "autopilot's log of a video's flight."
        )
    picture = read(run, file)
    pose = picture.pose
    if math.isnan(pose.height_m):
        raise InputError(f"{file.name} tells no height, so the distance cannot be told.")
    if math.isnan(pose.pitch_deg):
        pose = replace(pose, pitch_deg=_number(run, "PITCH"), pitch_error_deg=STATED_DEG)
        run.progress.warn(
            f"{file.name} has no gimbal angles. PITCH, {pose.pitch_deg:g}°, is taken."
        )
    if math.isnan(pose.bearing_deg):
        run.progress.warn(
            f"{file.name} does not tell which way the camera faced. The point is under it."
        )
    return picture._replace(pose=replace(pose, half_view=_half_view(run, file, pose)))


def _number(run: Run, name: str) -> float:
    return float(run.algorithm.parameterAsDouble(run.parameters, name, run.context))


def _half_view(run: Run, file: Path, pose: Pose) -> tuple[float, float]:
    """What the file tells comes before the aircraft's, since it may have been zoomed."""
    across, along = pose.half_view
    is_video = file.suffix.lower() not in PHOTOS
    if run.gives("VIEW"):
        shape = along / across if math.isfinite(across + along) else VIDEO if is_video else 3 / 4
        return (across := math.tan(math.radians(_number(run, "VIEW") / 2))), across * shape
    if math.isfinite(across + along):
        return across, along
    chosen = with_choices(run, {"name": "uav"})
    if not (camera := uav_arguments(chosen, "AIRCRAFT", run.progress).get("camera")):
        raise InputError(f"{file.name} does not tell its lens. Choose AIRCRAFT, or give VIEW.")
    across, along = np.tan(np.radians([camera.hfov_deg, camera.vfov_deg]) / 2).tolist()
    return across, across * VIDEO if is_video and chosen.get("sensor") != THERMAL else along


def _of_photo(run: Run, file: Path) -> Picture:
    if not (photo := tagged(file)):
        raise InputError(f"{file.name} has no position, or cannot be read. Choose the original.")
    degrees = np.array([[photo.longitude, photo.latitude]])
    frame = Frame.around(degrees, run.context.transformContext())
    height_m, view = (
        photo.above_start_m + _number(run, "ELEVATION"),
        (photo.half_across, photo.half_along),
    )
    pose = Pose(height_m, photo.pitch_deg, photo.bearing_deg, view)
    if math.isnan(height_m):
        pose = replace(pose, height_m=photo.above_sea_m, height_error_m=SATELLITES_M)
    return Picture(frame, frame.from_degrees(degrees)[0], pose, photo.time_s, file.name)


def _of_subtitles(run: Run, file: Path) -> Picture:
    text, near, at_s = subtitles_text(file), (0.0, 0.0), _video_s(run)
    if run.gives("NEAR"):
        place = run.algorithm.parameterAsPoint(run.parameters, "NEAR", run.context, WGS84)
        near = place.x(), place.y()
    elif PAIR.search(text):
        raise InputError(
            f"{file.name} does not say which of its two numbers is the latitude. Give any place "
            "near the flight as NEAR."
        )
    if not (noted := read_subtitles(text, near, run.progress, of_the_video=True)):
        raise InputError(f"{file.name} holds no positions. Turn on the video captions in the app.")
    frame = Frame.around(noted.degrees, run.context.transformContext())
    heights_m = noted.heights_m + _number(run, "ELEVATION") * noted.above_start
    points = frame.from_degrees(noted.degrees)
    place, pose = Footage(noted.times_s, points, heights_m, noted.pitches_deg, noted.yaws_deg).at(
        at_s, PLAYER_S
    )
    across = float(half_view(noted.focals_mm[np.abs(noted.times_s - at_s).argmin()], 4, 3)[0])
    pose = replace(pose, half_view=(across, across * VIDEO))
    pose = pose if noted.above_start else replace(pose, height_error_m=SATELLITES_M)
    time_s = float(np.interp(at_s, noted.times_s, noted.stamps_s))
    return Picture(frame, place, pose, time_s, f"{file.name} at {at_s:g} s")


def _of_log(run: Run, file: Path) -> Picture:
    if not (start := read_time(run, "VIDEO_START")):
        raise InputError("With an autopilot's log, give VIDEO_START: the time of the first frame.")
    time_s, recorders = start.timestamp() + _video_s(run), replayed(file, run.progress)
    flights = (np.array(own) for each in recorders.all for own in each.flights if own[1:])
    if len(aloft := [own for own in flights if own[0, 0] <= time_s <= own[-1, 0]]) != 1:
        raise InputError(
            f"{file.name} has {len(aloft) or 'no'} flights at that moment, and one is needed. "
            "Check VIDEO_START with its time zone, or take the aircraft's own log."
        )
    times_s, east, north, _, above_home_m, pitches_deg, *_ = aloft[0].T
    frame = Frame.around(degrees := np.column_stack([east, north]), run.context.transformContext())
    heights_m, unknown = above_home_m + _number(run, "ELEVATION"), np.full(len(east), np.nan)
    place, pose = Footage(times_s, frame.from_degrees(degrees), heights_m, pitches_deg, unknown).at(
        time_s, CLOCK_S
    )
    pose = replace(pose, half_view=(math.nan, math.nan))
    return Picture(frame, place, pose, time_s, f"{file.name} at {_video_s(run):g} s")


def _video_s(run: Run) -> float:
    if not (match := MOMENT.fullmatch(text := run.given_text("VIDEO_TIME").strip())):
        raise InputError(f"VIDEO_TIME is “{text}”. Type it as the player shows it, like 12:07.5.")
    hours, minutes, seconds = (float((each or "0").replace(",", ".")) for each in match.groups())
    return 3600 * hours + 60 * minutes + seconds
