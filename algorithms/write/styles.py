"""How each output layer looks."""

from collections.abc import Callable

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsClassificationEqualInterval,
    QgsExpression,
    QgsFillSymbol,
    QgsGeometryGeneratorSymbolLayer,
    QgsGradientColorRamp,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
    QgsTextBackgroundSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from ...core.checks.gaps import LEFT_OVER
from ...core.report.palette import GAP_RED, RETURN_AMBER, SHADES, ink, shade, sortie_name
from ...core.trajectory.sortie import SURVEY
from ..parameters.fetched import LAND_LOOK
from .colours import uav_colours

NOBODY = QColor("#555555")
COST_CLASSES = 8
COST_RAMPS = {"step_cost": ("#f7fbff", "#08306b"), "border_cost": ("#fff5eb", "#7f2704")}
START, END = "start_time", "end_time"

# The dashes are so short that the ways out and home, on one line, do not look solid.
DASHED_TRANSITS = {
    QgsSymbolLayer.Property.CustomDash: "'0.7;1.7'",
    QgsSymbolLayer.Property.StrokeStyle: "if(\"kind\" = 'transit', NULL, 'solid')",
}

# Where the UAV is on its line at the temporal controller's time; nothing while that is off.
PRESENT_POSITION = f"""
with_variable('done',
  (epoch(@map_start_time) - epoch("{START}")) / max(1, epoch("{END}") - epoch("{START}")),
  if(@done >= 0 and @done < 1, line_interpolate_point(@geometry, @done * length(@geometry)), NULL))
"""
FIELDS = ("uav", "sortie", "seq", "kind")
LINE = 'concat("sortie", \' \', "seq", \' \', "uav")'  # unlike a feature's id, it survives saving
TEXT_PT, PADDING_MM = 9, QSizeF(0.8, 0.2)


def paths(layer: QgsVectorLayer) -> None:
    """Each sortie named, in a shade of its UAV's colour, with arrows and dashed transits.

    Also fits flown tracks.
    """
    has_kind = layer.fields().lookupField("kind") >= 0
    has_sorties = layer.fields().lookupField("sortie") >= 0
    timed = play_in_time(layer)

    def symbol(colour: QColor) -> QgsSymbol:
        line = QgsLineSymbol.createSimple(
            {"width": "0.45", "color": colour.name(), "capstyle": "flat"}
        )
        if has_kind:
            for name, expression in DASHED_TRANSITS.items():
                line.symbolLayer(0).setDataDefinedProperty(
                    name, QgsProperty.fromExpression(expression)
                )
        arrows = QgsMarkerLineSymbolLayer(True, 30)
        arrows.setOffsetAlongLine(6)
        arrows.setSubSymbol(_marker("filled_arrowhead", 2, colour, outline_style="no"))
        if has_sorties:
            stroke, head = line.symbolLayer(0), arrows.subSymbol().symbolLayer(0)
            stroke.setDataDefinedProperty(QgsSymbolLayer.Property.StrokeColor, _by_sortie(colour))
            head.setDataDefinedProperty(QgsSymbolLayer.Property.FillColor, _by_sortie(colour))
        line.appendSymbolLayer(arrows)
        if timed:
            dot = _marker("circle", 0, colour)  # no size in the legend, which evaluates nothing
            dot.setDataDefinedSize(QgsProperty.fromExpression("if(@map_start_time is null, 0, 4)"))
            line.appendSymbolLayer(_drawn_at(PRESENT_POSITION, dot))
        return line

    _by_uav(layer, symbol)
    label_sorties(layer, uav_colours(layer))


def waypoints(layer: QgsVectorLayer) -> None:
    play_in_time(layer)
    _by_uav(layer, lambda colour: _marker("circle", 1.3, colour))


def zones(layer: QgsVectorLayer) -> None:
    """Also fits any other polygons with a `uav` field."""
    _by_uav(layer, lambda colour: _fill(colour, 0.16, 0.25), others="unallocated")


def cells(layer: QgsVectorLayer) -> None:
    """By UAV, with one more named style for each cost that the cells carry."""
    styles = layer.styleManager()
    first = styles.currentStyle()
    for cost, (low, high) in COST_RAMPS.items():
        if layer.fields().lookupField(cost) >= 0:
            renderer = QgsGraduatedSymbolRenderer(cost)
            renderer.setSourceSymbol(QgsFillSymbol.createSimple({"outline_style": "no"}))
            renderer.setSourceColorRamp(QgsGradientColorRamp(QColor(low), QColor(high)))
            renderer.setClassificationMethod(QgsClassificationEqualInterval())
            renderer.updateClasses(layer, COST_CLASSES)
            layer.setRenderer(renderer)
            styles.addStyleFromLayer(cost)
    _by_uav(layer, lambda colour: _fill(colour, 0.16, 0.05), others="unallocated")
    styles.renameStyle(first, "uav")


def mesh(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_fill(QColor("#283170"), 0.05, 0.05)))


def airspace(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_fill(QColor("#6fb1d6"), 0.12, 0.15)))


def region(layer: QgsVectorLayer) -> None:
    parts = {"water": "#6fb1d6", "airspace": "#283170", "no_fly": GAP_RED, "land": "#a89c78"}
    parts["volume"] = RETURN_AMBER
    categories = [
        QgsRendererCategory(part, _fill(QColor(colour), 0.0 if part == "airspace" else 0.3), part)
        for part, colour in parts.items()
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("part", categories))


def seen(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_fill(QColor("#1b8a3f"), 0.25, 0.05)))


def gaps(layer: QgsVectorLayer) -> None:
    """True to size: an outline would draw a crack of a centimetre as wide as a path."""
    red = QgsFillSymbol.createSimple({"color": GAP_RED, "outline_style": "no"})
    # What is left for another day is wide, and would bury the map.
    look = f"if(\"reason\" = '{LEFT_OVER}', 'b_diagonal', 'solid')"
    red.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.FillStyle, QgsProperty.fromExpression(look)
    )
    layer.setRenderer(QgsSingleSymbolRenderer(red))


def rest(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_fill(QColor(GAP_RED), 0.08)))


def land(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(LAND_LOOK)))


def transects(layer: QgsVectorLayer) -> None:
    line = QgsLineSymbol.createSimple({"width": "0.25", "color": NOBODY.name()})
    layer.setRenderer(QgsSingleSymbolRenderer(line))


def sightings(layer: QgsVectorLayer) -> None:
    """A dot, in a ring as wide as its error."""
    dot, ring = _marker("circle", 2.4, QColor("#111111")), _marker("circle", 0, QColor(0, 0, 0, 40))
    ring.setSizeUnit(Qgis.RenderUnit.MetersInMapUnits)
    ring.setDataDefinedSize(QgsProperty.fromExpression('2 * coalesce("error_m", 0)'))
    dot.insertSymbolLayer(0, ring.symbolLayer(0).clone())
    layer.setRenderer(QgsSingleSymbolRenderer(dot))


def warnings(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_fill(QColor(RETURN_AMBER), 0.0, 0.5)))


def returns(layer: QgsVectorLayer) -> None:
    """A pale band under the paths: amber where the way home crosses a no-fly zone, else grey."""
    band = QgsLineSymbol.createSimple({"width": "1.6", "color": RETURN_AMBER, "capstyle": "flat"})
    colour = f"if(\"reason\" like '%no-fly%', '{RETURN_AMBER}', '#c4c4c4')"
    band.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.StrokeColor, QgsProperty.fromExpression(colour)
    )
    band.setOpacity(0.6)
    layer.setRenderer(QgsSingleSymbolRenderer(band))


def telemetry_gaps(layer: QgsVectorLayer) -> None:
    dotted = {"width": "0.8", "color": NOBODY.name(), "line_style": "dot"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple(dotted)))


def alerts(layer: QgsVectorLayer) -> None:
    """Conflicts and breaches: marked so that the smallest shows at any scale."""
    mark = _marker("diamond", 4, QColor(GAP_RED))
    symbol: QgsSymbol = mark
    if layer.geometryType() == Qgis.GeometryType.Line:
        symbol = QgsLineSymbol.createSimple({"width": "1", "color": GAP_RED})
        symbol.appendSymbolLayer(_drawn_at("point_on_surface(@geometry)", mark))
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _by_uav(
    layer: QgsVectorLayer, symbol: Callable[[QColor], QgsSymbol], others: str = "other"
) -> None:
    categories = [
        QgsRendererCategory(name, symbol(colour), name)
        for name, colour in uav_colours(layer).items()
    ]
    # Whatever has no UAV, or is given a new one later, must not vanish from the map.
    categories.append(QgsRendererCategory(None, symbol(NOBODY), others))
    layer.setRenderer(QgsCategorizedSymbolRenderer("uav", categories))


def _by_sortie(colour: QColor) -> QgsProperty:
    shades = ", ".join(f"'{shade(colour.name(), number)}'" for number in range(1, len(SHADES) + 1))
    return QgsProperty.fromExpression(f'array({shades})[("sortie" - 1) % {len(SHADES)}]')


def play_in_time(layer: QgsVectorLayer) -> bool:
    """Hand the layer to the temporal controller, if it has times."""
    if min(layer.fields().lookupField(name) for name in (START, END)) < 0:
        return False
    temporal = layer.temporalProperties()
    temporal.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromFields)
    temporal.setStartField(START)
    temporal.setEndField(END)
    temporal.setIsActive(True)
    return True


def _fill(colour: QColor, opacity: float, outline_mm: float = 0.2) -> QgsFillSymbol:
    symbol = QgsFillSymbol.createSimple(
        {"outline_color": colour.name(), "outline_width": str(outline_mm)}
    )
    inside = QColor(colour)
    inside.setAlphaF(opacity)
    symbol.symbolLayer(0).setFillColor(inside)
    return symbol


def _marker(shape: str, size_mm: float, colour: QColor, **more: str) -> QgsMarkerSymbol:
    look = {"name": shape, "size": str(size_mm), "color": colour.name(), "outline_color": "white"}
    return QgsMarkerSymbol.createSimple(look | more)


def _drawn_at(expression: str, marker: QgsMarkerSymbol) -> QgsSymbolLayer:
    generator = QgsGeometryGeneratorSymbolLayer.create({"geometryModifier": expression})
    generator.setSymbolType(Qgis.SymbolType.Marker)
    generator.setSubSymbol(marker)
    return generator


def label_sorties(layer: QgsVectorLayer, colours: dict[str, QColor]) -> None:
    """On the longest survey line of each. QGIS slides a label along that, clear of the others."""
    if min(map(layer.fields().lookupField, FIELDS)) < 0:
        return
    longest: dict[tuple[str, int], tuple[float, int]] = {}
    last: dict[str, int] = {}
    for feature in layer.getFeatures():
        uav, number, seq, kind = (feature[name] for name in FIELDS)
        if isinstance(uav, str) and isinstance(number, int):
            last[uav] = max(number, last.get(uav, 1))
            if kind == SURVEY and isinstance(seq, int):
                line = feature.geometry().length(), seq
                longest[uav, number] = max(line, longest.get((uav, number), line))
    texts, fills = {}, {}
    for (uav, number), (_, seq) in longest.items():
        texts[f"{number} {seq} {uav}"] = sortie_name(uav, number, last[uav])
        fills[f"{number} {seq} {uav}"] = shade(colours[uav].name(), number)
    settings = QgsPalLayerSettings()
    # While the temporal controller plays, a label would hide the UAV as that passes under it.
    settings.fieldName = f"if(@map_start_time is null, {_for_each_line(texts)}, NULL)"
    settings.isExpression = True
    settings.placement = Qgis.LabelPlacement.Horizontal
    settings.setFormat(_plate())
    for name, values in (
        (QgsPalLayerSettings.Property.ShapeFillColor, fills),
        (QgsPalLayerSettings.Property.Color, {line: ink(fill) for line, fill in fills.items()}),
    ):
        expression = QgsProperty.fromExpression(_for_each_line(values))
        settings.dataDefinedProperties().setProperty(name, expression)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _for_each_line(values: dict[str, str]) -> str:
    """An expression that gives a line's value, or NULL. A name in it can only be text."""
    pairs = ", ".join(QgsExpression.quotedString(text) for pair in values.items() for text in pair)
    return f"map_get(map({pairs}), {LINE})"


def _plate() -> QgsTextFormat:
    background = QgsTextBackgroundSettings()
    background.setEnabled(True)
    background.setSize(PADDING_MM)
    background.setRadii(QSizeF(1, 1))
    background.setStrokeColor(QColor("white"))
    background.setStrokeWidth(0.25)
    text = QgsTextFormat()
    text.setSize(TEXT_PT)
    text.setForcedBold(True)
    text.setBackground(background)
    return text
