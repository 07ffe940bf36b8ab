"""Numbers as people type them. Every reader of a field or a cell comes here."""

import re
import unicodedata
from contextlib import suppress
from typing import Any

from ....core import InputError

UNIT_SPELLINGS: dict[str | None, tuple[str, ...]] = {
    None: (),
    "": ("%",),
    "m": ("m", "metres", "meters"),
    "m²": ("m2",),
    "m/s": ("m/s", "ms", "mps"),
    "min": ("min", "mins", "minutes"),
    "°": ("°", "deg", "degrees"),
    "Hz": ("hz",),
}
NUMBER = re.compile(r"([-+]?[.,]?\d[\d.,' ]*(?:e[-+]?\d+)?)(.*)")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*")


class AmbiguousNumber(InputError):
    """Its one mark may stand before the decimals, or between the thousands."""


def parse_number(value: Any, unit: str | None = None, decimal_marks: str = ".,") -> float | None:
    """None if it is no number. `decimal_marks` are those that are sure not to group digits."""
    if not isinstance(value, str):
        return (
            float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None
        )
    if "." in decimal_marks:
        with suppress(ValueError):  # the quick way, for the million cells of a log
            return float(value)
    plain = unicodedata.normalize("NFKC", value).casefold().strip().lstrip("'")
    match = NUMBER.fullmatch(plain.replace("−", "-").replace("’", "'"))
    if not match or match[2].strip() not in ("", *UNIT_SPELLINGS[unit]):
        return None
    digits = match[1].strip()
    whole, mark, fraction = re.split(r"([.,])(?=[^.,]*$)|$", digits, maxsplit=1)
    if grouped := GROUPED.fullmatch(digits):
        if len(decimal_marks) > 1 and (grouped[2] or not mark):
            return None  # nothing is grouped where either mark may stand before the decimals
        if grouped[2] or not mark:
            return float(digits.replace(grouped[1], ""))
        if mark not in decimal_marks:
            raise AmbiguousNumber(
                f'"{value}", which may be {whole}{fraction} or {whole}.{fraction}. Type it without '
                "a thousands separator, or with another number of decimals."
            )
    if grouped := GROUPED.fullmatch(whole):
        whole = whole.replace(grouped[1], "")
    with suppress(ValueError):
        return float(f"{whole}.{fraction}" if mark else whole)
    return None
