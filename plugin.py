"""Registers the provider and the panel. Any Python that QGIS ships must be able to read this."""

import platform
import sys
from typing import Any

from qgis.core import QgsApplication

OLDEST_PYTHON = (3, 10)


class CoastCoverPlugin:
    def __init__(self, iface: Any = None) -> None:
        self.iface = iface
        self.provider: Any = None
        self.desktop: Any = None

    def initProcessing(self) -> None:
        if sys.version_info < OLDEST_PYTHON:
            self._refuse()
        elif self.provider is None:
            from .algorithms.provider import Provider

            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self.provider is not None and self.iface:
            from .gui.desktop import Desktop

            self.desktop = Desktop(self.iface)

    def unload(self) -> None:
        if self.desktop is not None:
            self.desktop.unload()
            self.desktop = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
        # QGIS forgets only the modules that an import statement loaded. The ones loaded by name
        # would outlive an upgrade of the plugin.
        ours = f"{__package__}."
        for name in [name for name in sys.modules if name.startswith(ours)]:
            del sys.modules[name]

    def _refuse(self) -> None:
        remedy = "install QGIS 3.44 or later from qgis.org"
        if platform.system() == "Linux":  # where QGIS takes the system's Python
            remedy = "upgrade the system, or install QGIS from conda-forge or Flathub"
        found, oldest = (".".join(map(str, v[:2])) for v in (sys.version_info, OLDEST_PYTHON))
        text = f"CoastCover needs Python {oldest} or later, and this QGIS has {found}: {remedy}."
        if self.iface:
            self.iface.messageBar().pushCritical("CoastCover", text)
        else:
            print(text, file=sys.stderr)
