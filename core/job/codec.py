"""The parts of a job as JSON's types. Reading makes no class but those listed here."""

import base64
import zlib
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from datetime import datetime, time
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from ..environment.clock import Clock
from ..environment.environment import Environment
from ..environment.forecast import Forecast
from ..environment.incident import Incident
from ..fleet.camera import Camera
from ..fleet.uav import Airborne, Uav
from ..options import Options
from ..site.hours import Hours, SunEvent, Weekly
from ..site.lines import SurveyLine
from ..site.no_fly import NoFlyZone
from ..site.priority import Priority
from ..site.site import Site
from .job import Job
from .launch_site import LaunchSite

# Their names, and those of their fields, are the stored format.
PARTS: tuple[type, ...] = (Job, Options, Environment, Forecast, Clock, Incident, LaunchSite)
PARTS += (Site, Priority, NoFlyZone, Hours, Weekly, SunEvent, Uav, Camera, Airborne, SurveyLine)
MOST_BYTES = 200_000_000  # of one shape or grid: far more than the limits on a job's size allow


def encoded(value: Any) -> Any:
    """Whatever JSON has no type for is an object with one key, which names its kind."""
    if isinstance(value, Geometry):
        return {"wkb": _packed(shapely.to_wkb(value, byte_order=1))}
    if isinstance(value, np.ndarray):
        return {"grid": [*value.shape, _packed(value.astype("<f4").tobytes())]}
    if isinstance(value, datetime | time):
        return {type(value).__name__: value.isoformat()}
    if isinstance(value, frozenset):
        return {"set": sorted(value)}
    if isinstance(value, tuple | list):
        return list(map(encoded, value))
    if is_dataclass(value):
        named = {each.name: encoded(getattr(value, each.name)) for each in fields(value)}
        return {type(value).__name__: named}
    return value.item() if isinstance(value, np.generic) else value


def decoded(value: Any, more: Sequence[type] = ()) -> Any:
    """`more` are further classes that it may hold."""
    if isinstance(value, list):
        return tuple(decoded(each, more) for each in value)
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    if kind in READERS:
        return READERS[kind](content)
    part = {each.__name__: each for each in (*PARTS, *more)}[kind]
    return part(**{name: decoded(each, more) for name, each in content.items()})


def _packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 1)).decode()


def _unpacked(text: str) -> bytes:
    return zlib.decompressobj().decompress(base64.b64decode(text), MOST_BYTES)


READERS: dict[str, Callable[[Any], Any]] = {
    "wkb": lambda text: shapely.from_wkb(_unpacked(text)),
    "grid": lambda grid: np.frombuffer(_unpacked(grid[-1]), "<f4").astype(float).reshape(grid[:-1]),
    "datetime": datetime.fromisoformat,
    "time": time.fromisoformat,
    "set": frozenset,
}
