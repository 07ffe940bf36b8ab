"""What a vehicle tells of itself."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

from ..vehicle import ASK_AGAIN_S, RemoteVehicle

GLANCE_S = 2.0  # for answers that only decide a warning
MESSAGES = (
    mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION,
    mavlink.MAVLINK_MSG_ID_HOME_POSITION,
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT,
)

# A parameter's name, and any that it has in other firmware, each with the factor between the two.
Spellings: TypeAlias = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Board:
    """A parameter that it did not tell is NaN, which fails every comparison."""

    values: Mapping[str, float]
    unread: Sequence[str]
    version: tuple[int, int] | None
    fence_vertices: int | None

    @classmethod
    def read(
        cls, vehicle: RemoteVehicle, names: Spellings, vital: Sequence[str], timeout_s: float
    ) -> "Board":
        """A `vital` parameter is asked for until the time is up, before it counts as absent."""
        began_s = time.monotonic()
        vertices = vehicle.fence_vertices(min(timeout_s, GLANCE_S))
        wait_s = float(np.clip(2 * (time.monotonic() - began_s), ASK_AGAIN_S, GLANCE_S / 2))
        vehicle.ask_for(*MESSAGES, *MESSAGES)  # twice, against losses
        values = vehicle.parameters(list(names), wait_s)
        while not values.keys() >= set(vital) and time.monotonic() < began_s + timeout_s:
            values |= vehicle.parameters(vital, wait_s)
        others = {other: name for name in names.keys() - values.keys() for other in names[name]}
        for other, value in vehicle.parameters(list(others), wait_s).items():
            values[others[other]] = value * names[others[other]][other]
        version = None
        if told := vehicle.told.get("AUTOPILOT_VERSION"):
            version = told.flight_sw_version >> 24, told.flight_sw_version >> 16 & 0xFF
        return cls(values, [name for name in names if name not in values], version, vertices)

    def __getitem__(self, name: str) -> float:
        return self.values.get(name, math.nan)

    def has_bit(self, name: str, bit: int) -> bool:
        return bool(int(self.values.get(name, 0)) >> bit & 1)
