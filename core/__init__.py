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

from . import aliases

if TYPE_CHECKING:
    # A plan, and its single steps.
    from .airspace.access import Access, find_access
    from .airspace.no_fly import CONDITIONAL, NEEDS_AUTHORISATION, PROHIBITED, SEA, NoFlyZone
    from .airspace.region import Region, Site, build_region
    from .airspace.terrain import ELLIPSOID, Terrain
    from .catalogue import PRESETS, SENSOR_WORDS
    from .checks.breach import Breach
    from .checks.coverage import water_seen
    from .checks.gaps import Gap
    from .checks.returns import UnsafeReturn
    from .checks.rulings import Ruling
    from .checks.separation import Conflict
    from .division import triangulate
    from .errors import Cancelled, CoastCoverError, InputError, UnsafePathError
    from .fleet import VEHICLES, Airborne, Aircraft, Fleet, LaunchState, Sensor, Uav
    from .fleet.camera import Camera
    from .fleet.fields import uav_from_fields
    from .flight.flights import Flights
    from .flight.stops import LaunchSite, Stop
    from .itinerary import plan_from_sites
    from .mesh import Mesh
    from .options import SITE_CHANGE_MIN, Options
    from .partition import PARTITIONS
    from .partition.division import Division, ZoneCells, mesh_zones
    from .paths import PATTERNS
    from .planner import Plan, divide, fly, plan, replan
    from .progress import Progress
    from .trajectory.sortie import SURVEY, TRANSIT, Line, Sortie
    from .verification import Verdict, verify

    # isort: split
    # A search for what drifts.
    from .search import SEARCH_PATTERNS
    from .search.chance import after_miss
    from .search.cloud import Cloud
    from .search.drift import drift, drift_reach
    from .search.incident import INCIDENT_LIMITS, Incident
    from .search.leeway import OBJECTS
    from .search.maps import Moment, moments
    from .search.modelled import modelled_cloud
    from .search.outcome import Search
    from .searching import plan_search, search_area

    # isort: split
    # Missions, recordings and the briefing.
    from .missions.build import build_missions
    from .missions.export import export
    from .missions.formats import FORMATS
    from .missions.limits import Limits
    from .missions.link.upload import UPLOADED, upload_fleet
    from .missions.mission import Mission
    from .missions.options import (
        AUTO,
        AUTOPILOTS,
        DETECT,
        DJI_MODELS,
        TRIGGERS,
        ExportOptions,
        MissionOptions,
        TrackOptions,
        UploadOptions,
    )
    from .missions.safety import if_flown_at
    from .recordings.account import account_for_assumed, silence_warnings
    from .recordings.camera import CameraLog
    from .recordings.day import Day, day_of
    from .recordings.fixes import camera_of
    from .recordings.following import follower, on_survey_lines
    from .recordings.last_position import last_position
    from .recordings.logs import Log
    from .recordings.onboard import begins_as_a_log
    from .recordings.photos import Photos, films_as_planned, half_view
    from .recordings.recorder import Recorder, Recorders
    from .recordings.recording import Recording
    from .recordings.subtitles import read_subtitles
    from .recordings.tracks import flown_sorties
    from .report.briefing import Briefing
    from .report.clock import Clock
    from .report.page import render
    from .resumption import resume

    # isort: split
    # For programs that read and write layers, as the plugin does.
    from . import sizes
    from .airspace.hours import ALWAYS
    from .airspace.surroundings import SPARE_M, surroundings
    from .checks.check import HOME_M
    from .fleet.fields import uav_arguments
    from .fleet.presets import preset_figures
    from .geometry.arrays import Floats, Indexes, Mask, Points, Shapes
    from .geometry.coastline import land_from_coastline
    from .geometry.grid import SEAM_M, canonical, merged, snap, snap_place, snap_points, welded
    from .geometry.lines import leg_lengths, stations
    from .geometry.polygons import (
        LINES,
        POINTS,
        POLYGONS,
        offset,
        owned_singles,
        parts,
        singles,
        thin_parts,
    )
    from .geometry.repair import dissolved, enclosed, make_valid, widened
    from .geozones.expiry import expiry, renewed
    from .geozones.fields import fields_of, terms_from_fields
    from .geozones.formats import read_geozones
    from .geozones.recognise import HEAD_BYTES, zone_format
    from .geozones.terms import Terms
    from .geozones.times import lacks_zone, typed_moment
    from .geozones.volume import Volume
    from .missions.staging import Staging
    from .recordings.last_position import LANDED_M
    from .recordings.recording import GROUND_M
    from .report.palette import (
        GAP_RED,
        PROBABLE,
        RETURN_AMBER,
        SHADES,
        colour,
        in_natural_order,
        ink,
        shade,
        sortie_name,
    )
    from .report.units import percent_seen
    from .siting.station import near_enough
    from .trajectory.sortie import DRAWN, PLANNED, RECORDED, Circuit
    from .trajectory.timing import in_sequence, timed, with_settings
    from .verification import homes_of
else:
    # The imports above are the one list of public names, for type checkers and for this.
    _HOMES = {
        alias.name: node.module
        for node in ast.walk(ast.parse(inspect.getsource(sys.modules[__name__])))
        if isinstance(node, ast.ImportFrom) and node.level and node.col_offset
        for alias in node.names
    }
    # Without the names that need pymavlink, so that `import *` and `help` work on any install.
    __all__ = [n for n, home in _HOMES.items() if not re.search("link|recorder|tracks", home or "")]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = import_module(f".{_HOMES[name] or name}", __name__)
        return getattr(module, name) if _HOMES[name] else module

    def __dir__() -> list[str]:
        return __all__
