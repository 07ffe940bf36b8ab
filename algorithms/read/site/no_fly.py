"""No-fly zones from any number of layers. None is shrunk, and none is skipped in silence."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ....core import (
    LINES,
    POINTS,
    InputError,
    NoFlyZone,
    Shapes,
    canonical,
    enclosed,
    parts,
    singles,
    sizes,
    thin_parts,
    widened,
)
from ...parameters.fleet_fields import Field
from ...parameters.run import Run
from ..layer.edges import readings
from ..layer.features import Features
from ..layer.frame import Frame
from ..layer.source import Source, open_source, source_of, unread_layers
from ..layer.window import Window
from ..table.points import ZONES, read_located
from ..table.record import Record, checked, is_blank, key
from .no_fly_file import Stated, stated_in

RADIUS = Field("radius_m", "Radius", "", "m", (0.5, 200_000), lookalikes=("buffer", "rad"))
NEVER_THIN = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
NAME_FIELDS = ("name", "title", "designator", "identifier")
GPX_LAYERS = (0, 1, 2)  # waypoints, routes and tracks; the others repeat their points


def read_no_fly(
    run: Run, frame: Frame, near: shapely.Geometry
) -> tuple[shapely.MultiPolygon, tuple[NoFlyZone, ...]]:
    """The zones of NO_FLY and MORE_NO_FLY that may matter to flights within `near`.

    Gives their union, and each with its name.
    """
    box = shapely.box(*near.bounds)
    window = Window(frame, box).grown(sizes.way_round_m(box.length))
    zones: list[NoFlyZone] = []
    for source, features, stated in _read_whole(no_fly_sources(run)):
        zones += _zones(source, features, stated, window)
    shapes = np.array([zone.shape for zone in zones if zone.is_absolute], dtype=object)
    return canonical(shapes, generous=True), tuple(zones)


def no_fly_sources(run: Run) -> list[Source]:
    first = open_source(run, "NO_FLY")
    more = run.algorithm.parameterAsLayerList(run.parameters, "MORE_NO_FLY", run.context)
    asked = run.parameters.get("MORE_NO_FLY")
    if len(more) < (len(asked) if isinstance(asked, list) else bool(asked)):
        raise InputError(f"More no-fly zones: not all of {asked} can be opened. Check the paths.")
    return [*([first] if first else []), *(source_of(run, "No-fly zones", layer) for layer in more)]


def _read_whole(sources: list[Source]) -> list[tuple[Source, Features, Stated]]:
    """Stops unless every part of every source is read."""
    read = []
    by_file: dict[str, list[Shapes]] = defaultdict(list)
    for source in sources:
        if source.driver == "GPX" and not source.is_named:
            source = replace(source, folders=GPX_LAYERS)
        if names := unread_layers(source):
            raise InputError(
                f"{source.title}: the file has the layers {', '.join(names)}, and only one would "
                f"be read. Add |layername={names[0]} or the like to the path, and give any others "
                "under MORE_NO_FLY."
            )
        read.append((source, _with_shapes(source, read_located(source, ZONES)), stated_in(source)))
        by_file[source.path].append(read[-1][1].shapes)
    for source, _, stated in read:
        lost = None if source.is_narrowed else stated.lost(np.concatenate(by_file[source.path]))
        if lost and source.is_named and not stated.polygons:
            source.run.progress.warn(
                f"{source.title} is one part of its file: {lost}. If its other folders or kinds "
                "of shape are no-fly zones too, add them under MORE_NO_FLY."
            )
        elif lost:
            raise InputError(
                f"{source.title}: {lost}, so a zone would be missed. Open it in the program that "
                "made it, and save it as plain polygons."
            )
    return read


def _with_shapes(source: Source, features: Features) -> Features:
    """Without empty rows. Any other feature without a shape is a zone that could not be read."""
    missing = shapely.is_missing(features.shapes)
    for index in np.flatnonzero(missing).tolist():
        if not all(is_blank(v) for name, v in features.attributes[index].items() if name != "fid"):
            raise InputError(
                f"{_name(features, index)} has no shape that can be read, so it would forbid "
                "nothing. Draw it, or delete it."
            )
    for index in np.flatnonzero(missing)[:1]:
        source.run.progress.warn(f"{features.label(index)} has no shape, so it forbids nothing.")
    return features.where(~missing)


def _zones(source: Source, features: Features, stated: Stated, window: Window) -> list[NoFlyZone]:
    radii_m = _radii_m(source.run, features, stated)
    features = window.unwrapped(features)
    zones = []
    reach = window.grown(max(radii_m.values(), default=0))
    for index in np.flatnonzero(reach.meets(features)).tolist():
        source.run.progress.check()
        own = features.with_shapes(features.shapes[index : index + 1])
        shapes = np.concatenate([[], *_forbidden(own, radii_m.get(index), window)])
        if len(shapes):
            zones.append(
                NoFlyZone(_name(features, index), shapely.GeometryCollection(list(shapes)))
            )
    shapes = np.array([zone.shape for zone in zones], dtype=object)
    vertices = int(shapely.get_num_coordinates(shapes).sum())
    sizes.require_few_vertices(source.title, vertices, float(shapely.length(shapes).sum()))
    if not zones:
        window.refuse_misplaced(source)
        source.run.progress.warn(f"{source.title} has no zone near the survey area.")
    if len(swapped := np.flatnonzero(window.swapped(features))):
        source.run.progress.warn(
            f"{features.label(swapped[0])} lies far away, but would be near the survey area if "
            "its two coordinates were swapped. Check them."
        )
    return zones


def _forbidden(feature: Features, radius_m: float | None, window: Window) -> Iterator[Shapes]:
    """One feature's polygons, and its points and lines grown by their radius."""
    thin, polygons = thin_parts(feature.shapes), parts(feature.shapes)
    if not radius_m:
        polygons = np.append(polygons, enclosed(thin))
    if len(polygons):
        yield from readings(
            window.near_parts(feature.with_shapes(polygons)), feature.crs, window.frame
        )
    if radius_m:
        thin = window.grown(radius_m).near_parts(feature.with_shapes(thin))
        yield widened(np.concatenate(readings(thin, feature.crs, window.frame)), radius_m)


def _radii_m(run: Run, features: Features, stated: Stated) -> dict[int, float]:
    """For the features whose points or lines need one."""
    radii_m = {}
    for index in np.flatnonzero(
        ~np.isin(shapely.get_type_id(features.shapes), NEVER_THIN)
    ).tolist():
        shape, record = (
            features.shapes[index],
            Record(_name(features, index), features.attributes[index]),
        )
        if not len(thin := thin_parts(shape)):
            continue
        circles_m = [
            stated.radii_m.get(tuple(xy), 0) for xy in shapely.get_coordinates(thin).tolist()
        ]
        if all(circles_m):
            radii_m[index] = max(*circles_m, record.number(RADIUS) or 0)
        elif radius_m := _radius_m(run, record):
            radii_m[index] = max(radius_m, *circles_m)
            if len(enclosed(thin)):
                run.progress.warn(
                    f"{record.label} is a closed line: only {radius_m:g} m on each side of it is "
                    "forbidden. To forbid all that it encloses, run Lines to Polygons on it."
                )
        elif any(circles_m) or not _is_outlined(shape):
            raise record.error(
                "a point or an open line forbids nothing without a radius. Give it a radius_m "
                "field, set NO_FLY_RADIUS under the advanced parameters, or make it a polygon."
            )
    return radii_m


def _radius_m(run: Run, record: Record) -> float | None:
    record.refuse_lookalikes(RADIUS, [RADIUS])
    if radius_m := record.number(RADIUS):
        return radius_m
    radius_m = run.algorithm.parameterAsDouble(run.parameters, "NO_FLY_RADIUS", run.context)
    return checked(RADIUS, radius_m, "NO_FLY_RADIUS") if radius_m else None


def _is_outlined(shape: shapely.Geometry) -> bool:
    """Whether each of its points and lines is an outline, or only labels one."""
    lines, pins = singles(shape, LINES), singles(shape, POINTS)
    outlined = shapely.GeometryCollection([*parts(shape), *enclosed(lines)]).convex_hull
    return len(enclosed(lines)) == len(lines) and bool(shapely.covers(outlined, pins).all())


def _name(features: Features, index: int) -> str:
    values = {key(heading): value for heading, value in features.attributes[index].items()}
    name = next((values[field] for field in NAME_FIELDS if not is_blank(values.get(field))), None)
    return features.label(index) + (f" ({_first_text(name)})" if name else "")


def _first_text(name: Any) -> str:
    """ED-318 gives a name as a list of texts, one for each language."""
    found = re.search(r"""["']text["']: *["'](.*?)["'] *[,}]""", str(name))
    return found[1] if found else str(name)
