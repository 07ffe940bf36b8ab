"""The times of a recording's fixes, in whichever column and unit it keeps them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QDateTime, Qt, QTime

from ....core import Floats, InputError, Points, leg_lengths
from ..table.numbers import parse_number
from ..table.record import is_blank, key

USUAL = ("time", "timestamp", "datetime", "starttime", "times")
OTHER_TIMES = re.compile(r"^end|zone|remain|left|total|travel")
UNITS_S = (
    (re.compile(r"(milliseconds?|msec|ms)$"), 1e-3),
    (re.compile(r"(microseconds?|usec|us|μs)$"), 1e-6),
    (re.compile(r"(nanoseconds?|nsec|ns)$"), 1e-9),
    (re.compile(r"(seconds?|sec|times)$"), 1.0),
)
SLOWEST_MS = 0.15  # a flight that seems slower than this has its times in a smaller unit
SHORTEST_STEP_S = 0.002  # no receiver is faster
EPOCH_S = 1e11  # no count of seconds since 1970 is this large
DAY_S = 86_400
TIME_OF_DAY = re.compile(
    r"(.*?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? *(?:([AP])\.?M\.?)? *(?:Z|UTC)?"
)
ISO_DATE = re.compile(r"\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:")

Label = Callable[[int], str]


def is_time(heading: str) -> bool:
    name = key(heading)
    return bool(re.search("time|utc|date", name) and not OTHER_TIMES.search(name))


def times_s(rows: list[dict[str, Any]], points: Points, label: Label) -> Floats:
    """Seconds on any one clock, from the column that tells the fixes apart. NaN where none does."""
    first = rows[0]
    headings = [h for h in first if is_time(h) or isinstance(first[h], QDateTime)]
    dates = next((h for h in headings if key(h).endswith(("date", "datelocal"))), None)
    headings.sort(
        key=lambda h: (
            h == dates,
            key(h) not in USUAL,
            is_blank(first[h]) or parse_number(first[h]) is not None,
        )
    )
    clocks, errors = [], []
    for heading in headings:
        try:
            clocks.append(_column_s(heading, rows, dates, points, label))
        except InputError as error:
            errors.append(error)
    clocks = [clock for clock in clocks if np.isfinite(clock).sum() > 1]
    if errors and not clocks:
        raise errors[0]
    # Whole seconds will do, and a date puts all UAVs on one clock.
    return min(clocks, key=lambda c: max(_step(c), 1), default=np.full(len(rows), np.nan))


def _column_s(
    heading: str, rows: list[dict[str, Any]], dates: str | None, points: Points, label: Label
) -> Floats:
    values = [None if is_blank(value := row[heading]) else value for row in rows]
    if all(value is None or parse_number(value) is not None for value in values):
        numbers = np.array(list(map(parse_number, values)), float)
        return numbers * _unit_s(heading, numbers, points)
    days: dict[str, int] = {}
    found = np.full(len(rows), np.nan)
    for index, value in enumerate(values):
        if value is not None:
            date = str(rows[index][dates]) if dates and dates != heading else ""
            if (moment_s := _moment_s(value, date, days)) is None:
                raise InputError(
                    f"{label(index)}: the time “{value}” cannot be read. Write it as "
                    "2030-06-21T14:05:00, or as seconds."
                )
            found[index] = moment_s
    if list(days) == [""]:  # only the time of day, which may pass midnight
        found[np.isfinite(found)] = np.unwrap(found[np.isfinite(found)], period=DAY_S)
    return found


def _moment_s(value: Any, date: str, days: dict[str, int]) -> float | None:
    """A date that is not ISO's only tells the days apart, so its order of day and month is moot."""
    if isinstance(value, QTime):
        value = value.toString("HH:mm:ss.zzz")
    if isinstance(value, str) and ISO_DATE.match(text := value.strip()):
        moment = QDateTime.fromString(text.replace("/", "-"), Qt.DateFormat.ISODateWithMs)
        value = moment if moment.isValid() else value
    if isinstance(value, QDateTime):
        return float(value.toMSecsSinceEpoch() / 1000)
    if not (match := TIME_OF_DAY.fullmatch(str(value).strip().upper())):
        return None
    day, hours, minutes, seconds, half = match.groups()
    hour = int(hours) % 12 + 12 * (half == "P") if half else int(hours)
    into_day_s = 3600 * hour + 60 * int(minutes) + float((seconds or "0").replace(",", "."))
    return DAY_S * days.setdefault(date + day.strip(), len(days)) + into_day_s


def _unit_s(heading: str, numbers: Floats, points: Points) -> float:
    """As the heading says or, the units being a thousandfold apart, as a flight's speed does."""
    for pattern, unit_s in UNITS_S:
        if pattern.search(key(heading)):
            return unit_s
    order = np.argsort(numbers, kind="stable")[: np.isfinite(numbers).sum()]
    steps = np.diff(numbers[order])
    if not steps.any():
        return 1.0
    speed = np.quantile(leg_lengths(points[order])[steps > 0] / steps[steps > 0], 0.9)
    unit_s = 1.0
    while numbers[order[-1]] * unit_s > EPOCH_S or (
        speed / unit_s < SLOWEST_MS and _step(numbers) * unit_s / 1000 >= SHORTEST_STEP_S
    ):
        unit_s /= 1000
    return unit_s


def _step(times: Floats) -> float:
    steps = np.diff(np.unique(times[np.isfinite(times)]))
    return float(np.median(steps)) if len(steps) else np.inf
