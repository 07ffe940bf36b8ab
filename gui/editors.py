"""A widget for each kind of parameter. None is a parameter that is left as it is."""

from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.gui import QgsCheckableComboBox, QgsDateTimeEdit, QgsDoubleSpinBox, QgsFileWidget
from qgis.PyQt.QtCore import QDateTime, Qt
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit

from . import scratch
from .drawn import LOOKS
from .plans import Plans

Give = Callable[[Any], None]
GONE, NOT_SET = "A layer that is gone", "not set"
LARGEST = 1e6


class Number(QgsDoubleSpinBox):
    def __init__(self, definition: Any, give: Give) -> None:
        super().__init__()
        self._default = definition.defaultValue()
        is_whole = definition.dataType() == Qgis.ProcessingNumberParameterType.Integer
        self.setDecimals(0 if is_whole else 2)
        low, high = max(definition.minimum(), -LARGEST), min(definition.maximum(), LARGEST)
        self._empty = low - 1 if self._default is None else None
        self.setRange(low if self._empty is None else self._empty, high)
        self.setClearValue(self._default if self._empty is None else self._empty)
        if self._empty is not None:
            self.setSpecialValueText(NOT_SET)
        self.setKeyboardTracking(False)
        self.valueChanged.connect(
            lambda value: give(None if value == self._empty else max(value, low))
        )

    def show_value(self, value: Any) -> None:
        self.setValue(self.clearValue() if value is None else float(value))


class Switch(QCheckBox):
    def __init__(self, definition: Any, give: Give) -> None:
        super().__init__()
        self._default = bool(definition.defaultValue())
        self.toggled.connect(give)

    def show_value(self, value: Any) -> None:
        self.setChecked(self._default if value is None else bool(value))


class Choice(QComboBox):
    def __init__(self, definition: Any, give: Give) -> None:
        super().__init__()
        self._default = definition.defaultValue() or NOT_SET
        self.addItems([NOT_SET] * (self._default == NOT_SET) + definition.options())
        self.textActivated.connect(lambda text: give(None if text == NOT_SET else text))

    def show_value(self, value: Any) -> None:
        self.setCurrentText(str(value or self._default))


class Text(QLineEdit):
    def __init__(self, definition: Any, give: Give) -> None:
        super().__init__()
        self.setPlaceholderText(str(definition.defaultValue() or ""))
        self.editingFinished.connect(lambda: give(self.text().strip() or None))

    def show_value(self, value: Any) -> None:
        if not self.isModified() or not self.hasFocus():
            self.setText(str(value or ""))


class Moment(QgsDateTimeEdit):
    """By the computer's clock. It is stored with that clock's offset."""

    def __init__(self, _: Any, give: Give) -> None:
        super().__init__()
        self.setDisplayFormat("yyyy-MM-dd HH:mm")
        self.setNullRepresentation(NOT_SET)
        self.setKeyboardTracking(False)
        self.valueChanged.connect(lambda _: give(self._text()))

    def show_value(self, value: Any) -> None:
        if value != self._text():
            self.setDateTime(QDateTime.fromString(str(value), Qt.DateFormat.ISODate).toLocalTime())

    def _text(self) -> str | None:
        if self.isNull() or not self.dateTime().isValid():
            return None
        minute = self.dateTime().toSecsSinceEpoch() // 60
        return datetime.fromtimestamp(60 * minute).astimezone().isoformat()


class File(QgsFileWidget):
    def __init__(self, definition: Any, give: Give) -> None:
        super().__init__()
        self.setFilter(definition.fileFilter())
        self._give = give
        self.fileChanged.connect(self._changed)
        self.lineEdit().editingFinished.connect(lambda: give(self.filePath() or None))

    def _changed(self, path: str) -> None:
        if not (path and self.lineEdit().isModified()):  # else it is half typed
            self._give(path or None)

    def show_value(self, value: Any) -> None:
        if (value or "") != self.filePath() and not (
            self.lineEdit().hasFocus() and self.lineEdit().isModified()
        ):
            self.setFilePath(value or "")


class Layer(QComboBox):
    """Unlike QGIS's own, it never picks another when its layer is removed."""

    def __init__(self, definition: Any, give: Give, *firsts: tuple[str, Any]) -> None:
        super().__init__()
        self._definition, self._firsts = definition, firsts or (("none", None),)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.activated.connect(lambda row: give(self.itemData(row)))

    def show_value(self, value: Any) -> None:
        self._fill(value, filter(None, [QgsProject.instance().mapLayer(str(value))]))

    def showPopup(self) -> None:
        self._fill(self.currentData(), suitable(self._definition))
        super().showPopup()

    def _fill(self, value: Any, layers: Iterable[QgsMapLayer]) -> None:
        self.clear()
        for text, data in (*self._firsts, *((each.name(), each.id()) for each in layers)):
            self.addItem(text, data)
        if (row := 0 if value is None else self.findData(value)) < 0:
            self.addItem(GONE, value)
        self.setCurrentIndex(row % self.count())


class Layers(QgsCheckableComboBox):
    def __init__(self, definition: Any, give: Give) -> None:
        super().__init__()
        self._definition = definition
        self.setDefaultText("none")
        self.checkedItemsChanged.connect(lambda _: give(self.checkedItemsData() or None))

    def showPopup(self) -> None:
        self.blockSignals(True)
        self.show_value(self.checkedItemsData())
        self.blockSignals(False)
        super().showPopup()

    def show_value(self, value: Any) -> None:
        names = {each.id(): each.name() for each in suitable(self._definition)}
        names |= {
            each: Path(each).name if Path(each).is_absolute() else GONE
            for each in value or ()
            if each not in names
        }
        if list(names) != [self.itemData(row) for row in range(self.count())] or sorted(
            value or ()
        ) != sorted(self.checkedItemsData()):
            self.clear()
            for data, text in names.items():
                state = Qt.CheckState.Checked if data in (value or ()) else Qt.CheckState.Unchecked
                self.addItemWithCheckState(text, state, data)


EDITORS: dict[str, Callable[[Any, Give], Any]] = {
    "number": Number,
    "boolean": Switch,
    "enum": Choice,
    "string": Text,
    "point": Text,
    "datetime": Moment,
    "file": File,
    "source": Layer,
    "raster": Layer,
    "multilayer": Layers,
}


def suitable(definition: Any) -> list[QgsMapLayer]:
    """The project's layers that a parameter takes, but for those that follow from the job."""
    project = QgsProject.instance()
    if definition.type() == "raster":
        return [
            x
            for x in QgsProcessingUtils.compatibleRasterLayers(project)
            if x.providerType() != "wms"
        ]
    kinds = (
        definition.dataTypes() if definition.type() == "source" else [int(definition.layerType())]
    )
    layers = QgsProcessingUtils.compatibleVectorLayers(project, kinds)
    plan = Plans(project).current
    passing = plan.layers if plan and not plan.notes.is_kept else []
    return [x for x in layers if x not in passing and scratch.role_of(x) not in LOOKS]
