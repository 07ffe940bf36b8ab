"""DJI's WPML: a template for the editor and waylines for the aircraft, in a KMZ."""

import io
import zipfile
from collections import defaultdict
from typing import Any

import numpy as np

from ...errors import InputError
from ...geometry.lines import runs
from ...progress import Progress
from ..mission import Item, Mission
from ..options import DJI_FLY, DJI_MODELS, ExportOptions
from .markup import KML, Node, coordinates, document
from .outline import copter_waypoints

WPML = "http://www.dji.com/wpmz/1.0.2"
MAX_WAYPOINTS = 65_535
MAX_SPEED_MS = 15.0
FLY_WAYPOINTS = 200  # about where users report that DJI Fly stalls
STRAIGHT = "toPointAndStopWithDiscontinuityCurvature"  # every other mode leaves the planned line


def write(mission: Mission, options: ExportOptions, progress: Progress) -> dict[str, bytes]:
    items = copter_waypoints(mission, "DJI")
    mission.require_room(len(items), MAX_WAYPOINTS, "a DJI mission")
    uav = mission.sortie.uav
    if uav.speed_ms > MAX_SPEED_MS:
        raise InputError(
            f"{uav.name} flies at {uav.speed_ms:g} m/s, and a DJI mission allows "
            f"{MAX_SPEED_MS:g}. Lower speed_ms and plan again."
        )
    if options.dji_model == DJI_FLY:
        _warn_of_dji_fly(mission, len(items), progress)
    if len(mission.fence) > 1:
        progress.warn("A DJI mission holds no fence. Enter the no-fly zones in the app.")
    config = _config(items, uav.speed_ms, options.dji_model)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as kmz:
        for name, folder in (("template.kml", _template), ("waylines.wpml", _waylines)):
            content = [config, ("Folder", folder(mission, items))]
            root = [("@xmlns", KML), ("@xmlns:wpml", WPML), ("Document", content)]
            entry = zipfile.ZipInfo(f"wpmz/{name}")  # undated: the same paths give the same bytes
            kmz.writestr(entry, document(("kml", root)), zipfile.ZIP_DEFLATED)
    return {".kmz": archive.getvalue()}


def _warn_of_dji_fly(mission: Mission, count: int, progress: Progress) -> None:
    if mission.trigger:
        progress.warn(
            f"{mission.sortie.uav.name}: DJI Fly ignores a mission's interval shooting. Start "
            f"timed shots by hand, at most {mission.trigger.interval_s:.1f} s apart."
        )
    if count > FLY_WAYPOINTS and not mission.max_items:
        progress.warn(
            f"{mission.title} has {count} waypoints, and DJI Fly may stall above about "
            f"{FLY_WAYPOINTS}. Plan again with MAX_ITEMS at {FLY_WAYPOINTS}."
        )


def _wpml(**children: Any) -> list[Node]:
    return [(f"wpml:{name}", value) for name, value in children.items()]


def _config(items: list[Item], speed_ms: float, model: str) -> Node:
    aircraft, variant, payload = DJI_MODELS[model]
    settings = _wpml(
        flyToWaylineMode="safely",
        # Going home, at the end or on a lost link, would be a straight line through anything.
        finishAction="autoLand",
        exitOnRCLost="goContinue",
        executeRCLostAction="hover",
        takeOffSecurityHeight=items[0].height_m,
        globalTransitionalSpeed=speed_ms,
        globalRTHHeight=max(item.height_m for item in items),
        droneInfo=_wpml(droneEnumValue=aircraft, droneSubEnumValue=variant),
    )
    if payload is not None:
        settings += _wpml(payloadInfo=_wpml(payloadEnumValue=payload, payloadPositionIndex=0))
    return "wpml:missionConfig", settings


def _template(mission: Mission, items: list[Item]) -> list[Node]:
    settings = _wpml(
        templateType="waypoint",
        templateId=0,
        waylineCoordinateSysParam=_wpml(coordinateMode="WGS84", heightMode="relativeToStartPoint"),
        autoFlightSpeed=mission.sortie.uav.speed_ms,
        globalHeight=items[0].height_m,
        gimbalPitchMode="manual",
        globalWaypointHeadingParam=_heading(),
        globalWaypointTurnMode=STRAIGHT,
        globalUseStraightLine=1,
    )
    details = [
        _wpml(
            ellipsoidHeight=item.height_m,
            height=item.height_m,
            useGlobalHeight=0,
            useGlobalSpeed=1,
            useGlobalHeadingParam=1,
            useGlobalTurnParam=1,
            useStraightLine=1,
        )
        for item in items
    ]
    return settings + _placemarks(mission, items, details)


def _waylines(mission: Mission, items: list[Item]) -> list[Node]:
    speed_ms = mission.sortie.uav.speed_ms
    settings = _wpml(
        templateId=0,
        executeHeightMode="relativeToStartPoint",
        waylineId=0,
        autoFlightSpeed=speed_ms,
    )
    details = [
        _wpml(
            executeHeight=item.height_m,
            waypointSpeed=speed_ms,
            waypointHeadingParam=_heading(),
            waypointTurnParam=_wpml(waypointTurnMode=STRAIGHT, waypointTurnDampingDist=0),
            useStraightLine=1,
        )
        for item in items
    ]
    return settings + _placemarks(mission, items, details)


def _heading() -> list[Node]:
    return _wpml(waypointHeadingMode="followWayline", waypointHeadingPathMode="followBadArc")


def _placemarks(mission: Mission, items: list[Item], details: list[list[Node]]) -> list[Node]:
    groups = _action_groups(mission, items)
    return [
        (
            "Placemark",
            [
                ("Point", [("coordinates", coordinates(*degrees))]),
                ("wpml:index", index),
                *details[index],
                *groups[index],
            ],
        )
        for index, degrees in enumerate(mission.degrees(items))
    ]


def _action_groups(mission: Mission, items: list[Item]) -> dict[int, list[Node]]:
    """By the waypoint where they begin: the gimbal's turn, and the pictures of each survey run."""
    pitch_deg, roll_deg, yaw_deg = mission.gimbal_deg
    gimbal = _wpml(
        gimbalHeadingYawBase="aircraft",
        gimbalRotateMode="absoluteAngle",
        gimbalPitchRotateEnable=1,
        gimbalPitchRotateAngle=pitch_deg,
        gimbalRollRotateEnable=int(roll_deg != 0),
        gimbalRollRotateAngle=roll_deg,
        gimbalYawRotateEnable=int(yaw_deg != 0),
        gimbalYawRotateAngle=yaw_deg,
        gimbalRotateTimeEnable=0,
        gimbalRotateTime=0,
        payloadPositionIndex=0,
    )
    actions = [(0, 0, _wpml(actionTriggerType="reachPoint"), "gimbalRotate", gimbal)]
    if trigger := mission.trigger:
        repeat = _wpml(
            actionTriggerType="multipleTiming" if trigger.by_time else "multipleDistance",
            actionTriggerParam=trigger.interval_s if trigger.by_time else trigger.spacing_m,
        )
        photo = _wpml(payloadPositionIndex=0, useGlobalPayloadLensIndex=1)
        actions += [
            (start, end, repeat, "takePhoto", photo)
            for start, end in runs(np.array([item.camera for item in items]))
            if items[start].camera
        ]
    groups: dict[int, list[Node]] = defaultdict(list)
    for number, (start, end, when, function, parameters) in enumerate(actions):
        group = _wpml(
            actionGroupId=number,
            actionGroupStartIndex=start,
            actionGroupEndIndex=end,
            actionGroupMode="sequence",
            actionTrigger=when,
            action=_wpml(
                actionId=0, actionActuatorFunc=function, actionActuatorFuncParam=parameters
            ),
        )
        groups[start].append(("wpml:actionGroup", group))
    return groups
