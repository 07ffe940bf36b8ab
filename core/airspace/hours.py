"""When a no-fly zone is active."""

from dataclasses import dataclass
from datetime import datetime

Period = tuple[datetime, datetime]


@dataclass(frozen=True)
class Hours:
    """Times carry their time zone. None is no limit."""

    active_from: datetime | None = None
    active_until: datetime | None = None

    def periods(self, start: datetime, end: datetime) -> list[Period]:
        """When it is active between two times, in order and apart."""
        first, last = max(start, self.active_from or start), min(end, self.active_until or end)
        return [(first, last)] if first <= last else []


ALWAYS = Hours()
