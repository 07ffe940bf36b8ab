"""ArduPilot's own logs: .BIN, and the .log that Mission Planner makes of one."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from pymavlink import DFReader

from ..missions.commands import Code
from ..progress import Progress
from .fixes import OnboardLog

WANTED = {"POS", "GPS", "ARM", "EV", "ATT", "MNT", "CAM", "TRIG", "CMD", "MISE", "PARM"}
MOUNT_TYPES, SERVO = ("MNT1_TYPE", "MNT2_TYPE"), 1
ARMING_EVENTS = {10: 1, 11: 0}  # of EV
SYSTEM_PARAMETERS = ("SYSID_THISMAV", "MAV_SYSID")
GPS_EPOCH_S = 315_964_800 - 18  # in Unix time, less the leap seconds since
WEEK_S, FIX_3D = 604_800, 3


def read(path: Path, progress: Progress) -> OnboardLog:
    log, is_triggered, servos, lean_deg = OnboardLog(), False, set(), 0.0
    gimbals: dict[int, list[Sequence[float]]] = defaultdict(list)
    cameras: dict[tuple[str, int], list[float]] = defaultdict(list)
    is_text = path.suffix.lower() == ".log"
    reader = (DFReader.DFReader_text if is_text else DFReader.DFReader_binary)(str(path))
    with closing(reader):
        for message in progress.each(iter(lambda: reader.recv_match(type=WANTED), None)):
            kind, time_s = message.get_type(), message.TimeUS / 1e6
            if kind == "POS":
                log.positions.append(
                    (time_s, message.Lng, message.Lat, message.Alt, message.RelHomeAlt)
                )
            elif kind == "GPS" and message.Status >= FIX_3D and message.GWk and not log.boot_s:
                log.boot_s = GPS_EPOCH_S + WEEK_S * message.GWk + message.GMS / 1000 - time_s
            elif kind == "ARM":
                log.armings.append((time_s, message.ArmState))
            elif kind == "EV" and message.Id in ARMING_EVENTS:
                log.armings.append((time_s, ARMING_EVENTS[message.Id]))
            elif kind == "ATT":
                lean_deg = message.Pitch
            elif kind == "MNT":
                # A servo's angle is to the airframe, and some gimbals tell only their target.
                pitch_deg = message.Pitch + (lean_deg if message.I in servos else 0)
                pitch_deg = message.DPitch if math.isnan(pitch_deg) else pitch_deg
                gimbals[message.I].append((time_s, pitch_deg))
            elif kind == "PARM" and message.Name in MOUNT_TYPES and message.Value == SERVO:
                servos.add(MOUNT_TYPES.index(message.Name))
            elif kind in ("CAM", "TRIG"):
                cameras[kind, getattr(message, "I", 0)].append(time_s)
            elif kind in ("CMD", "MISE") and message.CId == Code.TRIGGER_DISTANCE:
                is_triggered |= message.Prm1 > 0
            elif kind == "PARM" and message.Name.endswith("TRIGG_DIST"):
                is_triggered |= message.Value > 0
            elif kind == "PARM" and message.Name in SYSTEM_PARAMETERS:
                log.system = int(message.Value)
    log.pitches = gimbals[min(gimbals, default=0)]
    # CAM is a picture that the camera confirmed, if it can, and TRIG only the order to take it.
    log.pictures_s = cameras[min(cameras)] if cameras else [] if is_triggered else None
    return log
