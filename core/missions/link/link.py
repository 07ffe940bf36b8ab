"""One connection, and the vehicles that are heard on it."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeAlias

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from ...errors import CoastCoverError
from .address import SERIAL, Address
from .ports import Peer, Port, open_port

Message: TypeAlias = Any  # pymavlink's, which has the fields of its type

# Not a ground station's 255 or its type: a vehicle that misses its ground station's heartbeat
# starts a failsafe, and ours stops.
OUR_SYSTEM, OUR_COMPONENT = 251, mavlink.MAV_COMP_ID_MISSIONPLANNER
HEARTBEAT_S = 1.0
PICTURE_NUMBERS = {  # the messages that report a picture, and the field that counts
    "CAMERA_FEEDBACK": "img_idx",
    "CAMERA_IMAGE_CAPTURED": "image_index",
    "CAMERA_TRIGGER": "seq",
}
OF_THE_CAMERA = (
    *PICTURE_NUMBERS,
    "CAMERA_CAPTURE_STATUS",
    "GIMBAL_DEVICE_ATTITUDE_STATUS",
    "MOUNT_ORIENTATION",
    "MOUNT_STATUS",
)


class LinkError(CoastCoverError):
    """A vehicle cannot be reached, or does not do what it was asked."""


def is_from_autopilot(message: Message) -> bool:
    """False for ground stations, radios, cameras and noise."""
    if message.get_msgId() < 0 or message.get_srcComponent() != mavlink.MAV_COMP_ID_AUTOPILOT1:
        return False
    return message.get_type() != "HEARTBEAT" or (
        message.type != mavlink.MAV_TYPE_GCS and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID
    )


def is_wanted(message: Message) -> bool:
    """From the autopilot, or from its camera or gimbal."""
    return message.get_type() in OF_THE_CAMERA or is_from_autopilot(message)


def is_armed(heartbeat: Message) -> bool:
    return bool(heartbeat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)


class Link:
    """Opens and reads on a thread of its own, and hands on each message of an autopilot."""

    def __init__(self, address: Address, speaks: bool) -> None:
        self.address = address
        self.failure: str | None = None
        self.heartbeats: dict[int, Message] = {}  # the latest of each system
        self.positions: dict[int, Message] = {}
        self.listeners: list[Callable[[Message], None]] = []
        self._speaks = speaks
        self._peers: dict[int, Peer] = {}
        self._port: Port | None = None
        self._packer = mavlink.MAVLink(None, OUR_SYSTEM, OUR_COMPONENT)
        self._writing = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"CoastCover {address}", daemon=True)

    def __enter__(self) -> "Link":
        if self.address.kind == SERIAL:
            import_module("serial")  # here, a missing package reaches the user
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        if self._port:  # one that is still connecting closes itself, and Cancel need not wait
            self._thread.join()

    def send(self, message: Message, system: int) -> None:
        """Write to a system that has been heard. A failure is kept in `failure`."""
        self._write(message, self._peers.get(system))

    def _write(self, message: Message, peer: Peer) -> None:
        with self._writing:
            packet = message.pack(self._packer)
            self._packer.seq = (self._packer.seq + 1) % 256
            try:
                if self._port and not self.failure:
                    self._port.write(packet, peer)
            except OSError as error:
                self._lose(error)

    def _lose(self, error: OSError) -> None:
        self.failure = f"The link {self.address} was lost: {error.strerror or error}."

    def _run(self) -> None:
        try:
            self._port = port = open_port(self.address)
        except (OSError, ValueError) as error:
            self.failure = (
                f"{self.address} cannot be opened: {getattr(error, 'strerror', None) or error}. "
                "Check that the vehicle is on, and that no other program has the port."
            )
            return
        try:
            self._listen(port)
        except OSError as error:
            self._lose(error)
        finally:
            with self._writing:
                port.close()

    def _listen(self, port: Port) -> None:
        parsers: dict[Peer, Any] = defaultdict(_parser)
        beat_due_s = 0.0
        while not self._closing.is_set():
            if self._speaks and time.monotonic() >= beat_due_s:
                beat_due_s = time.monotonic() + HEARTBEAT_S
                for peer in set(self._peers.values()) or {None}:
                    self._write(_our_heartbeat(), peer)
            received, peer = port.read()
            for message in filter(is_wanted, parsers[peer].parse_buffer(received) or ()):
                system = message.get_srcSystem()
                if is_from_autopilot(message):  # a camera may speak from another address
                    self._peers[system] = peer
                if message.get_type() == "HEARTBEAT":
                    self.heartbeats[system] = message
                elif message.get_type() == "GLOBAL_POSITION_INT" and (message.lat or message.lon):
                    self.positions[system] = message
                for listener in tuple(self.listeners):
                    listener(message)


def _parser() -> Any:
    parser = mavlink.MAVLink(None)
    parser.robust_parsing = True
    return parser


def _our_heartbeat() -> Message:
    kind, autopilot = mavlink.MAV_TYPE_GENERIC, mavlink.MAV_AUTOPILOT_INVALID
    return mavlink.MAVLink_heartbeat_message(kind, autopilot, 0, 0, mavlink.MAV_STATE_ACTIVE, 3)
