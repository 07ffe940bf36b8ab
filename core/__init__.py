"""The engine, as a library. It works in metres, in one local frame, and never imports qgis.

Each name below is loaded on first use, so that QGIS starts without numpy, and only the link to a
vehicle needs pymavlink.
"""

import ast
import inspect
import re
import sys
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .access.access import find_access
    from .airspace.limits import Limits
    from .airspace.region import build_region
    from .checks.flights import Flights
    from .counts.estimate import Sighting, estimate
    from .counts.transects import Stratum, draw_transects
    from .environment.environment import Environment
    from .environment.forecast import Forecast
    from .environment.incident import Incident
    from .errors import Cancelled, CoastCoverError, InputError, UnsafePathError
    from .fleet.camera import Camera
    from .fleet.uav import Airborne, Uav
    from .job.job import Job
    from .job.launch_site import LaunchSite
    from .missions.build import build_missions
    from .missions.export import export
    from .missions.link.upload import upload_fleet
    from .missions.options import ExportOptions, MissionOptions, TrackOptions, UploadOptions
    from .options import Options
    from .planning.itinerary import plan_from_sites
    from .planning.outcome import Plan
    from .planning.plan import plan
    from .planning.replan import replan
    from .planning.search import plan_search
    from .planning.steps import divide, fly, triangulate
    from .planning.verify import verify
    from .progress import Progress
    from .recordings.recorder import Recorders
    from .search.drift import drift
    from .site.geozones.formats import read_geozones
    from .site.hours import Hours
    from .site.lines import SurveyLine
    from .site.no_fly import NoFlyZone
    from .site.priority import Priority
    from .site.site import Site
    from .site.terrain import Terrain
    from .trajectory.sortie import Line, Sortie
else:
    # The imports above are the one list of public names, for type checkers and for this.
    _HOMES = {
        alias.name: node.module
        for node in ast.walk(ast.parse(inspect.getsource(sys.modules[__name__])))
        if isinstance(node, ast.ImportFrom) and node.level and node.col_offset
        for alias in node.names
    }
    # Without the names that need pymavlink, so that `import *` and `help` work on any install.
    __all__ = [n for n, home in _HOMES.items() if not re.search("link|recorder", home)]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
