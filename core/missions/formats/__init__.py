"""File formats. Each gives the contents of one mission's files, by suffix."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...options import Choices

if TYPE_CHECKING:
    from ...progress import Progress
    from ..mission import Mission
    from ..options import ExportOptions

FORMATS: "Choices[Callable[[Mission, ExportOptions, Progress], dict[str, bytes]]]" = Choices(
    __name__,
    plan="plan:write",
    waypoints="waypoints:write",
    kml="kml:write",
    gpx="gpx:write",
    dji="dji:write",
    litchi="litchi:write",
)
