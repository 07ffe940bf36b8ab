"""The `coastcover` Processing provider."""

from importlib import import_module
from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

# Each is a module of this package, with a class of the same name, capitalised.
ALGORITHMS = (
    "plan",
    "verify",
    "replan",
    "repeat",
    "transects",
    "sighting",
    "estimate",
    "report",
    "drift",
    "search",
    "fetch",
    "fleet",
    "footprint",
    "geozones",
    "region",
    "triangulate",
    "partition",
    "paths",
    "export",
    "upload",
    "track",
)
ICON = Path(__file__).parents[1] / "icons" / "coastcover.svg"


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "coastcover"

    def name(self) -> str:
        return "CoastCover"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def loadAlgorithms(self) -> None:
        for name in ALGORITHMS:
            module = import_module(f".{name}", __package__)
            self.addAlgorithm(getattr(module, name.capitalize())())
