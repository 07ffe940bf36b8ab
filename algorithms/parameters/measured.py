"""The inputs of the algorithms that measure flights."""

from qgis.core import QgsProcessingAlgorithm

from . import inputs
from .conditions import add_conditions
from .counts import add_lines
from .flown import add_flown
from .launch import add_launch_fields
from .plan_outputs import add_start_time
from .plan_settings import BEACH, MAX_TIDE, VERIFIED_SETTINGS
from .setting import add_settings

FIRST_TAKEOFF = (
    "Decides which no-fly zones are active. Left empty, it is the plan's. Records with a date and "
    "a time zone need none; without it, any others are checked against the zones of all hours."
)


def add_measured(algorithm: QgsProcessingAlgorithm) -> None:
    add_flown(algorithm, "PATHS", "Paths or tracks")
    inputs.add_site(algorithm, as_planned=True)
    add_lines(algorithm)
    inputs.add_fleet(algorithm, optional=True)
    add_launch_fields(algorithm, ["ENDURANCE"])
    add_settings(algorithm, (*VERIFIED_SETTINGS, BEACH, MAX_TIDE), as_planned=True)
    add_conditions(algorithm)
    add_start_time(algorithm, FIRST_TAKEOFF)
