"""A parameter that stands for one field of a class of options."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from qgis.core import (
    Qgis,
    QgsProcessingAlgorithm,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
)

from ...core import InputError, Options
from .definitions import add_parameter, refusal
from .run import Run

Chosen = TypeVar("Chosen")


@dataclass(frozen=True)
class Setting:
    """Its type and default are those of its field in `holder`."""

    name: str
    field: str
    title: str
    help: str
    between: tuple[float, float] = (0, 0)
    choices: Iterable[str] = ()
    advanced: bool = True
    holder: type = Options

    @property
    def default(self) -> Any:
        return getattr(self.holder, self.field)

    def parameter(self) -> QgsProcessingParameterDefinition:
        name, title, default = self.name, self.title, self.default
        if isinstance(default, bool):
            return QgsProcessingParameterBoolean(name, title, default)
        if self.choices:
            return QgsProcessingParameterEnum(
                name, title, list(self.choices), defaultValue=default, usesStaticStrings=True
            )
        kinds = Qgis.ProcessingNumberParameterType
        kind = kinds.Integer if isinstance(default, int) else kinds.Double
        return QgsProcessingParameterNumber(
            name, title, kind, default, default is None, *self.between
        )

    def read(self, run: Run) -> Any:
        """The value, checked here too: QGIS checks none that comes from a model's expression."""
        asked = (run.parameters, self.name, run.context)
        if isinstance(self.default, bool):
            return run.algorithm.parameterAsBoolean(*asked)
        text = run.algorithm.parameterAsString(*asked)
        if text in list(self.choices):
            return text
        if not self.choices:
            if not text:
                return self.default
            low, high = self.between
            with suppress(ValueError):
                if low <= (number := float(text)) <= high:
                    return round(number) if isinstance(self.default, int) else number
        raise InputError(refusal(self.parameter(), text))


def add_settings(algorithm: QgsProcessingAlgorithm, settings: Iterable[Setting]) -> None:
    for setting in settings:
        add_parameter(algorithm, setting.parameter(), setting.help, setting.advanced)


def read_settings(run: Run, holder: type[Chosen], settings: Iterable[Setting]) -> Chosen:
    return holder(**{setting.field: setting.read(run) for setting in settings})
