"""ArduPilot's own logs: .BIN, and the .log that Mission Planner makes of one."""

import math
from contextlib import closing
from pathlib import Path

from pymavlink import DFReader

from ..progress import Progress
from .fixes import OnboardLog

WANTED = {"POS", "GPS", "ARM", "EV", "MNT", "CAM", "PARM"}
ARMING_EVENTS = {10: 1, 11: 0}  # of EV
SYSTEM_PARAMETERS = ("SYSID_THISMAV", "MAV_SYSID")
GPS_EPOCH_S = 315_964_800 - 18  # in Unix time, less the leap seconds since
WEEK_S, FIX_3D = 604_800, 3


def read(path: Path, progress: Progress) -> OnboardLog:
    log = OnboardLog()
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
            elif kind == "MNT" and not message.I:  # a servo gimbal knows only where it should point
                pitch_deg = message.DPitch if math.isnan(message.Pitch) else message.Pitch
                log.pitches.append((time_s, pitch_deg))
            elif kind == "CAM" and not getattr(message, "I", 0):
                log.pictures_s.append(time_s)
            elif kind == "PARM" and message.Name in SYSTEM_PARAMETERS:
                log.system = int(message.Value)
    return log
