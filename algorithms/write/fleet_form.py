"""The form and the look of a fleet layer."""

from qgis.core import (
    Qgis,
    QgsAttributeEditorContainer,
    QgsAttributeEditorField,
    QgsDefaultValue,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFieldConstraints,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsValueMapFieldFormatter,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from ..parameters.fleet_fields import SECTIONS, Field

FIRST_FREE_NAME = (
    "array_first(array_filter(array_foreach(generate_series(1, 999), 'uav' || @element),"
    " not array_contains(coalesce(aggregate(@layer, 'array_agg', \"name\"), array()), @element)))"
)


def fleet_form(layer: QgsVectorLayer) -> None:
    """A tab per section, with units and limits. Starts show as named triangles.

    Only the name is filled in: any other value would win over those that follow from the rest.
    """
    form = layer.editFormConfig()
    form.setLayout(Qgis.AttributeFormLayout.DragAndDrop)
    form.clearTabs()
    for title, fields in SECTIONS.items():
        tab = QgsAttributeEditorContainer(title, form.invisibleRootContainer())
        tab.setType(Qgis.AttributeEditorContainerType.Tab)
        for field in fields:
            index = _index(layer, field)
            _set_up(layer, index, field)
            tab.addChildElement(QgsAttributeEditorField(layer.fields()[index].name(), index, tab))
        form.addTab(tab)
    layer.setEditFormConfig(form)
    name = layer.fields().lookupField("name")
    layer.setDefaultValueDefinition(name, QgsDefaultValue(FIRST_FREE_NAME))
    layer.setFieldConstraint(name, QgsFieldConstraints.Constraint.ConstraintUnique)
    layer.setDisplayExpression('"name"')
    _show_names(layer)


def _index(layer: QgsVectorLayer, field: Field) -> int:
    return max(layer.fields().lookupField(name) for name in (field.name, field.short_name))


def _set_up(layer: QgsVectorLayer, index: int, field: Field) -> None:
    layer.setFieldAlias(index, field.heading)
    if field.choices:
        empty = {"": QgsValueMapFieldFormatter.NULL_VALUE}
        choices = {"map": [empty, *({choice: choice} for choice in field.choices)]}
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", choices))
    else:
        # A spin box would turn an empty field into its minimum at the first click.
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("TextEdit", {}))
    if field.between:
        column = QgsExpression.quotedColumnRef(layer.fields()[index].name())
        low, high = field.between
        rule = f"{column} is null or ({column} >= {low} and {column} <= {high})"
        layer.setConstraintExpression(index, rule, f"{field.help} Give {field.allowed}.")


def _show_names(layer: QgsVectorLayer) -> None:
    marker = {"name": "triangle", "size": "4", "color": "#283170", "outline_color": "white"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(marker)))
    text = QgsTextFormat()
    text.buffer().setEnabled(True)
    labels = QgsPalLayerSettings()
    labels.fieldName = "name"
    labels.dist = 2
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
