"""LAND, as polygons, as a coastline, and as points for rocks."""

import numpy as np
import shapely

from ....core import InputError, Options
from ....core.geometry.arrays import Shapes
from ....core.geometry.coastline import land_from_coastline
from ....core.geometry.polygons import LINES, POINTS, POLYGONS, parts, singles
from ....core.geometry.repair import dissolved, widened
from ....core.job import sizes
from ...parameters.fetched import KNOWN_WITHIN
from ...parameters.inputs import LAND_SIDES
from ...parameters.run import Run
from ..layer.edges import readings
from ..layer.features import Features
from ..layer.kept import beyond_the_job, has_layer, kept_layers
from ..layer.source import Source, open_source
from ..layer.window import Window
from ..services.box import Box
from ..table.columns import values_in

RING_REACH_M = 20_000  # the pieces of an island's ring may lie well beyond the water it borders
ROCK_M = 10.0  # the radius of an islet or a rock that a chart has as a point
SPACING_SAMPLE = 10_000  # vertices


def land_within(
    run: Run, window: Window, flown: shapely.Geometry, needed: shapely.Geometry
) -> tuple[Shapes, shapely.Geometry]:
    """As given, or else as the job holds it; and how far that is known."""
    if run.stored and kept_layers(run, "LAND"):
        site = run.stored.job.site
        if shapely.covers(site.known, needed):
            return parts(site.land), site.known
        run = beyond_the_job(run, "LAND")
    source = open_source(run, "LAND")
    if not source:
        return np.empty(0, object), window.box
    return read_land(source, window, flown, needed), known_within(source, window)


def known_within(source: Source, window: Window) -> shapely.Geometry:
    """All of the window, unless the layer says that it was fetched for less."""
    if not (texts := values_in(source, KNOWN_WITHIN)):
        return window.box
    try:
        boxes = [Box.read(text).within(window.frame) for text in texts]
    except ValueError:
        raise InputError(
            f"{source.title}: {KNOWN_WITHIN} must hold its west, south, east and north, in degrees."
        ) from None
    known = shapely.union_all(boxes)
    return window.box if known.covers(window.box) else known & window.box


def require_shore(run: Run, options: Options) -> None:
    has_land = has_layer(run, "LAND")
    if options.shore_strip_m and not has_land:
        raise InputError(
            f"SHORE_STRIP is {options.shore_strip_m:g} m, and no land layer says where the shore "
            "is. Give LAND, or set SHORE_STRIP to 0 to survey all the water."
        )
    if options.transit_outside and not has_land:
        run.progress.warn(
            "Transits may leave the area, and there is no land layer, so all round it is taken "
            "for water. Give LAND, unless this is the open sea."
        )


def read_land(
    source: Source, window: Window, flown: shapely.Geometry, needed: shapely.Geometry
) -> Shapes:
    """The land in the window. A coastline need be whole only where UAVs may fly."""
    if not source.has_geometry:
        raise InputError(f"{source.title} is a table without shapes. Choose polygons or lines.")
    known = known_within(source, window)
    if known is not window.box and not known.covers(needed):
        beyond = shapely.get_coordinates((needed - known).point_on_surface())
        raise InputError(
            f"{source.title} was fetched for a smaller area, and says nothing of the land at "
            f"{window.frame.place(beyond)}. Fetch the coast again, if need be with more AROUND."
        )
    searched = window if source.holds_polygons else window.grown(RING_REACH_M)
    features = searched.unwrapped(searched.read(source))
    _require_few_vertices(features, window)
    shapes = window.near_parts(features.with_shapes(parts(features.shapes)))
    # Tiles are joined in their own CRS, where their shared edges are still one line.
    tiles = shapely.is_valid(shapes) & (shapely.get_dimensions(shapes) == POLYGONS)
    land = readings(np.append(shapes[~tiles], dissolved(shapes[tiles])), features.crs, window.frame)
    if len(rocks := window.meeting(singles(features.shapes, POINTS), features.crs)):
        land.append(widened(window.frame.inward(rocks, features.crs), ROCK_M))
    lines = searched.meeting(singles(features.shapes, LINES), features.crs)
    if len(lines := lines[shapely.length(lines) > 0]):
        run = source.run
        side = run.text("LAND_SIDE")
        try:
            land += [
                land_from_coastline(shore, flown, needed, side != LAND_SIDES[1], window.frame.place)
                for shore in readings(lines, features.crs, window.frame)
            ]
        except InputError as error:
            raise InputError(f"{source.title}: {error}") from None
    found = window.cut(np.concatenate(land))
    if not len(found):
        window.refuse_misplaced(source)
        source.run.progress.warn(
            f"{source.title} has no land near the survey area, so all of the area is taken for "
            "water."
        )
    return found


def _require_few_vertices(features: Features, window: Window) -> None:
    points = shapely.get_coordinates(features.shapes)
    if len(points) > sizes.MAX_SHORE_VERTICES:
        points = shapely.get_coordinates(window.meeting(features.shapes, features.crs))
        points = points[shapely.intersects_xy(window.bounds(features.crs), *points.T)]
    if len(points) > sizes.MAX_SHORE_VERTICES:
        sample = window.frame.move(points[:SPACING_SAMPLE], features.crs, window.frame.crs)
        spacing_m = float(np.median(np.hypot(*np.diff(sample, axis=0).T)))
        sizes.require_few_vertices(features.title, len(points), spacing_m * len(points))
