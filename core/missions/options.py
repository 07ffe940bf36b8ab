"""Every setting of a mission, an upload and a recording, with its default."""

from dataclasses import dataclass

from ..errors import InputError
from ..options import GLIDE_SLOPE_DEG

ARDUPILOT, PX4 = "ardupilot", "px4"
AUTOPILOTS = {ARDUPILOT: "ArduPilot", PX4: "PX4"}
DETECT = "detect"
AUTO = "auto"  # in place of a format: each UAV's own
USUAL_FORMAT = "plan"  # of a UAV that names none
BY_TIME, VIDEO, NO_CAMERA = "time", "video", "none"
STILLS = ("distance", BY_TIME)
TRIGGERS = (*STILLS, NO_CAMERA, VIDEO)

DJI_FLY = "dji-fly"
# WPML's codes for the aircraft, its variant and its payload, and the lenses that take pictures.
# "visable" is how DJI spells the daylight lens of some.
DJI_MODELS: dict[str, tuple[int, int, int | None, str]] = {
    "m3e": (77, 0, 66, "visable"),
    "m3t": (77, 1, 67, "visable,ir"),
    "m3m": (77, 2, 68, "visable,narrow_band"),
    "m3d": (91, 0, 80, "visable"),
    "m3td": (91, 1, 81, "visable,ir"),
    "m4e": (99, 0, 88, "visable"),
    "m4t": (99, 1, 89, "visable,ir"),
    "m30": (67, 0, 52, "wide"),
    "m30t": (67, 1, 53, "wide,ir"),
    "m300-h20": (60, 0, 42, "wide"),
    "m300-h20t": (60, 0, 43, "wide,ir"),
    "m350-h20": (89, 0, 42, "wide"),
    "m350-h20t": (89, 0, 43, "wide,ir"),
    "m350-h30": (89, 0, 82, "wide"),
    "m350-h30t": (89, 0, 83, "wide,ir"),
    DJI_FLY: (68, 0, None, "wide"),  # not in DJI's documents: the code that its consumer app saves
}


@dataclass(frozen=True)
class MissionOptions:
    trigger: str = "distance"
    forward_overlap_pct: float = 50.0
    glide_slope_deg: float = GLIDE_SLOPE_DEG
    fence: bool = True
    fence_margin_m: float = 2.5  # ArduCopter brakes 2 m before a fence
    fence_vertices: int = 63  # what PX4 holds before 1.15
    max_items: int = 0  # 0 is no limit

    def __post_init__(self) -> None:
        if self.trigger not in TRIGGERS:
            raise InputError(f"trigger is “{self.trigger}”. Use one of {', '.join(TRIGGERS)}.")


@dataclass(frozen=True)
class ExportOptions:
    format: str = AUTO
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
