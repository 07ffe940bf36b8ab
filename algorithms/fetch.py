"""`coastcover:fetch`: the coast, the terrain and the forecast, from open services."""

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

from ..core import InputError
from .base import Algorithm
from .parameters.definitions import add_parameter
from .parameters.fetched import COAST, COPERNICUS, FORECAST, KNOWN_WITHIN, OVERPASS, SERVICES, WIND
from .parameters.run import Run
from .parameters.setting import Setting, add_settings

GEOTIFF = (".tif", ".tiff")


@dataclass
class Reach:
    around_m: float = 5000.0


AROUND = Setting(
    "AROUND", "around_m", "Also this far around (m)",
    "A plan needs the land round its area and its starts, and a search all that the drift reaches.",
    between=(0, 50_000), advanced=False, holder=Reach,
)  # fmt: skip


class Fetch(Algorithm):
    TITLE = "Fetch the coast, terrain and forecast"
    GROUP = "Prepare"
    TAGS = ("download", "openstreetmap", "coastline", "elevation", "weather", "wind", "tide")
    HELP = (
        "Asks open services for what lies round an area: OpenStreetMap for the coast, Copernicus "
        "for the terrain, and Open-Meteo for the wind, the current and the tide. It asks only for "
        "the outputs that you choose, and each service learns where your area is.\n"
        "The answers are kept in your QGIS profile, and are used again when you are offline.\n"
        "Open-Meteo is free for non-commercial use only. No-fly zones are not fetched."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        kinds = [Qgis.ProcessingSourceType.VectorAnyGeometry]
        add_parameter(
            self,
            QgsProcessingParameterFeatureSource("AREA", "Survey area", kinds),
            "Any shapes or points. The box round them is fetched.",
        )
        add_settings(self, [AROUND])
        for service in SERVICES:
            title = f"Address for the {service.subject}"
            address = QgsProcessingParameterString(service.name, title, service.address)
            add_parameter(self, address, service.help, advanced=True)
        self.addParameter(COAST.parameter())
        add_parameter(
            self,
            QgsProcessingParameterRasterDestination("TERRAIN", "Terrain", None, True),
            "Copernicus GLO-30, as a GeoTIFF. Where it has no tile, it has no height.",
        )
        self.addParameter(FORECAST.parameter())

    def execute(self, run: Run) -> dict[str, Any]:
        from .read.services.box import Box
        from .read.services.coast import fetch_land
        from .read.services.forecast import fetch_forecast
        from .read.services.terrain import fetch_terrain
        from .read.site.area import choose_frame
        from .write.destination import destination_of
        from .write.sinks import Sinks

        frame = choose_frame(run)
        least, wanted = Box.round(run, frame, AROUND.read(run))
        sinks, has_terrain = Sinks.like(run, frame, "AREA"), bool(run.parameters.get("TERRAIN"))
        if not (sinks.wants(COAST) or has_terrain or sinks.wants(FORECAST)):
            raise InputError("Nothing is asked for. Choose LAND, TERRAIN or CONDITIONS.")
        if (raster := destination_of(run, "TERRAIN")) and raster.file.suffix.lower() not in GEOTIFF:
            raise InputError("TERRAIN is written as a GeoTIFF. Give it a name that ends in .tif.")
        if sinks.wants(COAST):
            run.progress.step("Fetching the coast", 0.05)
            land, known = fetch_land(run, frame, least, wanted)
            row = {KNOWN_WITHIN: str(known), "credit": OVERPASS.credit}
            sinks.write(COAST, land, [row] * len(land))
            run.progress.note(f"Coast: {OVERPASS.credit}, under the ODbL.")
        if has_terrain:
            progress = run.progress.step("Fetching the terrain", 0.3, 0.9)
            sinks.write_bytes("TERRAIN", fetch_terrain(run, wanted, progress))
            run.progress.note(f"Terrain: produced using {COPERNICUS.credit}.")
        if sinks.wants(FORECAST):
            run.progress.step("Fetching the forecast", 0.9)
            sinks.write(FORECAST, None, fetch_forecast(run, frame))
            run.progress.note(f"{WIND.credit}.")
        return sinks.results
