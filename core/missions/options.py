"""Every setting of a mission, an upload and a recording, with its default."""

from dataclasses import dataclass

from ..options import GLIDE_SLOPE_DEG

ARDUPILOT, PX4 = "ardupilot", "px4"
AUTOPILOTS = {ARDUPILOT: "ArduPilot", PX4: "PX4"}
DETECT = "detect"
TRIGGERS = ("distance", "time", "none")

DJI_FLY = "dji-fly"
# WPML's codes for the aircraft, its variant and its payload.
DJI_MODELS: dict[str, tuple[int, int, int | None]] = {
    "m3e": (77, 0, 66),
    "m3t": (77, 1, 67),
    "m3m": (77, 2, 68),
    "m3d": (91, 0, 80),
    "m3td": (91, 1, 81),
    "m30": (67, 0, 52),
    "m30t": (67, 1, 53),
    "m300-h20": (60, 0, 42),
    "m300-h20t": (60, 0, 43),
    "m350-h20": (89, 0, 42),
    "m350-h20t": (89, 0, 43),
    "m350-h30": (89, 0, 82),
    "m350-h30t": (89, 0, 83),
    DJI_FLY: (68, 0, None),  # not in DJI's documents: the code that its consumer app saves
}


@dataclass(frozen=True)
class MissionOptions:
    trigger: str = "distance"
    forward_overlap_pct: float = 50.0
    glide_slope_deg: float = GLIDE_SLOPE_DEG
    fence: bool = True
    fence_margin_m: float = 2.5  # ArduCopter brakes 2 m before a fence
    fence_vertices: int = 64  # the least that a common board holds
    max_items: int = 0  # 0 is no limit


@dataclass(frozen=True)
class ExportOptions:
    format: str = "plan"
    autopilot: str = ARDUPILOT
    dji_model: str = "m3e"


@dataclass(frozen=True)
class UploadOptions:
    sortie: int = 1
    autopilot: str = DETECT
    allow_armed: bool = False
    timeout_s: float = 5.0


@dataclass(frozen=True)
class TrackOptions:
    duration_s: float = 0.0  # 0 is no limit
    until_landed: bool = True
    timeout_s: float = 10.0
