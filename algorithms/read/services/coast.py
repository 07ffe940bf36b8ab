"""The land, from OpenStreetMap's coastline on an Overpass server."""

import json
from contextlib import suppress
from datetime import timedelta
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from ....core import InputError
from ....core.geometry.arrays import Shapes
from ....core.geometry.coastline import land_from_coastline
from ....core.geometry.polygons import parts, singles
from ....core.geometry.repair import dissolved
from ...parameters.fetched import OVERPASS
from ...parameters.run import Run
from ..layer.frame import WGS84, Frame
from .box import Box
from .network import Server

# QGIS waits for a minute. The count comes last, so an answer that has it is whole.
QUERY = "[out:json][timeout:45];way[natural=coastline]({1},{0},{3},{2});out geom;out count;"
LASTS = timedelta(days=30)


def fetch_land(run: Run, frame: Frame, least: Box, wanted: Box) -> tuple[Shapes, Box]:
    """And how far it is known: offline, that may be less than is wanted."""
    server, kept = Server(run, OVERPASS), {}
    for file in server.folder.glob("*.json"):
        with suppress(ValueError):
            kept[file] = Box.read(file.stem)

    def land(box: Box, answer: bytes) -> tuple[Shapes, Box]:
        box = Box(*(box.shape & wanted.shape).bounds)
        return _land(server, frame.inward(_lines(server, answer), WGS84), box, frame), box

    def read(file: Path) -> tuple[Shapes, Box]:
        try:
            return land(kept[file], file.read_bytes())
        except InputError as error:  # as where its coast lies in another part of its box
            raise ValueError from error

    return server.kept_or_asked(
        partial(
            server.ask, partial(land, wanted), f"{wanted}.json", {"data": QUERY.format(*wanted)}
        ),
        read,
        usable=[file for file, box in kept.items() if box.shape.covers(least.shape)],
        whole=[file for file, box in kept.items() if box.shape.covers(wanted.shape)],
        lasts=LASTS,
    )


def _lines(server: Server, answer: bytes) -> Shapes:
    content = json.loads(answer)
    if "remark" in content:  # how a query that ran out of time or memory ends, with status 200
        raise server.failure("it gave up before the end")
    *ways, count = content["elements"]
    if int(count["tags"]["ways"]) != len(ways):
        raise server.failure("its answer lacks some of the coast")
    lines = [[(float(at["lon"]), float(at["lat"])) for at in way["geometry"]] for way in ways]
    return np.array([shapely.LineString(line) for line in lines if len(line) > 1], object)


def _land(server: Server, lines: Shapes, box: Box, frame: Frame) -> Shapes:
    known = box.within(frame)
    if not shapely.intersects(known, lines).any():
        raise InputError(
            "OpenStreetMap has no coast there, which means open sea, a lake or dry land. Raise "
            "AROUND, or give a land layer of your own. Plan without land only if you know that it "
            "is all open water."
        )
    chains = singles(shapely.line_merge(shapely.multilinestrings(lines), directed=True))
    for ring in chains[shapely.is_closed(chains) & ~shapely.is_ccw(chains)]:
        place = frame.place(shapely.get_coordinates(ring)[0])
        raise server.failure(f"the coast at {place} has the sea inside it, and no land is sure")
    try:
        land = land_from_coastline(lines, known, known, True, frame.place)
    except InputError as error:
        raise server.failure(str(error).partition(". ")[0]) from None
    return parts(dissolved(land) & known)
