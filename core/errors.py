"""The exceptions that cross from the engine to the algorithms. Each message tells what to do."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .fleet import Uav


class CoastCoverError(Exception):
    """A failure that the user reads as a message, without a traceback."""


class InputError(CoastCoverError):
    """A layer, a feature or a parameter cannot be used."""


class UavError(InputError):
    """One UAV cannot fly this job, though the others may."""

    def __init__(self, uav: "Uav", complaint: str) -> None:
        super().__init__(f"{uav.label}: {complaint}")
        self.uav, self.complaint = uav, complaint


class BatteryError(UavError):
    """A UAV in the air has too little charge to come home."""


class UnsafePathError(CoastCoverError):
    """A path breaks a limit."""


class Cancelled(CoastCoverError):
    """The user pressed Cancel."""

    def __init__(self) -> None:
        super().__init__("Cancelled.")
