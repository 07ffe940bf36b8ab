"""The outputs that describe a fleet."""

from qgis.core import Qgis

from .fleet_fields import FIELDS
from .output import REAL, TEXT, WHOLE, Output

FLEET = Output(
    "OUTPUT",
    "Fleet",
    "One point per UAV, with every fleet field.",
    Qgis.WkbType.Point,
    {name: WHOLE if f.whole else REAL if f.between else TEXT for name, f in FIELDS.items()},
)
FOOTPRINT_FIGURES = ("altitude_m", "swath_m", "cell_side_m", "speed_ms", "sample_hz")
FOOTPRINTS = Output(
    "OUTPUT",
    "Footprints",
    "Three polygons per UAV, told apart by `part`: the footprint, the swath's circle in it, "
    "and the largest cell in that.",
    Qgis.WkbType.Polygon,
    {"uav": TEXT, "part": TEXT}
    | dict.fromkeys((*FOOTPRINT_FIGURES, "top_speed_ms", "ahead_m", "right_m", "area_m2"), REAL)
    | {"gsd_cm": REAL},
)
