"""What each feature forbids, in the frame. No shape is shrunk."""

from collections.abc import Iterator

import numpy as np
import shapely

from .....core import LINES, POINTS, Shapes, enclosed, parts, singles, thin_parts, widened
from ....parameters.fleet_fields import Field
from ....parameters.run import Run
from ...layer.edges import readings
from ...layer.features import Features
from ...layer.window import Window
from ...table.record import Record, checked
from .fields import label_of

RADIUS = Field("radius_m", "Radius", "", "m", (0.5, 200_000), lookalikes=("buffer", "rad"))
NEVER_THIN = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def shapes_near(run: Run, features: Features, window: Window) -> dict[int, shapely.Geometry]:
    """By their features' indexes."""
    radii_m = _radii_m(run, features)
    features = window.unwrapped(features)
    found = {}
    reach = window.grown(max(radii_m.values(), default=0))
    for index in run.progress.each(np.flatnonzero(reach.meets(features)).tolist()):
        own = features.with_shapes(features.shapes[index : index + 1])
        shapes = np.concatenate([[], *_forbidden(own, radii_m.get(index), window)])
        if len(shapes):
            found[index] = shapely.GeometryCollection(list(shapes))
    if len(swapped := np.flatnonzero(window.swapped(features))):
        run.progress.warn(
            f"{features.label(swapped[0])} lies far away, but would be near the survey area if "
            "its two coordinates were swapped. Check them."
        )
    return found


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


def _radii_m(run: Run, features: Features) -> dict[int, float]:
    """For the features whose points or lines need one."""
    radii_m = {}
    for index in np.flatnonzero(
        ~np.isin(shapely.get_type_id(features.shapes), NEVER_THIN)
    ).tolist():
        shape = features.shapes[index]
        record = Record(label_of(features, index), features.attributes[index])
        if not len(thin := thin_parts(shape)):
            continue
        if radius_m := _radius_m(run, record):
            radii_m[index] = radius_m
            if len(enclosed(thin)):
                run.progress.warn(
                    f"{record.label} is a closed line: only {radius_m:g} m on each side of it is "
                    "forbidden. To forbid all that it encloses, run Lines to Polygons on it."
                )
        elif not _is_outlined(shape):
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
