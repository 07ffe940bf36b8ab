"""Overpass, Open-Meteo and Copernicus's bucket on loopback, as their own documents describe them.

The Overpass manual and Open-Meteo's OpenAPI files give the shapes of the answers.
"""

import json
import math
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import shapely
from osgeo import gdal, osr

ISLAND = shapely.box(25.508, 36.862, 25.512, 36.865)
# Land lies north of it: to the left of a line that runs east, as in OpenStreetMap.
SHORE = [(24.5, 36.87), (25.50, 36.87), (25.51, 36.872), (25.52, 36.87), (26.5, 36.87)]
HILL_M, CELLS = 12.0, 1200
KMH = 3.6


def coastline():
    """The mainland in ways that end at each corner, and an island in two."""
    ring = list(shapely.geometry.polygon.orient(ISLAND).exterior.coords)
    return [*(SHORE[n : n + 2] for n in range(len(SHORE) - 1)), ring[:3], ring[2:]]


def tile(west, south):
    """Its cells' middles lie on whole degrees, and its sea is at 0."""
    norths = south + 1 - np.arange(CELLS) / CELLS
    name = f"/vsimem/tile-{threading.get_ident()}.tif"
    raster = gdal.GetDriverByName("GTiff").Create(
        name, CELLS, CELLS, 1, gdal.GDT_Float32, ["COMPRESS=DEFLATE"]
    )
    raster.SetGeoTransform(
        (west - 0.5 / CELLS, 1 / CELLS, 0, south + 1 + 0.5 / CELLS, 0, -1 / CELLS)
    )
    raster.SetProjection(osr.SRS_WKT_WGS84_LAT_LONG)
    raster.GetRasterBand(1).WriteArray(np.tile(HILL_M * (norths[:, None] > 36.874), CELLS))
    raster.Close()
    file = gdal.VSIFOpenL(name, "rb")
    content = gdal.VSIFReadL(1, gdal.VSIStatL(name).size, file)
    gdal.VSIFCloseL(file)
    gdal.Unlink(name)
    return bytes(content)


class Services(ThreadingHTTPServer):
    """`spoil[path]` changes an answer: it gets the content, and gives other content or a status."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.ways, self.asked, self.spoil = coastline(), [], {}
        self.tiles = {(25, 36)}
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    @property
    def addresses(self):
        names = {"COAST": "overpass", "TERRAIN": "dem", "WIND": "forecast", "SEA": "marine"}
        root = f"http://127.0.0.1:{self.server_port}"
        return {f"{name}_URL": f"{root}/{path}" for name, path in names.items()}

    def overpass(self, _, query):
        pattern = (
            r"\[out:json\]\[timeout:\d+\];way\[natural=coastline\]\((.*)\);out geom;out count;"
        )
        if not (asked := re.fullmatch(pattern, query["data"])):
            return 400
        south, west, north, east = map(float, asked[1].split(","))
        box = shapely.box(west, south, east, north)
        ways = [
            {"type": "way", "id": n, "geometry": [{"lat": y, "lon": x} for x, y in way]}
            for n, way in enumerate(self.ways, 1)
            if box.intersects(shapely.LineString(way))
        ]
        counts = {"nodes": "0", "ways": str(len(ways)), "relations": "0", "total": str(len(ways))}
        return {"version": 0.6, "elements": [*ways, {"type": "count", "id": 0, "tags": counts}]}

    def forecast(self, _, query):
        """A west wind of 4 m/s."""
        return self._hourly(
            query, {"wind_speed_10m": (4.0, "m/s"), "wind_direction_10m": (270, "°")}
        )

    def marine(self, _, query):
        """A current of 0.1 m/s to the east, and a tide of 0.4 m."""
        return self._hourly(
            query,
            {
                "ocean_current_velocity": (0.1, "m/s"),
                "ocean_current_direction": (90, "°"),
                "sea_level_height_msl": (lambda second: 0.4 * math.sin(second / 7120), "m"),
            },
        )

    def dem(self, path, _):
        name = r"Copernicus_DSM_COG_10_N(\d\d)_00_E(\d\d\d)_00_DEM"
        asked = re.fullmatch(rf"({name})/\1\.tif", path)
        corner = asked and (int(asked[3]), int(asked[2]))
        return tile(*corner) if corner in self.tiles else 404

    def map(self, *_):
        return 404

    def _hourly(self, query, known):
        names = query["hourly"].split(",")
        if query.get("timeformat") != "unixtime" or not set(names) <= set(known):
            return 400
        midnight = int(time.time()) // 86400 * 86400
        seconds = range(
            midnight - 86400 * int(query.get("past_days", 0)), midnight + 7 * 86400, 3600
        )
        hourly, units = {"time": list(seconds)}, {"time": "unixtime"}
        for name in names:
            value, units[name] = known[name]
            if units[name] == "m/s" and query.get("wind_speed_unit") != "ms":
                value, units[name] = value * KMH, "km/h"
            hourly[name] = [value(each) if callable(value) else value for each in seconds]
        place = {name: float(query[name]) for name in ("latitude", "longitude")}
        return place | {"utc_offset_seconds": 0, "hourly_units": units, "hourly": hourly}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        service, _, path = address.path[1:].partition("/")
        query = {name: value for name, (value,) in parse_qs(address.query).items()}
        self.server.asked.append((service, query))
        content = self.server.spoil.get(service, lambda same: same)(
            getattr(self.server, service)(path, query)
        )
        status, content = (content, b"no") if isinstance(content, int) else (200, content)
        body = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
