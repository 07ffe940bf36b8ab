"""Geotagged photos, from their files or from the layer of QGIS's Import Geotagged Photos."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import nan
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from qgis.core import Qgis, QgsExifTools, QgsWkbTypes

from ....core import InputError
from ....core.job import sizes
from ....core.recordings.logs import Log
from ....core.recordings.photos import Photos, half_view
from ..layer.frame import Frame
from ..layer.source import Source
from .clock import FixTimes, moment_of, number_in
from .files import origin_of
from .flown import log_of, recording_of
from .owners import Origin, Owners
from .pieces import Piece

IMPORTED_FIELDS = ("photo", "filename", "directory")
GPS, EXIF, DJI = "Exif.GPSInfo.GPS", "Exif.Photo.", "Xmp.drone-dji."


class Photo(NamedTuple):
    """NaN is what it does not tell."""

    time_s: float
    is_zoned: bool
    longitude: float
    latitude: float
    above_sea_m: float
    bearing_deg: float
    above_start_m: float = nan
    pitch_deg: float = nan
    half_across: float = nan
    half_along: float = nan


def holds_photos(source: Source) -> bool:
    is_points = QgsWkbTypes.geometryType(source.source.wkbType()) == Qgis.GeometryType.Point
    return is_points and min(map(source.source.fields().lookupField, IMPORTED_FIELDS)) >= 0


def folder_log(folder: Path, files: Sequence[Path], frame: Frame, owners: Owners) -> Log:
    origin = origin_of(folder)
    sizes.require_few_fixes(origin.title, len(files))
    photos = list(filter(None, map(tagged, owners.run.progress.each(files))))
    if untagged := len(files) - len(photos):
        owners.run.progress.warn(
            f"{origin.title}: {untagged:,} of {len(files):,} photos have no position, or cannot be "
            "read. They count as nothing."
        )
    return _log(photos, origin, "", frame, owners) if photos else Log(origin.title, [])


def layer_logs(source: Source, frame: Frame, owners: Owners) -> Iterator[Log]:
    """One for each folder or UAV. The files, where they still are, tell more than the layer."""
    sizes.require_few_fixes(source.title, source.source.featureCount())
    features = source.read().in_degrees(source.run.context.transformContext())
    groups: dict[tuple[str, str], list[Photo]] = defaultdict(list)
    for shape, row in zip(features.shapes, features.attributes, strict=True):
        if shape is None or shape.is_empty:
            continue
        source.run.progress.check()
        values = {name.lower(): value for name, value in row.items()}
        east, north = shapely.get_coordinates(shape)[0]
        stated = (number_in(values, name) for name in ("altitude", "direction"))
        photo = tagged(Path(str(values["photo"]))) or Photo(
            *moment_of(values.get("timestamp")), east, north, *stated
        )
        owner = str(values["directory"] or ""), str(values.get("uav") or "").strip()
        groups[owner].append(photo._replace(longitude=east, latitude=north))
    if not groups:
        raise InputError(f"{source.title} has no photo with a position. Import some that have one.")
    for (folder, uav), photos in groups.items():
        origin = origin_of(Path(folder))
        hints = (*origin.hints, source.source.sourceName())
        yield _log(photos, Origin(source.title, Path(folder).name, hints), uav, frame, owners)


def tagged(file: Path) -> Photo | None:
    tags = QgsExifTools.readTags(str(file)) if file.is_file() else {}
    place, is_found = QgsExifTools.getGeoTag(str(file)) if tags else (None, False)
    if not (place and is_found and abs(place.y()) <= 90 and (place.x() or place.y())):
        return None
    yaw_deg, pitch_deg = (number_in(tags, f"{DJI}Gimbal{axis}Degree") for axis in ("Yaw", "Pitch"))
    if yaw_deg == pitch_deg == 0:  # as some small aircraft write, wherever the gimbal points
        yaw_deg, pitch_deg = number_in(tags, f"{DJI}FlightYawDegree"), nan
    names = ("FocalLengthIn35mmFilm", "PixelXDimension", "PixelYDimension", "DigitalZoomRatio")
    focal_mm, width_px, height_px, zoom = (number_in(tags, EXIF + name) or nan for name in names)
    return Photo(
        *moment_of(tags.get(f"{EXIF}DateTimeOriginal"), tags.get(f"{EXIF}OffsetTimeOriginal")),
        place.x(),
        place.y(),
        place.z(),
        number_in(tags, f"{GPS}ImgDirection") if np.isnan(yaw_deg) else yaw_deg,
        number_in(tags, f"{DJI}RelativeAltitude"),
        pitch_deg,
        *half_view(abs(focal_mm) * np.fmax(zoom, 1), abs(width_px), abs(height_px)),
    )


def _log(photos: list[Photo], origin: Origin, name: str, frame: Frame, owners: Owners) -> Log:
    """Their footprints are what is seen. Their positions make a track that sees nothing."""
    rows = np.array(photos, float)
    own = dict(zip(Photo._fields, rows[np.argsort(rows[:, 0], kind="stable")].T, strict=True))
    points = frame.from_degrees(np.column_stack([own["longitude"], own["latitude"]]))
    everywhere, clock = np.ones(len(points), bool), FixTimes(own["time_s"], own["is_zoned"].all())
    piece = Piece(
        name, origin.title, {"uav": name}, points, own["above_sea_m"], False, everywhere, clock
    )
    uav = owners.uav_of(piece, origin)
    heights_m = own["above_start_m"] + uav.start_level_m
    heights_m = np.where(np.isnan(heights_m), own["above_sea_m"], heights_m)
    views = np.column_stack([own["half_across"], own["half_along"]])
    taken = Photos(points, heights_m - uav.surface_m, own["bearing_deg"], own["pitch_deg"], views)
    pictured = taken.footprints(uav.sensor, owners.run.progress)
    for text in _doubts(own, pictured.is_empty):
        owners.run.progress.warn(f"{origin.title}: {text}")
    times_s, timed = np.unique(clock.times_s[np.isfinite(clock.times_s)], return_index=True)
    clock = clock._replace(times_s=times_s)
    track = replace(piece, points=points[timed], heights_m=heights_m[timed], clock=clock)
    recordings = [recording_of(track, uav, ~everywhere[1 : len(timed)])] * (len(timed) > 1)
    log = log_of(recordings, [track], origin, owners.run)
    return replace(log, pictured=pictured, is_from_card=True)


def _doubts(own: dict[str, Any], see_nothing: bool) -> Iterable[str]:
    no_barometer = np.isnan(own["above_start_m"])
    for lacking, text in (
        (np.isnan(own["time_s"]), "have no time, so their positions are not checked for breaches"),
        (no_barometer & np.isnan(own["above_sea_m"]), "have no height, and get the planned one"),
        (
            no_barometer & np.isfinite(own["above_sea_m"]),
            "have only the satellites' height, which may be tens of metres out",
        ),
        (np.isnan(own["pitch_deg"]), "have no gimbal angles, and are taken to look as planned"),
    ):
        if lacking.any():
            yield f"{lacking.sum():,} of {len(lacking):,} photos {text}."
    if see_nothing:
        yield "no photo counts: each is at the height of the sea, or not at the planned pitch."
