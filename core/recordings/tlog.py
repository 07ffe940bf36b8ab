"""Telemetry logs: packets, each after eight bytes of Unix time in microseconds."""

import mmap
from collections.abc import Iterator
from pathlib import Path

from pymavlink.dialects.v20 import ardupilotmega as mavlink

from ..errors import InputError
from ..missions.link.link import OF_THE_CAMERA, Message, is_wanted
from ..progress import Progress

STAMP_BYTES = 8
WANTED = {
    getattr(mavlink, f"MAVLINK_MSG_ID_{name}")
    for name in ("HEARTBEAT", "GLOBAL_POSITION_INT", *OF_THE_CAMERA)
}
LAST_TIME_S = 2**32  # a stamp beyond this is damaged
BYTES_PER_REPORT = 200_000


def read_log(path: Path, progress: Progress) -> Iterator[tuple[float, Message]]:
    """Heartbeats, positions and what the cameras did, with their times. Damage is stepped over."""
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as log:
            yield from _records(log, progress)
    except (OSError, ValueError) as error:
        raise InputError(f"The log {path} cannot be read: {error}.") from None


def _records(log: mmap.mmap, progress: Progress) -> Iterator[tuple[float, Message]]:
    decoder = mavlink.MAVLink(None)
    start, report_at = STAMP_BYTES, 0
    in_step = False  # only a checksum proves that a packet begins here
    while start + mavlink.HEADER_LEN_V2 <= len(log):
        if start >= report_at:
            progress.report(start / len(log))
            report_at = start + BYTES_PER_REPORT
        identifier, end = _packet_at(log, start)
        if identifier in WANTED:
            try:
                message, in_step = decoder.decode(bytearray(log[start:end])), True
            except mavlink.MAVError:
                in_step = False
            time_s = int.from_bytes(log[start - STAMP_BYTES : start], "big") / 1e6
            if in_step and is_wanted(message) and time_s < LAST_TIME_S:
                yield time_s, message
        in_step &= identifier is not None
        start = end + STAMP_BYTES if in_step else start + 1


def _packet_at(log: mmap.mmap, start: int) -> tuple[int | None, int]:
    """The message's number and the packet's end, from its header alone."""
    marker, payload, flags = log[start : start + 3]
    if marker == mavlink.PROTOCOL_MARKER_V1:
        return log[start + 5], start + mavlink.HEADER_LEN_V1 + payload + 2
    if marker != mavlink.PROTOCOL_MARKER_V2:
        return None, start
    signature = mavlink.MAVLINK_SIGNATURE_BLOCK_LEN if flags & mavlink.MAVLINK_IFLAG_SIGNED else 0
    identifier = int.from_bytes(log[start + 7 : start + 10], "little")
    return identifier, start + mavlink.HEADER_LEN_V2 + payload + 2 + signature
