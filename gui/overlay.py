"""What is drawn over the map for a moment: a plan as it comes, and the UAVs at a time."""

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ..algorithms.write.colours import palette_places
from ..core.progress import Sketch
from ..core.report.palette import colour


class Overlay:
    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: dict[Any, QgsRubberBand] = {}

    def clear(self) -> None:
        for band in self.bands.values():
            self._canvas.scene().removeItem(band)
        self.bands.clear()

    def band(
        self,
        key: Any,
        shape: QgsGeometry,
        crs: QgsCoordinateReferenceSystem,
        ink: str,
        fill: int = 40,
    ) -> QgsRubberBand:
        """In place of any under that key."""
        if key not in self.bands:
            self.bands[key] = QgsRubberBand(self._canvas, shape.type())
        band, inside = self.bands[key], QColor(ink)
        inside.setAlpha(fill)
        band.setToGeometry(shape, crs)
        band.setStrokeColor(QColor(ink))
        band.setFillColor(inside)
        return band

    def sketch(self, sketch: Sketch, project: QgsProject, names: list[str]) -> None:
        """Zones begin it afresh."""
        from ..algorithms.read.layer.frame import Frame  # which the run has loaded

        crs = Frame(*sketch.origin_deg or (0.0, 0.0), project.transformContext()).crs
        places = palette_places(project, {*names, *sketch.shapes})
        shapes = {name: QgsGeometry() for name in sketch.shapes}
        for name, shape in shapes.items():
            shape.fromWkb(sketch.shapes[name].wkb)
        if any(shape.type() == Qgis.GeometryType.Polygon for shape in shapes.values()):
            self.clear()
        for name, shape in shapes.items():
            self.band((name, shape.type()), shape, crs, colour(places[name]))

    def place_uavs(
        self,
        places: Mapping[str, tuple[QgsPointXY, bool]],
        crs: QgsCoordinateReferenceSystem,
        colours: Mapping[str, str],
    ) -> None:
        """Those on the ground are smaller."""
        for name, (place, is_aloft) in places.items():
            band = self.band(name, QgsGeometry.fromPointXY(place), crs, colours[name], fill=255)
            band.setStrokeColor(QColor("white"))
            band.setWidth(2)
            band.setIconSize(16 if is_aloft else 9)
