"""The logs that autopilots keep themselves, each read by its makers' library."""

import io
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import CoastCoverError, InputError
from ..options import Choices
from ..progress import Progress

if TYPE_CHECKING:
    from .fixes import OnboardLog

READERS: "Choices[Callable[[Path, Progress], OnboardLog]]" = Choices(
    __package__, bin="dataflash:read", log="dataflash:read", ulg="ulog:read"
)
BEGINNINGS = {".bin": b"\xa3\x95", ".log": b"FMT", ".ulg": b"ULog"}
MOST_MB = 1000


def is_onboard_log(path: Path) -> bool:
    """By its suffix. Since any program writes a .log, that must also begin as ArduPilot's do."""
    suffix = path.suffix.lower()
    return begins_as_a_log(path) if suffix == ".log" else suffix in BEGINNINGS


def read_onboard_log(path: Path, progress: Progress) -> "OnboardLog":
    remedy = "Download it from the aircraft again, or leave it out."
    if not begins_as_a_log(path):
        raise InputError(f"{path} is damaged, or is no log of ArduPilot or PX4. {remedy}")
    if path.stat().st_size > MOST_MB * 1e6:
        raise InputError(f"{path} is over {MOST_MB:,} MB. Give that flight's .tlog instead.")
    reader = READERS[path.suffix.lower()[1:]]
    try:
        # Both libraries print each damaged byte, which would spoil the answer of qgis_process.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            return reader(path, progress)
    except CoastCoverError:
        raise
    except Exception as error:  # they raise whatever a damaged file leads them to
        raise InputError(f"{path} is damaged, or too old to be read: {error}. {remedy}") from None


def begins_as_a_log(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(4).startswith(BEGINNINGS[path.suffix.lower()])
    return False
