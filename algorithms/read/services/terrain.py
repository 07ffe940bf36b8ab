"""The terrain, from the tiles of Copernicus GLO-30."""

import math
from contextlib import suppress
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from osgeo import gdal

from ....core import InputError, Progress
from ...parameters.fetched import COPERNICUS
from ...parameters.run import Run
from .box import Box
from .network import Server, Unanswered

MOST_TILES = 6  # of a degree each way, and up to 50 MB
NO_HEIGHT = -32768.0
EGM2008 = "EPSG:4326+3855"
NO_TILE = 404  # the open sea has none, and nor have some countries


def fetch_terrain(run: Run, box: Box, progress: Progress) -> bytes:
    """A GeoTIFF of the box."""
    columns, rows = (range(math.floor(a), math.ceil(b)) for a, b in (box[::2], box[1::2]))
    if len(corners := list(product(columns, rows))) > MOST_TILES:
        raise InputError(
            f"The terrain lies on {len(corners)} tiles, and {MOST_TILES} can be fetched. Lower "
            "AROUND, or fetch the area in parts."
        )
    server = Server(run, COPERNICUS)
    with TemporaryDirectory() as scratch, gdal.ExceptionMgr(useExceptions=True):
        tiles, failures = [], []
        for count, corner in enumerate(corners):
            progress.report(count / len(corners))
            try:
                tiles.append(_tile(server, *corner, Path(scratch)))
            except Unanswered as error:
                failures.append(error)
        lost = [error for error in failures if error.status != NO_TILE]
        if not tiles:
            raise lost[0] if lost else server.failure("it has no tile for this place")
        if lost:
            run.progress.warn(
                f"{lost[0]} A part of the terrain has no heights, and is not crossed."
            )
        whole = gdal.BuildVRT("", list(map(str, tiles)), resolution="highest", VRTNodata=NO_HEIGHT)
        gdal.Translate(
            str(file := Path(scratch, "terrain.tif")),
            whole,
            projWin=(box.west, box.north, box.east, box.south),
            outputSRS=EGM2008,
            metadataOptions=[f"TIFFTAG_COPYRIGHT={COPERNICUS.credit}"],
            creationOptions=["COMPRESS=DEFLATE", "TILED=YES"],
        ).Close()
        return file.read_bytes()


def _tile(server: Server, west: int, south: int, scratch: Path) -> Path:
    """A tile never changes, so one that is kept is not asked for again."""
    north_south, east_west = "NS"[south < 0], "EW"[west < 0]
    name = f"Copernicus_DSM_COG_10_{north_south}{abs(south):02}_00_{east_west}{abs(west):03}_00_DEM"
    with suppress(RuntimeError, ValueError):
        return _whole(server.folder / f"{name}.tif", west, south)

    def read(answer: bytes) -> Path:
        (file := scratch / f"{name}.tif").write_bytes(answer)
        return _whole(file, west, south)

    return server.ask(read, f"{name}.tif", path=f"/{name}/{name}.tif")


def _whole(file: Path, west: int, south: int) -> Path:
    """If it is a GeoTIFF of that place, and reads to its end."""
    raster = gdal.OpenEx(str(file), gdal.OF_RASTER, ["GTiff"])
    left, _, _, top, _, _ = raster.GetGeoTransform()
    if (round(left), round(top)) != (west, south + 1) or raster.GetRasterBand(1).Checksum() < 0:
        raise ValueError(file.name)
    return file
