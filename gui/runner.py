"""Running one algorithm at a time in the background."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsExpressionContextUtils,
    QgsMapLayer,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsTask,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, QObject, pyqtSignal

from ..core.progress import Sketch
from .inputs import algorithm_of

QUIET = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt | QgsTask.Flag.Silent
LOOK_MS = 20


class Feedback(QgsProcessingFeedback):
    """Its signals come from the worker's thread, and arrive in the window's."""

    stepped = pyqtSignal(str)
    sketched = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__(False)
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def setProgressText(self, text: str) -> None:
        self.stepped.emit(text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.errors.append(text)

    def show(self, sketch: Sketch) -> None:
        self.sketched.emit(sketch)


@dataclass(eq=False)
class Work:
    """One run. `done` is called in the window's thread, also if it failed or was cancelled."""

    algorithm: str
    parameters: dict[str, Any]
    done: Callable[["Work"], None]
    layers: Sequence[QgsMapLayer] = ()  # which QGIS must not remove meanwhile
    is_a_plan: bool = False  # which a change to the job overtakes
    context: QgsProcessingContext = field(default_factory=QgsProcessingContext)
    feedback: Feedback = field(default_factory=Feedback)
    results: dict[str, Any] | None = None

    @property
    def is_cancelled(self) -> bool:
        return bool(self.feedback.isCanceled())

    @property
    def error(self) -> str:
        """Of a fault in the plugin, the last line. QGIS's log has its traceback."""
        text = next(iter(self.feedback.errors), "It failed.").strip()
        return text.splitlines()[-1] if text.startswith("Traceback") else text

    def layer(self, name: str) -> QgsVectorLayer:
        """An output, which is then the caller's."""
        return self.context.takeResultLayer((self.results or {})[name])


class Runner(QObject):
    idle = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project = project
        self.work: Work | None = None
        self._task: QgsTask | None = None

    def start(self, work: Work) -> None:
        work.context.setProject(self._project)
        task = QgsProcessingAlgRunnerTask(
            algorithm_of(work.algorithm), work.parameters, work.context, work.feedback, QUIET
        )
        task.setDependentLayers(list(work.layers))
        task.executed.connect(self._executed)
        task.destroyed.connect(lambda: work)  # QGIS holds only the C++ half of its context
        self.work, self._task = work, task
        # QGIS builds this anew after a layer is added, and crashes if two threads do so at once.
        QgsExpressionContextUtils.projectScope(self._project)
        QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        if self._task and self.work:
            self.work.feedback.cancel()
            self._task.cancel()

    def stop(self) -> None:
        """Cancel, and wait until nothing runs the plugin's code."""
        while self._task:
            self.cancel()
            if self._task:
                self._task.waitForFinished(LOOK_MS)
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

    def _executed(self, has_succeeded: bool, results: dict[str, Any]) -> None:
        work, self.work, self._task = self.work, None, None
        if work:
            work.results = results if has_succeeded and not work.is_cancelled else None
            work.done(work)
        self.idle.emit()
