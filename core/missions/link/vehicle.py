"""One vehicle on a link: finding it, telling what it is, and its messages."""

import queue
import re
import time

from pymavlink.dialects.v20 import common as mavlink

from ...progress import Progress
from ..options import ARDUPILOT, PX4
from .link import HEARTBEAT_S, OUR_SYSTEM, Link, LinkError, Message
from .ports import POLL_S

AUTOPILOT_OF = {mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA: ARDUPILOT, mavlink.MAV_AUTOPILOT_PX4: PX4}
# MAV_TYPE, by number because MAVLink has renamed several.
AIRFRAME_OF = {
    1: "plane",
    **dict.fromkeys((2, 3, 4, 13, 14, 15, 29, 35, 43), "copter"),
    **dict.fromkeys(range(19, 26), "vtol"),
}
ROLL_CALL_S = 1.5 * HEARTBEAT_S  # in which every vehicle on a link speaks
ASK_AGAIN_S = 0.2
ABOUT_A_MISSION = re.compile("mission|waypoint", re.IGNORECASE)


class RemoteVehicle:
    """Used from one thread, which Cancel and a lost link both stop with an exception."""

    def __init__(self, link: Link, system: int, progress: Progress) -> None:
        self.link, self.system = link, system
        self.target = (system, mavlink.MAV_COMP_ID_AUTOPILOT1)
        self.complaints: list[str] = []  # its status texts, from warnings up
        self._progress = progress
        self._inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
        link.listeners.append(self._hear)

    @property
    def heartbeat(self) -> Message:
        return self.link.heartbeats[self.system]

    @property
    def autopilot(self) -> str | None:
        """None if it calls itself generic, as simulators do."""
        return _named(self.heartbeat.autopilot, AUTOPILOT_OF, "MAV_AUTOPILOT")

    @property
    def airframe(self) -> str | None:
        """None if it calls itself generic."""
        return _named(self.heartbeat.type, AIRFRAME_OF, "MAV_TYPE")

    def send(self, message: Message) -> None:
        self.link.send(message, self.system)

    def receive(self, until_s: float) -> Message | None:
        """The next answer, or None once the monotonic clock has passed `until_s`."""
        while True:
            self._progress.check()
            left_s = until_s - time.monotonic()
            try:
                return self._inbox.get(timeout=max(0.0, min(left_s, POLL_S)))
            except queue.Empty:
                if self.link.failure:
                    raise LinkError(self.link.failure) from None
                if left_s <= POLL_S:
                    return None

    def parameter(self, name: str, timeout_s: float) -> float | None:
        """The value, or None if it does not answer, as it may not for a name that it lacks."""
        for _ in range(max(1, round(timeout_s / ASK_AGAIN_S))):
            self.send(mavlink.MAVLink_param_request_read_message(*self.target, name.encode(), -1))
            until_s = time.monotonic() + ASK_AGAIN_S
            while message := self.receive(until_s):
                if message.get_type() == "PARAM_VALUE" and message.param_id == name:
                    return float(message.param_value)
        return None

    def forget_old_mission(self) -> None:
        """Drop what it has said of it: PX4 checks its old mission against a new fence."""
        self.complaints = [text for text in self.complaints if not ABOUT_A_MISSION.search(text)]

    def _hear(self, message: Message) -> None:
        if message.get_srcSystem() != self.system:
            return
        kind = message.get_type()
        if kind == "STATUSTEXT" and message.severity <= mavlink.MAV_SEVERITY_WARNING:
            self.complaints.append(message.text.strip())
        elif kind == "PARAM_VALUE" or getattr(message, "target_system", None) in (0, OUR_SYSTEM):
            self._inbox.put(message)


def find_vehicle(
    link: Link, system: int | None, timeout_s: float, progress: Progress
) -> RemoteVehicle:
    """Wait for that system's heartbeat or, without a system, for the only vehicle on the link."""
    until_s = time.monotonic() + timeout_s
    while not (system in link.heartbeats if system else link.heartbeats):
        progress.check()
        if link.failure:
            raise LinkError(link.failure)
        if time.monotonic() > until_s:
            others = ", ".join(map(str, sorted(link.heartbeats)))
            remedy = f"Only system {others} answers there" if others else "Check that it is on"
            whose = f"system {system}" if system else "a vehicle"
            raise LinkError(
                f"No heartbeat of {whose} on {link.address} in {timeout_s:g} s. {remedy}."
            )
        time.sleep(POLL_S)
    if system is None:
        for _ in range(round(ROLL_CALL_S / POLL_S)):
            progress.check()
            time.sleep(POLL_S)
        heard = sorted(link.heartbeats)
        system = heard[0]
        if len(heard) > 1:
            raise LinkError(
                f"{link.address} carries the systems {', '.join(map(str, heard))}. "
                "Say which is meant in system_id."
            )
    return RemoteVehicle(link, system, progress)


def enum_name(family: str, code: int) -> str:
    """MAVLink's name for a code, in plain words."""
    entry = mavlink.enums[family].get(code)
    if entry is None:
        return f"code {code}"
    return (
        str(entry.name).removeprefix(family.removesuffix("_RESULT"))[1:].replace("_", " ").lower()
    )


def _named(code: int, known: dict[int, str], family: str) -> str | None:
    return known.get(code) or (enum_name(family, code) if code else None)
