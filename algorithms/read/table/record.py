"""One row of attributes, read as people type them."""

import math
import re
import unicodedata
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache
from typing import Any

from ....core import InputError
from ...parameters.fleet_fields import Field
from .numbers import NUMBER, AmbiguousNumber, parse_number

MISSPELT = 0.8  # the similarity of two names with a letter wrong, missing or out of turn
# A heading with one of these words is something else: "latitude" has the letters of "altitude".
UNRELATED = {"latitude", "id", "code", "no", "number", "count", "shape", "mode"}
NOTHING = {"", "-", "–", "—", "na", "n/a", "null", "none", "nan"}


@lru_cache(maxsize=1024)  # every row asks about the same headings
def words(heading: str) -> list[str]:
    """A heading without its case, accents and punctuation: "Speed (m/s)" is speed, m, s."""
    plain = unicodedata.normalize("NFKD", heading.replace("°", " deg")).casefold()
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))


@lru_cache(maxsize=1024)
def key(heading: str) -> str:
    return "".join(words(heading))


def is_blank(value: Any) -> bool:
    return value is None or str(value).strip().casefold() in NOTHING


def has_decimal_comma(rows: list[dict[str, Any]]) -> bool:
    """Whether a table shows, by a number such as 12,5, that its commas are decimal."""
    return any(
        re.fullmatch(r"\s*[-+−]?\d+,(\d{1,2}|\d{4,})\s*", value)
        for row in rows
        for value in row.values()
        if isinstance(value, str)
    )


def names(heading: str, field: Field) -> bool:
    """Whether a column is this field: by its name, by its title, or as a Shapefile cuts it."""
    in_full = key(heading) in (key(field.name), key(field.heading))
    return in_full or heading.casefold() == field.short_name


def resembles(heading: str, field: Field) -> bool:
    """Whether a column may be this field misspelt, in other words or in another unit."""
    stem, found = _stem(field), words(heading)
    if UNRELATED.difference(words(field.name)).intersection(found):
        return False
    return (
        key(heading).startswith((stem, *(word for word in field.lookalikes if len(word) > 3)))
        or _likeness(key(heading), key(field.name)) >= MISSPELT
        or any(word in field.lookalikes or _likeness(word, stem) > MISSPELT for word in found)
    )


@dataclass(frozen=True)
class Record:
    label: str  # where the user finds it: 'Fleet "boats", feature 3'
    values: dict[str, Any]
    decimal_comma: bool = False  # whether other numbers in its table have one

    def error(self, message: str) -> InputError:
        return InputError(f"{self.label}: {message}")

    def raw(self, field: Field) -> Any:
        """The value as it was typed, or None."""
        found = {h: v for h, v in self.values.items() if names(h, field) and not is_blank(v)}
        if len({str(value) for value in found.values()}) > 1:
            raise self.error(f"{' and '.join(found)} disagree. Keep one of these fields.")
        return next(iter(found.values()), None)

    def text(self, field: Field) -> str | None:
        value = self.raw(field)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if value is None:
            return None
        return unicodedata.normalize("NFC", " ".join(str(value).split()))

    def number(self, field: Field) -> float | None:
        value = self.raw(field)
        if value is None:
            return None
        marks = ".," if field.unit == "°" else "," if self.decimal_comma else "."
        try:
            number = parse_number(value, field.unit, marks)
        except AmbiguousNumber as error:
            raise self.error(f"{field.name} is {error}") from None
        if number is None:
            unit = f", in {field.unit}" if field.unit else ""
            raise self.error(f'{field.name} is "{value}". Type a plain number{unit}.')
        return checked(field, number, self.label)

    def refuse_lookalikes(self, field: Field, known: list[Field]) -> None:
        """Stop if the field is empty while a column that resembles it holds a likely value."""
        if field.may_be_missed or self.raw(field) is not None:
            return
        for heading, value in self.values.items():
            if is_blank(value) or any(names(heading, other) for other in known):
                continue
            if _suits(field, heading, str(value)) and resembles(heading, field):
                begun = (other for other in known if key(heading).startswith(_stem(other)))
                field = max(begun, key=_stem, default=field)
                unit = f", with values in {field.unit}" if field.unit else ""
                raise self.error(
                    f'the field "{heading}" looks like {field.name}, but is not. Rename it to '
                    f"{field.name}{unit}. If it means something else, remove it."
                )


def checked(field: Field, number: float, label: str) -> float:
    """The number, if it is one that the field can hold."""
    low, high = field.between or (-math.inf, math.inf)
    if low <= number <= high and (number.is_integer() or not field.whole):
        return number
    remedy = f"Give {field.allowed}"
    if field.unit == "m" and 0 < number < 0.1:
        remedy += f": if that is in degrees, it is about {number * 111_000:.3g} m"
    raise InputError(f"{label}: {field.name} is {number:g}. {remedy}.")


def _stem(field: Field) -> str:
    """Its name without the unit."""
    return key(field.name.rpartition("_")[0] or field.name)


def _suits(field: Field, heading: str, value: str) -> bool:
    """Whether the value could be meant for the field: "range_name: North" is not a range."""
    if field.between:
        return bool(NUMBER.match(value.strip().replace("−", "-")))
    if field.choices and any(choice in key(value) for choice in (*field.choices, "wing")):
        return True
    return len(words(heading)) == 1 and key(heading) not in field.lookalikes


@lru_cache(maxsize=4096)
def _likeness(one: str, other: str) -> float:
    return 1.0 if sorted(one) == sorted(other) else SequenceMatcher(a=one, b=other).ratio()
