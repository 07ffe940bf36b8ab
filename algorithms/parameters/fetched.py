"""The open services that `fetch` asks, and what it makes of their answers."""

from dataclasses import dataclass

from qgis.core import Qgis

from .output import REAL, TEXT, TIME, Output

KNOWN_WITHIN = "known_within"  # west, south, east and north, beyond which a land layer is blank


@dataclass(frozen=True)
class Service:
    name: str  # of the parameter that holds its address
    subject: str
    address: str
    help: str
    credit: str
    link: str  # to its terms


OVERPASS = Service(
    "COAST_URL", "coast", "https://overpass-api.de/api/interpreter",
    "An Overpass server with the whole world. The public one is for light use.",
    "© OpenStreetMap contributors", "https://www.openstreetmap.org/copyright",
)  # fmt: skip
COPERNICUS = Service(
    "TERRAIN_URL", "terrain", "https://copernicus-dem-30m.s3.amazonaws.com",
    "A copy of Copernicus GLO-30, with a folder for each tile.",
    "Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018, "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved",
    "https://registry.opendata.aws/copernicus-dem/",
)  # fmt: skip
WIND = Service(
    "WIND_URL", "wind", "https://api.open-meteo.com/v1/forecast",
    "Open-Meteo's is free for non-commercial use only. For paid work, give the address of your "
    "subscription, with ?apikey=… at its end.",
    "Weather data by Open-Meteo.com (CC BY 4.0)", "https://open-meteo.com/",
)  # fmt: skip
SEA = Service(
    "SEA_URL", "current and the tide", "https://marine-api.open-meteo.com/v1/marine",
    "Open-Meteo's marine forecast, on the same terms as the wind.",
    WIND.credit, WIND.link,
)  # fmt: skip
SERVICES = (OVERPASS, COPERNICUS, WIND, SEA)

# Clear enough to compare with a picture under it.
LAND_LOOK = {"color": "168,156,120,115", "outline_color": "#8a7f5c", "outline_width": "0.25"}
COAST = Output(
    "LAND",
    "Coast",
    "OpenStreetMap's land. The field known_within says how far it was fetched, and a plan that "
    "needs more is refused.",
    Qgis.WkbType.Polygon,
    {KNOWN_WITHIN: TEXT, "credit": TEXT},
)
FORECAST = Output(
    "CONDITIONS",
    "Forecast by Open-Meteo.com",
    "The wind at 10 m, the current, and the tide above mean sea level, amid the area. It has a row "
    "for each hour, from two days ago to a week ahead.",
    Qgis.WkbType.NoGeometry,
    {"time": TIME}
    | dict.fromkeys(("wind_speed_ms", "wind_from_deg", "current_speed_ms", "current_to_deg"), REAL)
    | {"tide_m": REAL},
)
