"""TERRAIN as the engine's Terrain: the raster's own cells, and only those near the flights."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRectangle,
)

from ....core import InputError, Options, Site, Terrain
from ....core.geometry.arrays import Floats, Points
from ....core.job import sizes
from ....core.job.stored import Raster
from ...parameters.run import Run
from ..layer.frame import Frame
from ..layer.gdal_errors import gdal_failures
from ..layer.kept import beyond_the_job, has_layer, kept_layers
from ..layer.window import Window
from .vertical import Vertical, vertical_of

FINEST_M = 8.0  # finer cells are pooled to their highest: a receiver errs by half as much
MOST_CELLS = 4_000_000  # after pooling, so that their outline takes seconds
READ_AT_ONCE = 4_000_000  # cells, between two looks at Cancel
SPARE_CELLS = 2  # round the window, so that each cell in it has its neighbours
HIGHEST_M = 9000.0  # above any ground: a NoData value that the file does not declare
DEEPEST_M = -11_000.0  # likewise

PICTURES = (Qgis.DataType.ARGB32, Qgis.DataType.ARGB32_Premultiplied)


@dataclass(frozen=True)
class _Grid:
    """Cells in the raster's CRS, from their north-western corner."""

    crs: QgsCoordinateReferenceSystem
    frame: Frame
    corner: Points
    step: Points  # east and south, so the second is negative

    def to_grid(self, points: Points) -> Points:
        moved = self.frame.move(points, self.frame.crs, self.crs) - self.corner
        if self.crs.isGeographic():
            moved[:, 0] = (moved[:, 0] + 180) % 360 - 180
        return moved / self.step

    def to_frame(self, cells: Points) -> Points:
        return self.frame.move(self.corner + cells * self.step, self.crs, self.frame.crs)


@dataclass(frozen=True, eq=False, kw_only=True)
class RasterTerrain(Terrain):
    """One that can be stored with a job."""

    grid: _Grid

    @classmethod
    def of(cls, raster: Raster, frame: Frame) -> "RasterTerrain":
        crs = QgsCoordinateReferenceSystem.fromWkt(raster.crs)
        grid = _Grid(crs, frame, np.array(raster.corner), np.array(raster.step))
        levels = raster.datum, raster.water_m, raster.doubt
        return cls(raster.heights_m, grid.to_grid, grid.to_frame, *levels, grid=grid)

    @property
    def raster(self) -> Raster:
        grid, levels = self.grid, (self.datum, self.water_m, self.doubt)
        crs = grid.crs.toWkt(Qgis.CrsWktVariant.Preferred)
        return Raster(self.heights_m, crs, tuple(grid.corner), tuple(grid.step), *levels)


def terrain_within(
    run: Run, frame: Frame, box: shapely.Geometry, needed: shapely.Geometry
) -> tuple[Terrain | None, shapely.Geometry]:
    """As given, or else as the job holds it; and how far that is known."""
    if run.stored and run.stored.raster and kept_layers(run, "TERRAIN"):
        if shapely.covers(known := run.stored.job.site.known, needed):
            return RasterTerrain.of(run.stored.raster, frame), known
        run = beyond_the_job(run, "TERRAIN")
    return read_terrain(run, frame, box), box


def read_terrain(run: Run, frame: Frame, near: shapely.Geometry) -> Terrain | None:
    """Under the box round a shape. None if the algorithm has no TERRAIN, or none is given."""
    if not (layer := terrain_layer(run)):
        return None
    title, provider = _title(layer), layer.dataProvider().clone()
    whole = layer.extent()
    step = np.array([whole.width() / layer.width(), -whole.height() / layer.height()])
    corner = np.array([whole.xMinimum(), whole.yMaximum()])
    first, last = _cells_under(layer, Window(frame, near.envelope), corner, step)
    if (last <= first).any():
        raise InputError(
            f"{title} does not reach the survey area. Choose a raster that covers it, and check "
            f"its CRS, {layer.crs().userFriendlyIdentifier()}."
        )
    sizes.require_few_heights(title, int(np.prod(last - first)))
    grid = _Grid(layer.crs(), frame, corner + first * step, step)
    sides_m = Terrain(
        np.broadcast_to(0.0, (last - first)[::-1]), grid.to_grid, grid.to_frame
    ).sides_m
    least = math.sqrt(np.prod(last - first) / MOST_CELLS)
    pool = np.ceil(np.maximum(FINEST_M / sides_m, least)).astype(int)
    vertical = vertical_of(layer, title, corner + (first + last) / 2 * step)
    with gdal_failures() as failures:
        heights_m = _pooled(run, layer, provider, grid, vertical, last - first, pool)
    if failures:
        raise InputError(f"{title} cannot be read to its end: {failures[0]}. Get the file again.")
    grid = _Grid(layer.crs(), frame, grid.corner, step * pool)
    return RasterTerrain(heights_m, grid.to_grid, grid.to_frame, vertical.datum, grid=grid)


def terrain_layer(run: Run) -> QgsRasterLayer | None:
    if not (run.algorithm.parameterDefinition("TERRAIN") and run.parameters.get("TERRAIN")):
        return None
    layer = run.algorithm.parameterAsRasterLayer(run.parameters, "TERRAIN", run.context)
    if layer is None or not layer.isValid():
        raise InputError(f"TERRAIN: {run.parameters['TERRAIN']} is no raster that QGIS can open.")
    kind = layer.dataProvider().dataType(1)
    if (
        kind in PICTURES
        or (kind == Qgis.DataType.Byte and layer.bandCount() >= 3)
        or not layer.width()
    ):
        raise InputError(
            f"{_title(layer)} is a picture or a map service, and has no cells with heights. "
            "Choose an elevation model, or export this one as a GeoTIFF of raw data."
        )
    if not layer.crs().isValid():
        raise InputError(f"{_title(layer)} has no CRS. Set it under Layer Properties ▸ Source.")
    return layer


def judge_terrain(run: Run, site: Site, options: Options) -> None:
    """Say where it has no heights, and how its water was read."""
    terrain, layer = site.terrain, terrain_layer(run)
    if not (terrain and layer):
        return
    title, sea_m = _title(layer), terrain.sampled_m(site.area - site.land)
    knows_land = has_layer(run, "LAND") or (run.parameters.get("REGION") and site.land)
    if not knows_land and terrain.blank(site.area).area:
        raise InputError(
            f"{title} has no heights for some of the survey area, and nothing says whether that "
            "is sea. Give LAND, fill the raster's holes, or choose one that covers the area."
        )
    if np.isnan(sea_m).any():
        run.progress.warn(
            f"{title} has no heights for {np.isnan(sea_m).mean():.0%} of the water, which counts "
            "as sea level. Check that the land layer has every rock and island there."
        )
    if unknown_m2 := terrain.unknown(site.land & site.area, options.overfly_land).area:
        run.progress.warn(
            f"{title} has no height for {unknown_m2:,.0f} m² of the land in the area, so no UAV "
            "crosses that. Fill the raster's holes, or choose one that covers the area."
        )
    if terrain.doubt:
        run.progress.warn(
            f"{title}: {terrain.doubt}. Its ground counts as the higher of those readings. To "
            "settle that, give it a CRS that has heights: EPSG:4326+3855 is above the sea, and "
            "EPSG:4979 above the ellipsoid."
        )
    elif terrain.water_m:
        run.progress.note(f"{title} has the water {terrain.water_m:g} m above the sea.")


def _title(layer: QgsRasterLayer) -> str:
    return f'Terrain "{layer.name()}"'


def _cells_under(
    layer: QgsRasterLayer, window: Window, corner: Points, step: Points
) -> tuple[Points, Points]:
    """The first column and row, and those after the last."""
    if not window.fits(layer.crs()):
        return np.zeros(2), np.zeros(2)
    west, south, east, north = window.bounds(layer.crs()).bounds
    ends = np.array([[west, north], [east, south]])
    if layer.crs().isGeographic():  # a raster's longitudes may run from 0 to 360
        ends[:, 0] += 360 * round((layer.extent().center().x() - (west + east) / 2) / 360)
    first, last = (ends - corner) / step
    ends = np.array([np.floor(first) - SPARE_CELLS, np.ceil(last) + SPARE_CELLS])
    first, last = ends.clip(0, [layer.width(), layer.height()]).astype(int)
    return first, last


def _pooled(
    run: Run,
    layer: QgsRasterLayer,
    provider: QgsRasterDataProvider,
    grid: _Grid,
    vertical: Vertical,
    size: Points,
    pool: Points,
) -> Floats:
    """The highest of each block of cells. Resampling would average a cliff away."""
    columns, rows = size.tolist()
    at_once = int(pool[1] * max(READ_AT_ONCE // (columns * pool[1]), 1))
    strips = []
    for top in run.progress.each(range(0, rows, at_once)):
        bottom = min(top + at_once, rows)
        ends = grid.corner + np.array([[0, bottom], [columns, top]]) * grid.step
        strip = _values(layer, provider, QgsRectangle(*ends.ravel()), columns, bottom - top)
        strip = strip * vertical.scale + vertical.offset_m
        strip[~((strip > DEEPEST_M) & (strip < HIGHEST_M))] = np.nan
        for axis in (0, 1):
            strip = np.fmax.reduceat(strip, np.arange(0, strip.shape[axis], pool[1 - axis]), axis)
        strips.append(strip)
    return np.vstack(strips)


def _values(
    layer: QgsRasterLayer, provider: QgsRasterDataProvider, box: QgsRectangle, *size: int
) -> Floats:
    """Of the band that the layer's Elevation properties name, with NaN for a hole."""
    block = provider.block(band := layer.elevationProperties().bandNumber(), box, *size)
    if not block.isValid():
        raise InputError(f"{_title(layer)} cannot be read. Check that its source is still there.")
    values = block.as_numpy(False).astype(float)  # QGIS's own mask may take each zero for a hole
    if block.hasNoDataValue():
        values[np.isclose(values, block.noDataValue(), rtol=1e-7, atol=0)] = np.nan
    for hole in provider.userNoDataValues(band):
        values[(values >= hole.min()) & (values <= hole.max())] = np.nan
    return values
