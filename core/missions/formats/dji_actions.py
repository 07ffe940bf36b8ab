"""What a DJI aircraft does at its waypoints: turn, point the gimbal, take pictures and film."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...geometry.lines import runs
from ..mission import Item, Mission
from ..pictures import end_of_survey
from .markup import Node

STOP, CURVE = "toPointAndStopWithDiscontinuityCurvature", "coordinateTurn"


def wpml(**children: Any) -> list[Node]:
    return [(f"wpml:{name}", value) for name, value in children.items()]


def turn(item: Item) -> list[Node]:
    """A curve leaves the planned line, so it stops wherever none is known to fit."""
    mode = CURVE if item.bend_m else STOP
    return wpml(waypointTurnMode=mode, waypointTurnDampingDist=round(item.bend_m, 2))


def start_actions(mission: Mission, lenses: str) -> list[Node]:
    """What must be done again after a pause."""
    video = _action("startRecord", _storing(mission, lenses), 1) if mission.video else []
    return _gimbal_action(mission) + video


def _gimbal_action(mission: Mission) -> list[Node]:
    pitch_deg, roll_deg, _ = mission.gimbal_deg
    parameters = wpml(
        gimbalHeadingYawBase="north",
        gimbalRotateMode="absoluteAngle",
        gimbalPitchRotateEnable=1,
        gimbalPitchRotateAngle=pitch_deg,
        gimbalRollRotateEnable=int(roll_deg != 0),
        gimbalRollRotateAngle=roll_deg,
        gimbalYawRotateEnable=0,
        gimbalYawRotateAngle=0,
        gimbalRotateTimeEnable=0,
        gimbalRotateTime=0,
        payloadPositionIndex=0,
    )
    return _action("gimbalRotate", parameters)


def action_groups(mission: Mission, items: list[Item], lenses: str) -> dict[int, list[Node]]:
    """By the waypoint where they begin: the gimbal's turn, and video or each run's pictures."""
    on_arrival = wpml(actionTriggerType="reachPoint")
    actions = [(0, 0, on_arrival, _gimbal_action(mission))]
    storing = _storing(mission, lenses)
    if mission.video and (end := end_of_survey(items)):
        stop = _action("stopRecord", wpml(payloadPositionIndex=0, payloadLensIndex=lenses))
        actions += [
            (0, 0, on_arrival, _action("startRecord", storing)),
            (end, end, on_arrival, stop),
        ]
    if trigger := mission.trigger:
        repeat = wpml(
            actionTriggerType="multipleTiming" if trigger.by_time else "multipleDistance",
            actionTriggerParam=trigger.interval_s if trigger.by_time else trigger.spacing_m,
        )
        actions += [
            (start, end, repeat, _action("takePhoto", storing))
            for start, end in runs(np.array([item.camera for item in items]))
            if items[start].camera
        ]
    groups: dict[int, list[Node]] = defaultdict(list)
    for number, (start, end, when, action) in enumerate(actions):
        group = wpml(
            actionGroupId=number,
            actionGroupStartIndex=start,
            actionGroupEndIndex=end,
            actionGroupMode="sequence",
            actionTrigger=when,
        )
        groups[start].append(("wpml:actionGroup", group + action))
    return groups


def _storing(mission: Mission, lenses: str) -> list[Node]:
    return wpml(
        payloadPositionIndex=0,
        fileSuffix=f"sortie{mission.sortie.number}",
        payloadLensIndex=lenses,
        useGlobalPayloadLensIndex=1,
    )


def _action(function: str, parameters: list[Node], number: int = 0) -> list[Node]:
    return wpml(
        action=wpml(
            actionId=number, actionActuatorFunc=function, actionActuatorFuncParam=parameters
        )
    )
