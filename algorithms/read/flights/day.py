"""All the layers, files and folders of flights that a run is given, as one day."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer
from shapely import Geometry

from ....core import InputError, Progress, Site
from ....core.fleet.uav import Fleet
from ....core.job import sizes
from ....core.recordings.account import telemetry_gap_warnings
from ....core.recordings.day import Day, day_of
from ....core.recordings.logs import Log
from ....core.recordings.onboard import begins_as_a_log
from ....core.schedule.retiming import with_settings
from ...parameters.flown import (
    AUTOPILOT_LOGS,
    CUT_SHORT,
    NO_LAYERS,
    PHOTOS,
    RECORDS,
    SUBTITLES,
    record_path,
)
from ...parameters.run import Run
from ..layer.frame import Frame
from ..layer.source import Source, open_source, source_of, unread_layers
from .files import autopilot_log, origin_of, subtitles_log
from .flown import describes_its_uavs, max_silence_s, paths_logs, recorded_log
from .owners import Origin, Owners
from .paths import sortie_rows
from .photos import folder_log, holds_photos, layer_logs
from .pieces import read_pieces
from .planned import as_planned

MORE = "MORE_FLIGHTS"
# What a camera or a ground station writes beside a record, and that holds no flight of its own.
COMPANIONS = re.compile(r"(?i).*\.(mp4|mov|lrf|lrv|thm|scr|dng|raw)|thumbs\.db|desktop\.ini")
ENCRYPTED = re.compile(r"DJIFlightRecord.*\.txt|FlightRecord.*\.txt|.*FLY\d+\.DAT", re.IGNORECASE)
POSITIONS = re.compile(rb"(?is)\blat.*\b(lon|lng)|\b(lon|lng).*\blat")
HEADER_BYTES = 2000
MOST_NAMED = 10


@dataclass(frozen=True)
class Flown:
    """The flights that are given, not yet read."""

    run: Run
    layers: list[Source]
    files: list[Path]  # that are no layers
    until_s: float | None
    completed: str

    @classmethod
    def given(cls, run: Run, name: str) -> "Flown":
        first, more = run.parameters.get(name), run.parameters.get(MORE) or []
        more = more if isinstance(more, list) else [more]
        paths = [path for value in (first, *more) if (path := record_path(value))]
        found = (records_in(path, run.progress) if path.is_dir() else [path] for path in paths)
        files = list(dict.fromkeys(file.resolve() for some in found for file in some))
        others = [value for value in more if value and not record_path(value)]
        others += [str(file) for file in files if file.suffix.lower() not in NO_LAYERS]
        layers = [None if record_path(first) else open_source(run, name)]
        layers += [_opened(run, value) for value in others]
        once = {_identity(source): source for source in reversed(layers) if source}
        if not (once or files):
            raise InputError(f"There are no flights. Give {name} or {MORE}.")
        files = [file for file in files if file.suffix.lower() in NO_LAYERS]
        until, completed = (
            run.algorithm.parameterAsString(run.parameters, each, run.context).strip()
            for each in ("FLOWN_UNTIL", "COMPLETED")
        )
        until_s = 60 * run.algorithm.parameterAsDouble(run.parameters, "FLOWN_UNTIL", run.context)
        return cls(run, list(once.values())[::-1], files, until_s if until else None, completed)

    def as_planned(self) -> "Flown":
        """With the run that takes from these flights' plan whatever it is not given."""
        return replace(self, run=as_planned(self.run, self.layers))

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        """For the outputs, without a project."""
        area = open_source(self.run, "AREA")
        return (area or next(filter(sortie_rows, self.layers))).crs

    @classmethod
    def if_given(cls, run: Run, name: str) -> "Flown | None":
        is_given = run.algorithm.parameterDefinition(name) and any(
            map(run.parameters.get, (name, MORE))
        )
        return cls.given(run, name) if is_given else None

    @property
    def is_one_whole_layer(self) -> bool:
        return len(self.layers) == 1 and not (
            self.files or self.completed or self.until_s is not None
        )

    @property
    def names(self) -> list[str]:
        """Of the layers, and of the files' folders."""
        folders = Counter(file.parent.name for file in self.files)
        files = [f"{count:,} in {folder}" for folder, count in folders.items()]
        return [source.source.sourceName() for source in self.layers] + files

    def read(
        self, frame: Frame, site: Site, fleet: Fleet, is_whole: bool, changes: Mapping[str, Any]
    ) -> Day:
        """`is_whole` is whether the fleet has all that flew. `changes` are of plans' settings."""
        run = self.run
        paths = [source for source in self.layers if describes_its_uavs(source)]
        logs = [log for source in paths for log in paths_logs(source, frame, fleet)]
        if changes:
            logs = [replace(log, sorties=with_settings(log.sorties, changes)) for log in logs]
        planned = [sortie for log in logs if log.is_plan for sortie in log.sorties]
        owners = Owners(run, fleet, planned, is_whole)
        for source in run.progress.each(s for s in self.layers if s not in paths):
            logs += self._layer_logs(source, frame, owners)
        logs += _file_logs(self.files, frame, owners)
        for log in logs:
            _require_near(log, site.area)
        told = json.loads(run.planned.get(CUT_SHORT, "{}"))
        day = day_of(logs, self.until_s, self.completed, max_silence_s(run), run.progress, told)
        for text in telemetry_gap_warnings(day, max_silence_s(run), site.no_fly, frame.place):
            run.progress.warn(text)
        return day

    def _layer_logs(self, source: Source, frame: Frame, owners: Owners) -> list[Log]:
        if holds_photos(source):
            return list(layer_logs(source, frame, owners))
        name, names = source.source.sourceName(), {uav.name for uav in owners.known}
        hints = origin_of(source.file).hints if source.file and not self.is_one_whole_layer else ()
        pieces = read_pieces(source, frame, lambda each: each in names)
        return [recorded_log(pieces, Origin(source.title, name, (name, *hints)), owners)]


def remembering(run: Run, day: Day) -> Run:
    """For a run that stores a new job."""
    return replace(run, planned={**run.planned, CUT_SHORT: json.dumps(day.cut_short)})


def _opened(run: Run, value: Any) -> Source:
    layers = run.algorithm.parameterAsLayerList({MORE: [value]}, MORE, run.context)
    if len(layers) != 1 or not isinstance(layers[0], QgsVectorLayer):
        raise InputError(f"{MORE}: “{value}” cannot be opened as a vector layer. Leave it out.")
    source = source_of(run, "Flights", layers[0])
    if (names := unread_layers(source)) and "track_points" not in names:
        raise InputError(
            f"{source.title} has several layers. Name one, as by adding |layername={names[0]}."
        )
    return source


def _identity(source: Source) -> tuple[str, int]:
    place = source.layer.source() if source.layer else source.title
    return place, source.source.featureCount()


def _file_logs(files: list[Path], frame: Frame, owners: Owners) -> Iterator[Log]:
    folders = defaultdict(list)
    for file in owners.run.progress.each(files):
        try:
            if (suffix := file.suffix.lower()) in AUTOPILOT_LOGS:
                yield autopilot_log(file, frame, owners)
            elif suffix in SUBTITLES:
                yield subtitles_log(file, frame, owners)
            elif suffix in PHOTOS:
                folders[file.parent].append(file)
        except OSError as error:
            raise InputError(f"{file} cannot be read: {error.strerror or error}.") from None
    for folder, photos in folders.items():
        yield folder_log(folder, photos, frame, owners)


def _require_near(log: Log, area: Geometry) -> None:
    shapes = [shapely.LineString(sortie.points) for sortie in log.sorties] or log.pictured.geoms
    away_m = min((area.distance(shape) for shape in shapes), default=0)
    if away_m > sizes.MAX_START_DISTANCE_M:
        raise InputError(
            f"{log.title} is {away_m / 1000:,.0f} km from the survey area. Leave it out if it is "
            "another job's. Else check its CRS, and the order of longitude and latitude."
        )


def records_in(folder: Path, progress: Progress) -> list[Path]:
    """Also those in its folders. macOS leaves hidden twins on a card."""
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if file.is_file() and not any(part[0] == "." for part in file.relative_to(folder).parts)
    ]
    records = list(filter(_is_record, files))
    stems = {file.with_suffix("") for file in records}
    # Beside a record of the same name, these two kinds are its source.
    twins = [f for f in files if ENCRYPTED.fullmatch(f.name) or f.suffix.lower() == ".rlog"]
    others = sorted({*files} - {*records} - {f for f in twins if f.with_suffix("") in stems})
    for file in (each for each in others if ENCRYPTED.fullmatch(each.name)):
        raise InputError(
            f"{file} is one of DJI's own logs, which are encrypted. Convert it to a CSV file of "
            "the same name, as Airdata does, or move it out of the folder."
        )
    if not records:
        raise InputError(f"The folder {folder} holds no flights: no {', '.join(RECORDS)} files.")
    if unread := [file.name for file in others if not COMPANIONS.fullmatch(file.name)]:
        more = f" and {len(unread) - MOST_NAMED:,} more" * (len(unread) > MOST_NAMED)
        progress.warn(
            f"In the folder {folder}, these are not read: {', '.join(unread[:MOST_NAMED])}{more}. "
            "If one is a layer of flights, add it under MORE_FLIGHTS."
        )
    return records


def _is_record(file: Path) -> bool:
    suffix = file.suffix.lower()
    if suffix == ".txt" and not ENCRYPTED.fullmatch(file.name):
        with file.open("rb") as text:
            return bool(POSITIONS.search(text.readline(HEADER_BYTES)))
    return begins_as_a_log(file) if suffix in (".log", ".bin") else suffix in RECORDS
