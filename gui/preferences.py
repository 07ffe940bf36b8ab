"""Settings that no plan depends on."""

import json
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsProject, QgsSettings

from ..algorithms.parameters.last_plan import SCOPE

ADDRESSES, FOLDER = f"{SCOPE}/addresses", f"{SCOPE}/folder"


@dataclass(frozen=True)
class Preferences:
    """A project's parameters for one algorithm."""

    project: QgsProject
    algorithm: str

    @property
    def values(self) -> dict[str, Any]:
        return _read(self.project.readEntry(SCOPE, self.algorithm)[0])

    def give(self, name: str, value: Any) -> None:
        self.project.writeEntry(SCOPE, self.algorithm, _with(self.values, name, value))


class Addresses:
    """They are the user's, and not a project's: one may hold a key."""

    @property
    def values(self) -> dict[str, Any]:
        return _read(QgsSettings().value(ADDRESSES, ""))

    def give(self, name: str, value: Any) -> None:
        QgsSettings().setValue(ADDRESSES, _with(self.values, name, value))


def _read(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except (TypeError, ValueError):
        return {}


def _with(values: dict[str, Any], name: str, value: Any) -> str:
    return json.dumps({n: v for n, v in (values | {name: value}).items() if v is not None})
