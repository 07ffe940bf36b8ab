"""CoastCover: coverage planning for UAV fleets along real coasts."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """Give QGIS the plugin. Imported late, so that `core` works without QGIS."""
    from .plugin import CoastCoverPlugin

    return CoastCoverPlugin(iface)
