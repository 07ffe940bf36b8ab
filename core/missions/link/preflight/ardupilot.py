"""The parameters of ArduCopter and ArduPlane that can spoil a mission."""

import math
from collections.abc import Iterator

from ....fleet import Aircraft
from ...approach import ARMS_OF_BRAKING
from ...mission import Mission
from .board import Board, Spellings
from .demands import high_return, outside_range, shallow_bank, straight_return, tight_fence

EVERY: Spellings = {
    **{f"FENCE_{name}": {} for name in ("ENABLE", "TYPE", "RADIUS", "ALT_MAX", "ACTION")},
    "BATT_FS_LOW_ACT": {},
    "CAM1_TYPE": {"CAM_TRIGG_TYPE": 1},
}
COPTER: Spellings = {
    **{name: {} for name in ("FS_THR_ENABLE", "FS_GCS_ENABLE", "FS_OPTIONS", "OA_TYPE")},
    "RTL_ALT": {"RTL_ALT_M": 100},
}
PLANE: Spellings = {
    "FS_LONG_ACTN": {},
    "RTL_ALTITUDE": {"ALT_HOLD_RTL": 0.01},
    "AIRSPEED_MIN": {"ARSPD_FBW_MIN": 1},
    "AIRSPEED_MAX": {"ARSPD_FBW_MAX": 1},
    "ROLL_LIMIT_DEG": {"LIM_ROLL_CD": 0.01},
}
QUADPLANE: Spellings = {
    "Q_TRANS_DECEL": {},
    "TECS_LAND_ARSPD": {},
    "AIRSPEED_CRUISE": {"TRIM_ARSPD_CM": 0.01},
}
CEILING_BIT, CIRCLE_BIT, POLYGON_BIT = range(3)  # of FENCE_TYPE
OLDEST, OLDEST_FOR_TIMED_PICTURES = (4, 3), (4, 5)  # the first takes the gimbal's repeated command


def names(aircraft: Aircraft) -> Spellings:
    own = PLANE if aircraft.has_wings else COPTER
    return {**EVERY, **own, **(QUADPLANE if aircraft.transitions else {})}


def warnings(mission: Mission, board: Board) -> Iterator[str]:
    aircraft = mission.sortie.uav.aircraft
    yield from _fence(mission, board)
    yield from (_plane if aircraft.has_wings else _copter)(mission, board)
    if aircraft.transitions:
        yield from _quadplane(mission, board)
    if (mission.trigger or mission.video) and board["CAM1_TYPE"] == 0:
        yield "CAM1_TYPE is 0, so the mission fires no camera. Set it, or start the camera by hand."
    oldest = OLDEST_FOR_TIMED_PICTURES if mission.trigger and mission.trigger.by_time else OLDEST
    if board.version and board.version < oldest:
        found, needed = (".".join(map(str, version)) for version in (board.version, oldest))
        yield f"Its firmware is {found}, and this mission's camera needs {needed}. Update it."


def _fence(mission: Mission, board: Board) -> Iterator[str]:
    if mission.fence and board["FENCE_ENABLE"] == 0:
        yield "FENCE_ENABLE is 0, so it ignores the fence. Set FENCE_TYPE to 4, then turn it on."
    elif (
        mission.fence and board["FENCE_TYPE"] >= 0 and not board.has_bit("FENCE_TYPE", POLYGON_BIT)
    ):
        yield f"FENCE_TYPE is {board['FENCE_TYPE']:g}, which ignores polygons. Set it to 4."
    elif mission.fence and board["FENCE_ACTION"] == 0:
        yield "FENCE_ACTION is 0, so a breach of the fence is only reported."
    if mission.fence or board["FENCE_ENABLE"] > 0:
        limits = (("FENCE_RADIUS", CIRCLE_BIT), ("FENCE_ALT_MAX", CEILING_BIT))
        for text in tight_fence(
            mission, *((name, _limit_m(board, name, bit)) for name, bit in limits)
        ):
            yield f"{text} Raise it, or set FENCE_TYPE to 4, for polygons alone."


def _limit_m(board: Board, name: str, bit: int) -> float:
    return board[name] if board.has_bit("FENCE_TYPE", bit) else math.nan


def _copter(mission: Mission, board: Board) -> Iterator[str]:
    # SmartRTL, landing and going on with the mission all keep to where the copter has been.
    returns = {
        "FS_THR_ENABLE": board["FS_THR_ENABLE"] in (1, 6) and not board.has_bit("FS_OPTIONS", 0),
        "FS_GCS_ENABLE": board["FS_GCS_ENABLE"] in (1, 6) and not board.has_bit("FS_OPTIONS", 1),
        "BATT_FS_LOW_ACT": board["BATT_FS_LOW_ACT"] in (2, 6),
    }
    yield from _failsafe(mission, board, returns, "RTL_ALT", board["RTL_ALT"] / 100)
    if board["OA_TYPE"] > 0:
        yield "OA_TYPE is on. Path planning can fly a mission a third slower than it was timed."


def _plane(mission: Mission, board: Board) -> Iterator[str]:
    yield from outside_range(
        mission, board, "AIRSPEED_MIN", "AIRSPEED_MAX", "it will fly at its cruising speed instead"
    )
    yield from shallow_bank(mission, board, "ROLL_LIMIT_DEG")
    returns = {name: board[name] == 1 for name in ("FS_LONG_ACTN", "BATT_FS_LOW_ACT")}
    yield from _failsafe(mission, board, returns, "RTL_ALTITUDE", board["RTL_ALTITUDE"])


def _failsafe(
    mission: Mission, board: Board, returns: dict[str, bool], name: str, height_m: float
) -> Iterator[str]:
    causes = [f"{setting} {board[setting]:g}" for setting, does in returns.items() if does]
    yield from straight_return(mission, causes, name, height_m)
    yield from high_return(mission, name, height_m, _limit_m(board, "FENCE_ALT_MAX", CEILING_BIT))


def _quadplane(mission: Mission, board: Board) -> Iterator[str]:
    speed_ms = board["TECS_LAND_ARSPD" if board["TECS_LAND_ARSPD"] > 0 else "AIRSPEED_CRUISE"]
    needed_m = ARMS_OF_BRAKING * speed_ms**2 / (2 * max(board["Q_TRANS_DECEL"], 0.01))
    final_m = math.dist(mission.items[-2].point, mission.items[-1].point)
    if 0 < final_m < needed_m:
        yield (
            f"It will not arm: the last leg is {final_m:.0f} m, and at Q_TRANS_DECEL "
            f"{board['Q_TRANS_DECEL']:g} it wants {needed_m:.0f} m. Lengthen that leg."
        )
