"""What a fleet's rows state, under the fields' proper names and checked against each other."""

from dataclasses import replace
from itertools import count
from typing import Any

from ...parameters.fleet_fields import FIELDS
from ..layer.features import Features
from ..table.angles import LATITUDE, LONGITUDE
from ..table.record import Record, has_decimal_comma, is_blank, key, names

VEHICLE_WORDS = {  # in this order: a quadplane is neither a quad nor a plane
    "vtol": ("vtol", "quadplane", "tiltrotor"),
    "plane": ("plane", "wing"),
    "copter": ("copter", "rotor", "quad", "hexa", "octo", "heli"),
}
# What a file's format adds by itself, or QGIS leaves beside the points that it made of them.
OF_THE_FORMAT = {"fid", "id", "objectid", "tessellate", "extrude", "visibility", "altitudemode"}
OF_THE_FORMAT |= {*LONGITUDE.headings, *LATITUDE.headings}


def stated_values(starts: Features) -> list[dict[str, Any]]:
    """For each UAV, its name and the fields that are not empty."""
    comma = has_decimal_comma(starts.attributes)
    records = [Record(starts.label(i), row, comma) for i, row in enumerate(starts.attributes)]
    named = _names(records)
    records = [replace(r, label=f"{r.label} ({n})") for r, n in zip(records, named, strict=True)]
    rows = [_values(record) | {"name": n} for record, n in zip(records, named, strict=True)]
    _require_comparable_shares(records, rows)
    return rows


def unused_columns(rows: list[dict[str, Any]]) -> list[str]:
    """The headings of those that hold something, and that nobody reads."""
    fields = FIELDS.values()
    filled = dict.fromkeys(h for row in rows for h, value in row.items() if not is_blank(value))
    return [
        heading.strip() or "(no heading)"
        for heading in filled
        if key(heading) not in OF_THE_FORMAT and not any(names(heading, f) for f in fields)
    ]


def _names(records: list[Record]) -> list[str]:
    given = [record.text(FIELDS["name"]) for record in records]
    owners: dict[str, Record] = {}
    for name, record in zip(given, records, strict=True):
        if name and owners.setdefault(name.casefold(), record) is not record:
            raise record.error(
                f'the name "{name}" is also that of {owners[name.casefold()].label}. '
                "Give each UAV its own."
            )
    named = []
    for position, (name, record) in enumerate(zip(given, records, strict=True), 1):
        named.append(name or next(f"uav{n}" for n in count(position) if f"uav{n}" not in owners))
        owners[named[-1]] = record
    return named


def _values(record: Record) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, field in FIELDS.items():
        record.refuse_lookalikes(field, list(FIELDS.values()))
        value = record.number(field) if field.between else record.text(field)
        if value is not None:
            values[name] = int(value) if field.whole else value
    if "vehicle" in values:
        values["vehicle"] = _vehicle(record, values["vehicle"])
    if "mission_format" in values:
        values["mission_format"] = _mission_format(record, values["mission_format"])
    return values


def _mission_format(record: Record, typed: str) -> str:
    field = FIELDS["mission_format"]
    if key(typed) not in field.choices:
        raise record.error(f'mission_format is "{typed}". Type one of {field.allowed}.')
    return key(typed)


def _vehicle(record: Record, typed: str) -> str:
    for vehicle, words in VEHICLE_WORDS.items():
        if any(word in key(typed) for word in words):
            return vehicle
    raise record.error(f'vehicle is "{typed}". Type copter, plane or vtol.')


def _require_comparable_shares(records: list[Record], rows: list[dict[str, Any]]) -> None:
    in_per_cent = ["%" in str(record.raw(FIELDS["share"])) for record in records]
    for record, row, per_cent in zip(records, rows, in_per_cent, strict=True):
        stated = row.keys() & {"share", "area_m2"}
        if len(stated) > 1:
            raise record.error("it has both a share and an area_m2. Empty one of them.")
        if not stated and any("share" in other for other in rows):
            raise record.error(
                "it has no share, while others have. Give it one, or empty them all so that the "
                "UAVs finish together."
            )
        if any(in_per_cent) and not per_cent and "share" in row and row["share"] <= 1:
            raise record.error(
                f"share is {row['share']:g}, while others are in per cent. Write all in one way."
            )
