"""The definition of an output layer: its parameter and its fields."""

from collections.abc import Mapping
from dataclasses import dataclass

from qgis.core import (
    Qgis,
    QgsField,
    QgsFields,
    QgsProcessingParameterFeatureSink,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType

TEXT, WHOLE, REAL = QMetaType.Type.QString, QMetaType.Type.Int, QMetaType.Type.Double
TIME = QMetaType.Type.QDateTime

SOURCE_TYPES = {
    Qgis.GeometryType.Point: Qgis.ProcessingSourceType.VectorPoint,
    Qgis.GeometryType.Line: Qgis.ProcessingSourceType.VectorLine,
    Qgis.GeometryType.Polygon: Qgis.ProcessingSourceType.VectorPolygon,
    Qgis.GeometryType.Null: Qgis.ProcessingSourceType.Vector,
}


@dataclass(frozen=True, eq=False)
class Output:
    """One kind of layer that the algorithms write."""

    name: str
    title: str
    help: str
    geometry: Qgis.WkbType
    fields: Mapping[str, QMetaType.Type]

    def parameter(
        self, *, optional: bool = True, by_default: bool = True
    ) -> QgsProcessingParameterFeatureSink:
        parameter = QgsProcessingParameterFeatureSink(
            self.name,
            self.title,
            SOURCE_TYPES[QgsWkbTypes.geometryType(self.geometry)],
            optional=optional,
            createByDefault=by_default,
        )
        parameter.setHelp(self.help)
        return parameter

    def qgis_fields(self) -> QgsFields:
        fields = QgsFields()
        for name, kind in self.fields.items():
            fields.append(QgsField(name, kind))
        return fields
