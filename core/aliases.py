"""The import paths of version 1, for the engine's entry points and their types."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, and the modules that hold its names now.
MOVED = {
    "access": "airspace.access",
    "audit": "",
    "audit.breaches": "checks.breach",
    "audit.recording": "recordings.recording",
    "audit.sighting": "checks.coverage",
    "audit.verify": "verification",
    "audit.whereabouts": "recordings.last_position",
    "camera": "fleet.camera",
    "flight.pace": "fleet.performance",
    "gaps": "checks.gaps flight.flights",
    "inputs": "",
    "inputs.coastline": "geometry.coastline",
    "inputs.outfit": "fleet.fields",
    "inputs.repair": "geometry.polygons geometry.repair geometry.grid",
    "limits": "sizes",
    "missions.link.recorder": "recordings.recorder",
    "missions.link.tlog": "recordings.tlog",
    "missions.tracks": "recordings.tracks",
    "region": "airspace.region",
    "router": "airspace.router",
    "sortie": "trajectory.sortie",
}
RENAMED = {
    "outfit": "uav_from_fields",
    "Pace": "Performance",
    "where_it_ends": "last_position",
    "mended": "make_valid",
    "tidied": "canonical",
}


class Aliases:
    """Python's finder and loader for the old modules."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, old = name.partition(f"{__package__}.")
        if package or old not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=not MOVED[old])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """The default will do."""

    def exec_module(self, module: ModuleType) -> None:
        names = vars(module)
        for new in MOVED[module.__name__.removeprefix(f"{__package__}.")].split():
            found = vars(import_module(f".{new}", __package__))
            names |= {name: value for name, value in found.items() if not name.startswith("_")}
        names |= {old: names[new] for old, new in RENAMED.items() if new in names}


FINDER = Aliases()
sys.meta_path.append(FINDER)
