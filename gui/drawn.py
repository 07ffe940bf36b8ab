"""What is drawn, as layers of the project. They only show the draft, and are not edited."""

from collections.abc import Iterable

from qgis.core import (
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsPointXY,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from . import scratch
from .draft import AREAS, LAST_SEEN, SEARCH, START, ZONES, Draft, Place, Ring
from .inputs import zone_name

WGS84 = "EPSG:4326"
NAVY, NO_FLY_RED = "#283170", "#7d1020"
MARKER = {"size": "4.5", "outline_color": "white", "outline_width": "0.4"}
# From the top of the map down: a title, a kind of shape and a look.
LOOKS = {
    LAST_SEEN: ("Last seen", "Point", MARKER | {"name": "star", "size": "6", "color": "#54278f"}),
    START: ("Launch points", "Point", MARKER | {"name": "triangle", "color": NAVY}),
    ZONES: (
        "Drawn no-fly zones",
        "Polygon",
        {"style": "b_diagonal", "color": NO_FLY_RED, "outline_color": NO_FLY_RED},
    ),
    AREAS: (
        "Drawn area",
        "Polygon",
        {"style": "no", "outline_color": NAVY, "outline_width": "0.5"},
    ),
}
NAMED = 3  # aircraft at one start

Row = tuple[QgsGeometry, str]


def show_drawn(project: QgsProject, draft: Draft) -> None:
    seen = [draft.last_seen] if draft.last_seen and draft.kind == SEARCH else []
    rows = {
        LAST_SEEN: [(point_of(at), "") for at in seen],
        START: [(point_of(at), _names_at(draft, at)) for at in draft.starts],
        ZONES: [(polygon_of(ring), zone_name(n)) for n, ring in enumerate(draft.zones)],
        AREAS: [(polygon_of(ring), "") for ring in draft.areas],
    }
    index = 0
    for role, own in rows.items():
        layers = scratch.in_role(project, role)
        if not own:
            scratch.remove(project, layers)
            continue
        layer = layers[0] if layers else _new_layer(project, role, index)
        index += 1
        if _texts(own) != _texts((f.geometry(), f["name"] or "") for f in layer.getFeatures()):
            _fill(layer, role, own)


def point_of(place: Place) -> QgsGeometry:
    return QgsGeometry.fromPointXY(QgsPointXY(*place))


def polygon_of(ring: Ring) -> QgsGeometry:
    return QgsGeometry.fromPolygonXY([[QgsPointXY(*place) for place in ring]])


def _names_at(draft: Draft, start: Place) -> str:
    names = [each.name for each in draft.fleet if each.start == start]
    return ", ".join(names) if len(names) <= NAMED else f"{len(names)} aircraft"


def _texts(rows: Iterable[Row]) -> list[tuple[str, str]]:
    return [(shape.asWkt(), name) for shape, name in rows]


def _source(role: str) -> str:
    return f"{LOOKS[role][1]}?crs={WGS84}&field=name:string"


def _new_layer(project: QgsProject, role: str, index: int) -> QgsVectorLayer:
    title, shape, look = LOOKS[role]
    layer = QgsVectorLayer(_source(role), title, "memory")
    symbol = (QgsMarkerSymbol if shape == "Point" else QgsFillSymbol).createSimple(look)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    if role == START:
        labels, text = QgsPalLayerSettings(), QgsTextFormat()
        text.buffer().setEnabled(True)
        labels.fieldName, labels.dist = "name", 2.5
        labels.setFormat(text)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
        layer.setLabelsEnabled(True)
    layer.setReadOnly(True)
    scratch.adopt(layer, role)
    scratch.add(project, layer, scratch.home_group(project), index)
    return layer


def _fill(layer: QgsVectorLayer, role: str, rows: list[Row]) -> None:
    if layer.providerType() != "memory":  # as it comes back from a saved project
        layer.setCustomProperty(scratch.FILE, layer.source().partition("|")[0])
        layer.setDataSource(_source(role), layer.name(), "memory")
    features = [QgsFeature(layer.fields()) for _ in rows]
    for feature, (shape, name) in zip(features, rows, strict=True):
        feature.setGeometry(shape)
        feature["name"] = name
    layer.dataProvider().truncate()
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    layer.triggerRepaint()
