"""MAVLink's mission protocol, on a link that loses, repeats and delays packets."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from pymavlink.dialects.v20 import common as mavlink

from ..commands import NO_POSITION, Code, Command
from .link import LinkError, Message
from .vehicle import ONE_WAY, RemoteVehicle, enum_name

SHORTEST_WAIT_S, FIRST_WAIT_S, LONGEST_WAIT_S = 0.01, 0.25, 1.5  # the last two are MAVLink's advice
RESTART_AFTER_S = 1.5  # of standstill after an error: longer than an autopilot takes to ask again
MAX_RESTARTS = 8
# PX4 ends a download at a request that comes out of turn, as a late copy of an old one does. From
# the second time on, each request is given this long to arrive, and twice as long each time more.
FIRST_PAUSE_S, LONGEST_PAUSE_S = 0.1, 1.0
MAX_STEPS_PER_ITEM = 20  # two are needed; a vehicle that takes this many is going in circles
COUNT = -1  # the count goes before item 0
LONGEST_BURST = 4
SAME_HEIGHT_M = 0.02  # ArduPilot cuts heights to whole centimetres
FRAME_WITHOUT_INT = {5: 0, 6: 3}  # MAV_FRAME has two names for each
# The parameter that matters, for each command that has one. Autopilots rewrite or drop the rest.
KEY_PARAMETER: dict[int, int] = {
    Code.LOITER_TO_ALT: 1,
    Code.CHANGE_SPEED: 1,
    Code.MOUNT_CONTROL: 0,
    Code.PITCH_YAW: 0,
    Code.TRIGGER_DISTANCE: 0,
    Code.START_CAPTURE: 1,
    Code.FENCE_INCLUSION: 0,
    Code.FENCE_EXCLUSION: 0,
}
REQUESTS = ("MISSION_REQUEST_INT", "MISSION_REQUEST")
# What an autopilot also answers to a repeated or late packet, without having given up.
PASSING_ERRORS = (
    mavlink.MAV_MISSION_ERROR,
    mavlink.MAV_MISSION_DENIED,
    mavlink.MAV_MISSION_OPERATION_CANCELLED,
)


class NoSpaceError(LinkError):
    """The vehicle's memory is too small."""


class Stage(IntEnum):
    """How far a transfer may have changed the vehicle. A lost packet never makes it less."""

    UNTOUCHED = 0
    WRITING = 1
    WRITTEN = 2
    DIFFERENT = 3
    VERIFIED = 4


@dataclass
class Patience:
    """How long to wait before repeating: a little more than the link has been taking."""

    round_trip_s: float | None = None
    shortest_s: float = SHORTEST_WAIT_S

    def wait_s(self, repeats: int) -> float:
        wait_s = FIRST_WAIT_S if self.round_trip_s is None else 2 * self.round_trip_s
        return min(LONGEST_WAIT_S, max(self.shortest_s, wait_s) * 1.1**repeats)

    def learn(self, elapsed_s: float, repeats: int) -> None:
        if self.round_trip_s is None:
            self.round_trip_s = min(elapsed_s, FIRST_WAIT_S)
        elif repeats:  # nobody knows which copy was answered; perhaps the link has slowed
            self.round_trip_s = min(elapsed_s, 1.1 * self.round_trip_s)
        else:
            self.round_trip_s += (elapsed_s - self.round_trip_s) / 4


class Transfer:
    """One list of commands, written to a vehicle and read back.

    It gives up on time without progress, never on a count of retries.
    """

    def __init__(
        self, vehicle: RemoteVehicle, kind: int, commands: Sequence[Command], timeout_s: float
    ) -> None:
        self.noun = "fence" if kind == mavlink.MAV_MISSION_TYPE_FENCE else "mission"
        self.stage = Stage.UNTOUCHED
        self.fraction = 0.0
        self._vehicle, self._kind, self._commands = vehicle, kind, commands
        self._timeout_s = timeout_s
        self._patience = Patience()
        self._moved_s = 0.0
        self._error: int | None = None  # the vehicle's latest, since the last step
        self._restarts_left = MAX_RESTARTS
        self._steps_left = MAX_STEPS_PER_ITEM * (len(commands) + 1)

    def run(self, unchecked: int = 0) -> None:
        """Leave the commands on the vehicle. It may rewrite the first `unchecked` of them."""
        try:
            for _ in range(2):
                self._write()
                if not (difference := _difference(self._commands, self._read(), unchecked)):
                    self.stage = Stage.VERIFIED
                    return
                self.stage = Stage.DIFFERENT
            raise LinkError(f"The {self.noun} reads back differently: {difference}.")
        finally:
            if self.stage is not Stage.VERIFIED:
                self._acknowledge(mavlink.MAV_MISSION_OPERATION_CANCELLED)

    def _write(self) -> None:
        count = len(self._commands)
        wanted, repeats, last_sent = COUNT, 0, False
        self._advance()
        self._offer(COUNT)
        sent_s = time.monotonic()
        while True:
            message = self._receive(sent_s + self._patience.wait_s(repeats))
            if message is None:
                if last_sent and self._still_s() > self._timeout_s / 2:
                    break  # the closing ack is lost, and not every autopilot repeats it
                if self._must_restart():
                    wanted, last_sent = COUNT, False
                # The item or the request for the next one was lost: make up for either. A vehicle
                # drops any item that it does not expect.
                repeats, sent_s = repeats + 1, time.monotonic()
                burst = 1 if wanted == COUNT else min(1 + repeats, LONGEST_BURST, count - wanted)
                for index in range(wanted, wanted + burst):
                    self._offer(index)
                last_sent |= wanted + burst == count
            elif message.get_type() in REQUESTS and message.seq < count:
                if message.seq != wanted:  # also backwards: a repeated count starts it over
                    self._advance(repeats)
                    wanted, repeats = message.seq, 0
                    self.fraction = wanted / count / 2
                self._offer(wanted)
                sent_s, last_sent = time.monotonic(), wanted == count - 1
            elif message.get_type() == "MISSION_ACK":
                self._require_no_refusal(message.type, wanted)
                # An error may only answer a repeat of the last item. Reading back will tell.
                if last_sent and message.type != mavlink.MAV_MISSION_INVALID_SEQUENCE:
                    break
                if self.stage >= Stage.WRITTEN and message.type == mavlink.MAV_MISSION_ACCEPTED:
                    break
            self._require_progress(f"at item {max(wanted, 0)} of {count}")

    def _read(self) -> list[Message]:
        target, kind = self._vehicle.target, self._kind
        items: list[Message] = []
        count: int | None = None
        repeats, pause_s, next_pause_s = 0, 0.0, 0.0
        self._advance()
        while count is None or len(items) < count:
            if count is None:
                answer = self._ask(
                    mavlink.MAVLink_mission_request_list_message(*target, kind), repeats
                )
                count = answer.count if answer else None
            else:
                request = mavlink.MAVLink_mission_request_int_message(*target, len(items), kind)
                answer = self._ask(request, repeats)
                items += [answer] if answer else []
            if answer:
                self._advance(repeats)
                if pause_s:
                    self._vehicle.listen(pause_s)
                    self._moved_s = time.monotonic()
                repeats, self.fraction = 0, 0.5 + len(items) / max(1, count or 0) / 2
                continue
            repeats += 1
            if self._must_restart():
                items, count, pause_s = [], None, next_pause_s
                next_pause_s = min(max(FIRST_PAUSE_S, 2 * pause_s), LONGEST_PAUSE_S)
            self._require_progress(f"reading back item {len(items)}")
        self._vehicle.acknowledge(kind)
        return items

    def _ask(self, request: Message, repeats: int) -> Message | None:
        """The count or the item that the request is for, if it comes in time."""
        self._vehicle.send(request)
        seq = getattr(request, "seq", None)
        expected = ("MISSION_COUNT" if seq is None else "MISSION_ITEM_INT", seq)
        until_s = time.monotonic() + self._patience.wait_s(repeats)
        while message := self._receive(until_s):
            if (message.get_type(), getattr(message, "seq", None)) == expected:
                return message
            if message.get_type() in REQUESTS and message.seq < len(self._commands):
                self._offer(message.seq)  # it was not done, or a late count has restarted it
                self._advance()
        return None

    def _receive(self, until_s: float) -> Message | None:
        while message := self._vehicle.receive(until_s):
            if getattr(message, "mission_type", None) == self._kind:
                if message.get_type() == "MISSION_ACK" and message.type in PASSING_ERRORS:
                    self._error = message.type
                return message
        return None

    def _advance(self, repeats: int | None = None) -> None:
        """Note a step, and learn from its time if it was the answer to a packet of ours."""
        if repeats is not None:
            self._patience.learn(self._still_s(), repeats)
        self._moved_s, self._error = time.monotonic(), None
        self._steps_left -= 1

    def _still_s(self) -> float:
        return time.monotonic() - self._moved_s

    def _must_restart(self) -> bool:
        """Whether the vehicle has given up or is busy, and there is another try."""
        if self._error is None or self._still_s() < RESTART_AFTER_S or not self._restarts_left:
            return False
        self._restarts_left -= 1
        self._patience.shortest_s *= 3  # perhaps a repeat of ours overtook a late packet
        self._moved_s = time.monotonic()
        return True

    def _offer(self, index: int) -> None:
        target, count = self._vehicle.target, len(self._commands)
        if index == count - 1 and self.stage < Stage.WRITTEN:
            self._vehicle.forget_old_mission()
        # ArduPilot cuts its old mission short as soon as it has the count.
        self.stage = max(self.stage, Stage.WRITTEN if index == count - 1 else Stage.WRITING)
        if index == COUNT:
            self._vehicle.send(mavlink.MAVLink_mission_count_message(*target, count, self._kind))
            return
        command = self._commands[index]
        header = (*target, index, command.frame, command.code, int(index == 0), 1)
        place = (round(command.latitude * 1e7), round(command.longitude * 1e7), command.z)
        self._vehicle.send(
            mavlink.MAVLink_mission_item_int_message(*header, *command.params, *place, self._kind)
        )

    def _acknowledge(self, result: int) -> None:
        target = self._vehicle.target
        self._vehicle.send(mavlink.MAVLink_mission_ack_message(*target, result, self._kind))

    def _require_no_refusal(self, result: int, wanted: int) -> None:
        harmless = (mavlink.MAV_MISSION_ACCEPTED, mavlink.MAV_MISSION_INVALID_SEQUENCE)
        if result in (*harmless, *PASSING_ERRORS):
            return
        # A fence is stored whole or not at all, so its size may be refused only at the end.
        if self.noun == "fence" or (wanted == COUNT and self.stage is Stage.WRITING):
            self.stage = Stage.UNTOUCHED
        count = len(self._commands)
        if result == mavlink.MAV_MISSION_NO_SPACE:
            lower = "Set FENCE_VERTICES" if self.noun == "fence" else "Plan again with MAX_ITEMS"
            raise NoSpaceError(
                f"Its memory is too small for a {self.noun} of {count} items. {lower} at what the "
                "board holds."
            )
        what = f"item {wanted} ({_name(self._commands[wanted].code)}) of " if wanted >= 0 else ""
        remedy = "turn FENCE off" if self.noun == "fence" else "try another TRIGGER"
        raise LinkError(
            f"It refuses {what}the {self.noun}: {enum_name('MAV_MISSION_RESULT', result)}. "
            f"Update its firmware, or {remedy}."
        )

    def _require_progress(self, at: str) -> None:
        if self._still_s() <= self._timeout_s and self._steps_left > 0:
            return
        if not self._vehicle.has_answered and self._vehicle.is_still_heard():
            self.stage = Stage.UNTOUCHED
            raise LinkError(ONE_WAY)
        reason = f"no answer for {self._timeout_s:g} s. Check the link"
        if self._steps_left <= 0:
            reason = "it keeps starting over. Check that no other program is transferring"
        elif self._error is not None:
            said = enum_name("MAV_MISSION_RESULT", self._error)
            reason = f"it answers “{said}”. Check that no other program is transferring"
        raise LinkError(f"The {self.noun}'s transfer stopped {at}: {reason}, and upload again.")


def _name(code: int) -> str:
    return enum_name("MAV_CMD", code)


def _difference(sent: Sequence[Command], held: list[Message], unchecked: int) -> str | None:
    if len(held) != len(sent):
        return f"it has {len(held)} items, not {len(sent)}"
    for index in range(unchecked, len(sent)):
        command, item = sent[index], held[index]
        if item.command != command.code:
            return f"item {index} is {_name(item.command)}, not {_name(command.code)}"
        if (key := KEY_PARAMETER.get(command.code)) is not None:
            value, meant = getattr(item, f"param{key + 1}"), command.params[key]
            if not math.isclose(value, meant, rel_tol=1e-6, abs_tol=1e-3):
                return f"item {index} ({_name(command.code)}) has {value:g}, not {meant:g}"
        if command.frame == NO_POSITION:
            continue
        if max(abs(item.x - command.latitude * 1e7), abs(item.y - command.longitude * 1e7)) > 1.5:
            return f"item {index} is at another place"
        same_frame = FRAME_WITHOUT_INT.get(item.frame, item.frame) == command.frame
        is_fence = command.code in (Code.FENCE_INCLUSION, Code.FENCE_EXCLUSION)
        if not is_fence and not (same_frame and abs(item.z - command.z) <= SAME_HEIGHT_M):
            return f"item {index} is at another height"
    return None
