"""PX4's own logs: .ulg."""

from pathlib import Path

import numpy as np
from pyulog import ULog

from ..geometry.arrays import Floats
from ..progress import Progress
from .camera import pitches_deg
from .fixes import OnboardLog

POSITION, HOME, ARMED = "vehicle_global_position", "home_position", "actuator_armed"
GIMBAL = "gimbal_device_attitude_status"
RECEIVERS, PICTURES = ("vehicle_gps_position", "sensor_gps"), ("camera_capture", "camera_trigger")


def read(path: Path, progress: Progress) -> OnboardLog:
    ulog = ULog(str(path), [POSITION, HOME, ARMED, GIMBAL, *RECEIVERS, *PICTURES])
    progress.check()
    topics = {each.name: each.data for each in ulog.data_list if not each.multi_id}

    def rows(topic: str, *names: str) -> Floats:
        if topic not in topics:
            return np.empty((0, 1 + len(names)))
        return np.column_stack([topics[topic]["timestamp"] / 1e6, *map(topics[topic].get, names)])

    log = OnboardLog(system=int(ulog.initial_parameters.get("MAV_SYS_ID", 0)))
    positions, homes = rows(POSITION, "lon", "lat", "alt"), rows(HOME, "alt")
    homes = homes if len(homes) else positions[:1, [0, 3]]
    latest = (homes[:, 0].searchsorted(positions[:, 0], "right") - 1).clip(0)
    log.positions = np.column_stack([positions, positions[:, 3] - homes[latest, 1]]).tolist()
    log.armings = rows(ARMED, "armed").tolist()
    if log.armings:  # a state and no change, so it held before too
        log.armings[0] = (0.0, log.armings[0][1])
    attitudes = rows(GIMBAL, *(f"q[{n}]" for n in range(4)))
    log.pitches = np.column_stack([attitudes[:, 0], pitches_deg(attitudes[:, 1:])]).tolist()
    log.pictures_s = next((rows(each)[:, 0].tolist() for each in PICTURES if each in topics), None)
    clocks = np.vstack([rows(each, "time_utc_usec") for each in RECEIVERS])
    for time_s, utc_us in clocks[clocks[:, 1] > 0][:1].tolist():
        log.boot_s = utc_us / 1e6 - time_s
    return log
