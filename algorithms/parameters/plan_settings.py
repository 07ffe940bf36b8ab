"""One parameter for each field of the engine's `Options`."""

from dataclasses import replace
from datetime import timedelta

from ...core import Options
from ...core.partition import PARTITIONS
from ...core.paths import PATTERNS
from .run import Run
from .setting import Setting, read_settings
from .start_time import read_time

NEXT_DAY = timedelta(hours=6)  # after which a plan's END_TIME no longer binds its replan

REGION_SETTINGS = (
    Setting(
        "CLEARANCE", "clearance_m", "Clearance from land and no-fly zones (m)",
        "No path comes closer than this. The water inside the clearance is still looked at, from "
        "beside it, so keep it under half a swath.",
        between=(0, 10_000), advanced=False,
    ),
    Setting(
        "MARGIN", "margin_m", "Margin outside the area (m)",
        "How far a UAV may stray outside the area, to turn or to pass. Give fixed-wing aircraft "
        "two or three turn radii.",
        between=(0, 50_000), advanced=False,
    ),
    Setting(
        "OVERFLY_LAND", "overfly_land", "Land may be overflown",
        "Land is never surveyed, but with this it may be crossed. Give TERRAIN, or check the "
        "heights yourself.",
        advanced=False,
    ),
    Setting(
        "SHORE_STRIP", "shore_strip_m", "Survey only this far from land (m; 0: all the water)",
        "Only this strip is surveyed and counted, in passes along the shore. Open water is crossed "
        "to get there. It needs a land layer, whose land outside the area counts too.",
        between=(0, 50_000),
    ),
    Setting(
        "TRANSIT_OUTSIDE", "transit_outside", "Transits may leave the area",
        "For an area in patches. The UAVs may cross between them, and go up to 3 km round them. "
        "Land and no-fly zones still count, so their layers must be complete that far.",
    ),
)  # fmt: skip

MESH_SETTINGS = (
    Setting(
        "MIN_ANGLE", "min_angle_deg", "Smallest angle of a cell (°)",
        "A larger angle gives rounder cells along the shore, and more of them.",
        between=(0, 33),
    ),
    Setting(
        "LLOYD", "lloyd", "Lloyd smoothing (rounds)",
        "Each round evens out the cells, so that fewer are thin. The paper uses 20 to 60.",
        between=(0, 1000),
    ),
)  # fmt: skip

PARTITION_SETTINGS = (
    Setting(
        "PARTITION", "partition", "Partition method",
        "balanced meets the shares with compact zones. rws, awp and baseline are the paper's; "
        "baseline can leave cells unallocated.",
        choices=PARTITIONS,
    ),
)  # fmt: skip

PATH_SETTINGS = (
    Setting(
        "PATTERN", "pattern", "Flight pattern",
        "spiral follows the shore and then works inwards. sweep follows the shore and then flies "
        "straight lanes. quickest takes whichever lands sooner in each stretch of open water. "
        "cells is the "
        "paper's tour of every cell, 2 to 4 times as long. lanes is for photo mosaics: parallel "
        "lanes only, with SIDE_OVERLAP and FORWARD_OVERLAP.",
        choices=PATTERNS, advanced=False,
    ),
    Setting(
        "OVERLAP", "overlap_pct", "Overlap between passes (%)",
        "The part of the swath that neighbouring passes share. A little makes up for drift. "
        "For photo mosaics, choose the pattern lanes.",
        between=(0, 90), advanced=False,
    ),
    Setting(
        "SWEEP_ANGLE", "sweep_angle_deg", "Direction of the lanes (° from north)",
        "Fixes the lanes' direction, clockwise, for wind or sun glint. Without it each stretch of "
        "open water gets its best direction.",
        between=(0, 360),
    ),
    Setting(
        "SIDE_OVERLAP", "side_overlap_pct", "Overlap between photo lanes (%)",
        "For the pattern lanes: the part of a picture's width that the next lane shares.",
        between=(0, 90),
    ),
    Setting(
        "FORWARD_OVERLAP", "forward_overlap_pct", "Overlap between pictures (%)",
        "Along the path. With it the pictures are counted, and a copter slows down until its "
        "camera keeps up. The pattern lanes takes 75 if it is not set.",
        between=(0, 95),
    ),
    Setting(
        "AVOID_GLINT", "avoid_glint", "Turn the lanes to the sun",
        "They then run to and from the sun, which keeps its glint off the pictures for longest. It "
        "needs START_TIME. The briefing gives the hours with least glint.",
    ),
    Setting(
        "COVERAGE_GOAL", "coverage_goal_pct", "Coverage goal (%)",
        "Detours close the gaps between passes until this much of the water that can be seen is "
        "seen. The last tenths of a per cent cost the most flying.",
        between=(50, 100),
    ),
)  # fmt: skip

FLIGHT_SETTINGS = (
    Setting(
        "WIND_SPEED", "wind_speed_ms", "Wind speed (m/s)",
        "A steady wind at flying height. It enters every leg's time, the batteries and a plane's "
        "turns.",
        between=(0, 60), advanced=False,
    ),
    Setting(
        "WIND_FROM", "wind_from_deg", "Wind comes from (° from north)",
        "Clockwise, as in a forecast: 270 is a west wind.",
        between=(0, 360), advanced=False,
    ),
    Setting(
        "RESERVE", "reserve_pct", "Battery reserve (%)",
        "The part of endurance_min that is left at every landing.",
        between=(0, 90),
    ),
    Setting(
        "BATTERY_CHANGE", "battery_change_min", "Time to change a battery (min)",
        "From a landing to the same UAV's next take-off.",
        between=(0, 1440),
    ),
    Setting(
        "MAX_ITEMS", "max_items", "Most items in one mission (0: no limit)",
        "A sortie is split so that its mission fits the autopilot's memory. At 0, an aircraft "
        "for DJI Fly or Litchi still gets the limit of its app.",
        between=(0, 65_535),
    ),
    Setting(
        "HORIZONTAL_SEPARATION", "horizontal_separation_m", "Horizontal separation (m)",
        "UAVs that may be in the air together keep this distance, or the vertical one. Beside a "
        "pad, 8 m do. 0 turns separation off.",
        between=(0, 10_000),
    ),
    Setting(
        "VERTICAL_SEPARATION", "vertical_separation_m", "Vertical separation (m)",
        "Transits pass under or over other UAVs in steps of this height. Survey heights never "
        "change.",
        between=(0, 1000),
    ),
    Setting(
        "MAX_DELAY", "max_delay_min", "Longest wait without advice (min)",
        "A UAV waits for others as long as it must. If that is longer, a warning says what helps.",
        between=(0, 1440),
    ),
    Setting(
        "CEILING", "ceiling_m", "Legal height (m above the water)",
        "Any flight above it gets a warning, and no transit is raised above it to avoid a "
        "conflict.",
        between=(0, 10_000),
    ),
)  # fmt: skip

WIND_SETTINGS = tuple(s for s in FLIGHT_SETTINGS if s.name.startswith("WIND_"))

HEIGHT_SETTINGS = (
    Setting(
        "VERTICAL_CLEARANCE", "vertical_clearance_m", "Clearance under and over zones (m)",
        "Kept from a no-fly zone's floor and ceiling. It covers the altimeter's drift, the tide, "
        "and an error in a start's elevation.",
        between=(0, 1000),
    ),
    Setting(
        "TERRAIN_CLEARANCE", "terrain_clearance_m", "Clearance above the terrain (m)",
        "With TERRAIN, every leg keeps this above the ground and the sea. Few elevation models "
        "show masts, cables or a stack in the sea.",
        between=(0, 1000),
    ),
)  # fmt: skip

SITE_CHANGE = Setting(
    "SITE_CHANGE", "site_change_min", "Time to change site (min)",
    "From the last landing at one launch site to the first take-off at the next.",
    between=(0, 1440),
)  # fmt: skip

MAX_TIDE = Setting(
    "MAX_TIDE", "max_tide_m", "Highest tide to survey at (m)",
    "For flats and reefs. The UAVs wait until tide_m in CONDITIONS is at most this, and are down "
    "before it is higher again.",
    between=(-500, 9000),
)  # fmt: skip

BEACH = Setting(
    "BEACH", "beach_m", "Survey the beach too (m from the water)",
    "So much land counts as water does. It needs OVERFLY_LAND, and TERRAIN or BEACH_TOP. With a "
    "narrow SHORE_STRIP, only the strandline is flown.",
    between=(0, 2000),
)  # fmt: skip

NOT_VERIFIED = ("BATTERY_CHANGE", "MAX_ITEMS", "MAX_DELAY")
VERIFIED_SETTINGS = tuple(
    s for s in (*REGION_SETTINGS, *FLIGHT_SETTINGS, *HEIGHT_SETTINGS) if s.name not in NOT_VERIFIED
)
SHORE_STRIP = next(s for s in REGION_SETTINGS if s.name == "SHORE_STRIP")

ALL_SETTINGS = (
    BEACH,
    SITE_CHANGE,
    MAX_TIDE,
    *REGION_SETTINGS,
    *MESH_SETTINGS,
    *PARTITION_SETTINGS,
    *PATH_SETTINGS,
    *FLIGHT_SETTINGS,
    *HEIGHT_SETTINGS,
)


def offered_settings(run: Run) -> list[Setting]:
    return [setting for setting in ALL_SETTINGS if run.algorithm.parameterDefinition(setting.name)]


def read_options(run: Run) -> Options:
    """Each setting as given, or else as planned, or else its default."""
    options = read_settings(run, Options, ALL_SETTINGS)
    start, end = read_time(run), read_time(run, "END_TIME")
    job, is_search = run.stored and run.stored.job, run.algorithm.parameterDefinition("LAST_SEEN")
    planned = job.options.end_time if job and (job.incident or not is_search) else None
    if not end and planned and not (start and start > planned + NEXT_DAY):
        end = planned
    return replace(options, start_time=start, end_time=end)
