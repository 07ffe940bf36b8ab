"""The records that are no layers: an autopilot's log or its telemetry, and DJI's subtitles."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ....core import InputError, Progress
from ....core.job import sizes
from ....core.recordings.fixes import camera_of
from ....core.recordings.logs import Log
from ....core.recordings.photos import films_as_planned
from ....core.recordings.subtitles import read_subtitles
from ...parameters.packages import package_advice
from ..layer.frame import Frame
from ..table.points import FIXES
from .clock import FixTimes
from .flown import log_of, recorded_log, recording_of
from .owners import Origin, Owners
from .pieces import Piece

if TYPE_CHECKING:
    from ....core import Recorders

# A memory card has its files in a folder such as Heron/DCIM/100MEDIA.
FOLDERS_THAT_NAME = 3


def origin_of(path: Path) -> Origin:
    """A stranger is named after its folder, so that the files of one card are one UAV's."""
    path = path.absolute()
    folders = [folder.name for folder in path.parents][:FOLDERS_THAT_NAME]
    name = path.name if path.is_dir() else path.parent.name
    return Origin(f'"{path.parent.name}/{path.name}"', name or path.name, (path.stem, *folders))


def replayed(path: Path, progress: Progress) -> "Recorders":
    try:
        from ....core import Recorders  # needs pymavlink

        recorders = Recorders((), lambda _: None)
        recorders.replay(path, progress.step("", 0, 0))
    except ImportError as error:
        advice = package_advice(error) or error
        raise InputError(f"{origin_of(path).title} is not read. {advice}") from None
    return recorders


def subtitles_text(path: Path) -> str:
    if path.stat().st_size > FIXES.most_mb * 1e6:
        title = origin_of(path).title
        raise InputError(f"{title} is over {FIXES.most_mb} MB. Check that it is subtitles.")
    return path.read_text("utf-8", "replace")


def autopilot_log(path: Path, frame: Frame, owners: Owners) -> Log:
    origin, recorders = origin_of(path), replayed(path, owners.run.progress)
    flights = [(r.system, np.array(own)) for r in recorders.all for own in r.flights if own[1:]]
    if not flights:
        owners.run.progress.warn(f"{origin.title}: {' '.join(recorders.warnings())}")
        return Log(origin.title, [])
    sizes.require_few_fixes(origin.title, sum(len(fixes) for _, fixes in flights))
    pieces = [
        Piece(
            f"system {system}" if len(recorders.all) > 1 else "",
            origin.title,
            {"system_id": system},
            frame.from_degrees(fixes[:, 1:3]),
            fixes[:, 4],  # a barometer knows the height above home better than GPS the sea's
            True,
            np.ones(len(fixes), bool),
            FixTimes(fixes[:, 0], is_zoned=True),
            camera=camera_of(fixes),
        )
        for system, fixes in flights
    ]
    hints = origin.hints if len(recorders.all) == 1 else ()
    return recorded_log(pieces, Origin(origin.title, path.stem, hints), owners)


def subtitles_log(path: Path, frame: Frame, owners: Owners) -> Log:
    """A video shows that the camera was on, and some tell where it looked."""
    origin, progress = origin_of(path), owners.run.progress
    text = subtitles_text(path)
    if not (noted := read_subtitles(text, (frame.longitude, frame.latitude), progress)):
        progress.warn(f"{origin.title} holds no positions, so it counts as nothing.")
        return Log(origin.title, [])
    points, everywhere = frame.from_degrees(noted.degrees), np.ones(len(noted.degrees), bool)
    heights = noted.heights_m, noted.above_start
    piece = Piece("", origin.title, {}, points, *heights, everywhere, FixTimes(noted.times_s))
    uav = owners.uav_of(piece, origin)
    filming = films_as_planned(uav.sensor, noted.pitches_deg, noted.focals_mm)
    subtitles = f"The subtitles of {uav.name}"
    if np.isnan(noted.heights_m).all():
        progress.warn(f"{subtitles} have no heights, so it is taken to fly at its planned one.")
    elif not noted.above_start:
        progress.warn(f"{subtitles} do not say what their altitude is above. The sea is assumed.")
    if np.isnan(noted.pitches_deg).all():
        progress.warn(f"{subtitles} have no gimbal angles, so it is taken to look as planned.")
    if filming.mean() < 0.5:
        progress.warn(
            f"{origin.title}: the camera is mostly zoomed in, or not at its planned pitch. That "
            "counts as seeing nothing."
        )
    recording = recording_of(piece, uav, filming[:-1] & filming[1:], path.name)
    log = log_of([recording], [piece], origin, owners.run)
    return replace(log, is_from_card=True, knows_camera=True)
