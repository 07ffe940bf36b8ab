"""The job as the user has it so far: what is drawn, the aircraft, and the settings."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime, timedelta
from itertools import count
from typing import Any, NamedTuple

Place = tuple[float, float]  # longitude and latitude
Ring = tuple[Place, ...]  # without its first corner again

SURVEY, SEARCH, REPLAN, REPEAT = "plan", "search", "replan", "repeat"
AREAS, ZONES, START, LAST_SEEN = "areas", "zones", "start", "last_seen"
FLOWN = ("MORE_FLIGHTS", "FLOWN_UNTIL", "COMPLETED")
OF_THE_PLACE = ("AREA", "PARTICLES")
LATE = timedelta(minutes=30)
FORMAT_VERSION = 1


class Handle(NamedTuple):
    """What can be dragged: a start, the last position, or a corner of an area or a zone."""

    kind: str
    place: Place
    shape: int = 0
    corner: int = 0
    is_new: bool = False  # the middle of a side, which becomes a corner before `corner`


@dataclass(frozen=True)
class Aircraft:
    fields: Mapping[str, Any]  # as in a fleet layer
    start: Place | None = None

    @property
    def name(self) -> str:
        return str(self.fields.get("name", ""))


@dataclass(frozen=True)
class Draft:
    kind: str = SURVEY
    areas: tuple[Ring, ...] = ()
    zones: tuple[Ring, ...] = ()
    fleet: tuple[Aircraft, ...] = ()
    launch: Place | None = None  # where the next aircraft that is added will start
    last_seen: Place | None = None
    is_open_water: bool = False  # the user's word that there is no land
    values: Mapping[str, Any] = field(default_factory=dict)  # parameters, with layers by their ids

    @property
    def text(self) -> str:
        return json.dumps({"version": FORMAT_VERSION, **asdict(self)}, sort_keys=True)

    @classmethod
    def read(cls, text: str) -> "Draft":
        """A `ValueError` if it is damaged, or a later version's."""
        try:
            stored = json.loads(text)
            if stored.pop("version") > FORMAT_VERSION:
                raise ValueError(text)
            fleet = (
                Aircraft(dict(each["fields"]), _place(each["start"])) for each in stored["fleet"]
            )
            rings = {kind: tuple(map(_ring, stored[kind])) for kind in (AREAS, ZONES)}
            places = {name: _place(stored[name]) for name in ("launch", LAST_SEEN)}
            parts = {"fleet": tuple(fleet), "values": dict(stored["values"])}
            return cls(**stored | rings | places | parts)
        except (LookupError, TypeError, AttributeError) as error:
            raise ValueError(text) from error

    @property
    def algorithm(self) -> str:
        if self.kind == SURVEY and self.values.get("MORE_FLIGHTS"):
            return REPLAN
        return REPEAT if self.kind == SURVEY and self.values.get("EARLIER") else self.kind

    @property
    def lacks(self) -> str:
        """The next step towards a plan. Empty once there is enough for one."""
        if self.kind == SURVEY and not (self.areas or self.values.get("AREA")):
            return "Draw the area, or open the example."
        if self.kind == SEARCH and not (self.last_seen or self.values.get("PARTICLES")):
            return "Choose Seen, and click where it was last seen."
        if not self.values.get("FLEET"):
            if not all(each.start for each in self.fleet) or not (self.fleet or self.launch):
                return "Choose Launch, and click where the aircraft take off."
            if not self.fleet:
                return "Add an aircraft."
        if not (self.values.get("LAND") or self.is_open_water):
            return "Fetch the coast, or choose its layer."
        return ""

    @property
    def is_past(self) -> bool:
        """Whether its first take-off is."""
        with suppress(ValueError):
            start = datetime.fromisoformat(str(self.values.get("START_TIME"))).astimezone()
            return datetime.now().astimezone() > start + LATE
        return False

    @property
    def places(self) -> list[Place]:
        """All that is drawn, but for the zones."""
        points = (*(each.start for each in self.fleet), self.launch, self.last_seen)
        return [*(at for ring in self.areas for at in ring), *filter(None, points)]

    @property
    def starts(self) -> list[Place]:
        starts = [each.start for each in self.fleet] or [self.launch]
        return list(dict.fromkeys(filter(None, starts)))

    def is_the_job_of(self, other: "Draft") -> bool:
        """Whether both are of one kind, and about the same water."""
        if self.kind != other.kind:
            return False
        if any(self.values.get(name, 0) == other.values.get(name) for name in OF_THE_PLACE):
            return True
        if not (self.places and other.places):
            return False
        axes = zip(zip(*self.places, strict=True), zip(*other.places, strict=True), strict=True)
        return all(min(own) <= max(its) and min(its) <= max(own) for own, its in axes)

    def handles(self) -> Iterator[Handle]:
        """Those that win where several lie together come first."""
        yield from (Handle(START, at) for at in self.starts)
        if self.last_seen and self.kind == SEARCH:
            yield Handle(LAST_SEEN, self.last_seen)
        rings = [
            (kind, n, ring) for kind in (ZONES, AREAS) for n, ring in enumerate(self.rings(kind))
        ]
        for kind, shape, ring in rings:
            yield from (Handle(kind, at, shape, corner) for corner, at in enumerate(ring))
        for kind, shape, ring in rings:
            for corner, (x, y) in enumerate(ring):
                middle = (x + ring[corner - 1][0]) / 2, (y + ring[corner - 1][1]) / 2
                yield Handle(kind, middle, shape, corner, is_new=True)

    def rings(self, kind: str) -> tuple[Ring, ...]:
        return self.areas if kind == AREAS else self.zones

    def giving(self, **values: Any) -> "Draft":
        """With these parameters. None takes one away."""
        given = {
            name: value for name, value in {**self.values, **values}.items() if value is not None
        }
        areas, fleet = (() if values.get("AREA") else self.areas), self.fleet
        return replace(self, values=given, areas=areas, fleet=() if values.get("FLEET") else fleet)

    def with_ring(self, kind: str, shape: int, ring: Ring) -> "Draft":
        """In place of that shape, or after the last. One of under three corners is removed."""
        rings = self.rings(kind)
        rings = (*rings[:shape], *[_unwrapped(ring)] * (len(set(ring)) > 2), *rings[shape + 1 :])
        if kind == ZONES:
            return replace(self, zones=rings)
        return replace(self.giving(AREA=None), areas=rings)

    def dragged(self, handle: Handle, to: Place) -> "Draft":
        if handle.kind == LAST_SEEN:
            return replace(self, last_seen=to)
        if handle.kind == START:
            there = [row for row, each in enumerate(self.fleet) if each.start == handle.place]
            return self.launched(to, there)
        ring, corner = self.rings(handle.kind)[handle.shape], handle.corner
        ring = (*ring[:corner], to, *ring[corner + (not handle.is_new) :])
        return self.with_ring(handle.kind, handle.shape, ring)

    def launched(self, start: Place, rows: list[int]) -> "Draft":
        """With these aircraft at a start, or all if none is named."""
        fleet = (
            replace(each, start=start) if row in rows or not rows else each
            for row, each in enumerate(self.fleet)
        )
        return replace(self.giving(FLEET=None), fleet=tuple(fleet), launch=start)

    def with_aircraft(self, fields: Mapping[str, Any], start: Place | None = None) -> "Draft":
        """One more, under a name of its own."""
        taken = {each.name.casefold() for each in self.fleet}
        names = (str(fields.get("name", "")), *(f"uav{n}" for n, _ in zip(count(1), [*taken, ""])))
        name = next(each for each in names if each and each.casefold() not in taken)
        added = Aircraft({**fields, "name": name}, start or self.launch)
        return replace(self.giving(FLEET=None), fleet=(*self.fleet, added))


def _place(stored: Any) -> Place | None:
    return None if stored is None else _ring([stored])[0]


def _ring(stored: Any) -> Ring:
    return tuple((float(x), float(y)) for x, y in stored)


def _unwrapped(ring: Ring) -> Ring:
    """Across the antimeridian, its longitudes go on past 180."""
    return tuple((x - 360 * round((x - ring[0][0]) / 360), y) for x, y in ring)
