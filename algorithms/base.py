"""What every algorithm shares: identity, progress, and errors without tracebacks."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ..core import CoastCoverError, Progress
from .parameters import last_plan
from .parameters.definitions import is_typed, refusal
from .parameters.packages import package_advice, require_packages
from .parameters.run import Run
from .parameters.titles import TitledFeedback, titled

USUAL_COLLECTING = gc.get_threshold()
NEW_OBJECTS = 100_000  # between two of Python's looks for garbage, during a run


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """A plan makes few cycles, and a full search for them holds up QGIS's window too."""
    gc.set_threshold(NEW_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*USUAL_COLLECTING)


class Algorithm(QgsProcessingAlgorithm):
    """A subclass sets its texts, adds its parameters and implements `execute`."""

    TITLE: ClassVar[str]
    GROUP: ClassVar[str]
    HELP: ClassVar[str]
    TAGS: ClassVar[tuple[str, ...]] = ()
    IS_A_PLAN: ClassVar[bool] = False  # which the later steps' dialogs then open with

    _paths: str | None = None

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.TITLE

    def group(self) -> str:
        return self.GROUP

    def groupId(self) -> str:
        return self.GROUP.lower().replace(" ", "_")

    def shortHelpString(self) -> str:
        return self.HELP

    def tags(self) -> list[str]:
        return ["uav", "drone", *self.TAGS]

    def svgIconPath(self) -> str:
        return str(Path(__file__).parents[1] / "icons" / f"{self.name()}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def createInstance(self) -> "Algorithm":
        return type(self)()

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Tells what a refused value may be, where QGIS says only that it is incorrect."""
        parameters = {
            name: value
            for name, value in parameters.items()
            if not is_typed(self.parameterDefinition(name), value)
        }
        accepted, message = super().checkParameterValues(parameters, context)
        if not accepted:
            for parameter in self.parameterDefinitions():
                value = parameters.get(parameter.name())
                if not parameter.checkValueIsAcceptable(value, context):
                    return False, titled(self, refusal(parameter, value) or "") or message
        return accepted, message

    def execute(self, run: Run) -> dict[str, Any]:
        """Do the work and return the results. Heavy packages are imported in here."""
        raise NotImplementedError

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        from .write.guard import check_destinations

        run = Run(
            self, dict(parameters), context, feedback, Progress(TitledFeedback(self, feedback))
        )
        try:
            require_packages()
            from .read.typed import as_meant, in_usual_units

            run = in_usual_units(run.giving(**as_meant(self, parameters)))
            check_destinations(run)
            with _seldom_collecting():
                results = self.execute(run)
            run.staging.commit()
        except CoastCoverError as error:
            raise QgsProcessingException(titled(self, str(error))) from None
        except MemoryError:
            raise QgsProcessingException(
                "The computer ran out of memory. Use a wider swath, or survey the area in parts."
            ) from None
        except Exception as error:
            if advice := package_advice(error):
                raise QgsProcessingException(advice) from None
            raise
        finally:
            run.staging.discard()
        self._paths = results.get("PATHS") if self.IS_A_PLAN else None
        return results

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """Runs on the main thread, which alone may touch the project."""
        if self._paths:
            last_plan.remember(self._paths, context.project())
        return {}
