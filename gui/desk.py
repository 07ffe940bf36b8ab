"""The job of a project: its draft, its undoing, and the plan that follows each change."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from qgis.core import QgsMapLayer, QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..algorithms.parameters.last_plan import DRAFT, SCOPE
from ..core import InputError
from . import scratch
from .draft import FLOWN, REPEAT, Draft
from .drawn import show_drawn
from .inputs import EDITS, fingerprint, layers_of, named_layers, parameters_of, stamps_of
from .plans import Plan, Plans
from .runner import Runner, Work

OF_THE_DAY = ("START_TIME", "AREA", "FLEET", "LINES", "EARLIER", *FLOWN)
WEATHER = ("END_TIME", "CONDITIONS", "WIND_FILE", "WIND_SPEED", "WIND_FROM")  # which a replan keeps
MOST_UNDONE = 200
# Of a layer that the job reads.
CHANGES = ["dataChanged", "dataSourceChanged", "crsChanged", "subsetStringChanged"]
CHANGES += ["layerModified", "afterCommitChanges", "afterRollBack"]


class Desk(QObject):
    """A run that a change has overtaken is cancelled, and the next begins when that has ended."""

    drafted = pyqtSignal()  # the draft is another
    changed = pyqtSignal()  # the plan or the state is
    began = pyqtSignal(object)  # a `Work`

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.project, self.plans, self.runner = project, Plans(project), Runner(project)
        self.draft, self.problem = Draft(), ""
        self.past: list[Draft] = []
        self.future: list[Draft] = []
        self._is_wanted = self._is_closed = False  # a new plan; and the desk, for good
        self._is_untidy = False  # since layers have come or gone
        self._watched: list[Any] = []
        self._held: set[QgsMapLayer] = set()  # or Python would collect each with its slots
        self._stamps: dict[str, list[Any]] = {}  # of each layer's file, when it was last read
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._go_on)
        self._links = [
            (signal, signal.connect(slot))
            for signal, slot in (
                (project.readProject, self.read),
                (project.aboutToBeCleared, self._forget),
                (project.cleared, self.read),
                (project.layersAdded, self._layers_added),
                (project.layersRemoved, self._layers_removed),
                (project.writeMapLayer, self._save_layer),
            )
        ]
        self.runner.idle.connect(self._soon.start)
        self.read()

    @property
    def plan(self) -> Plan | None:
        return self.plans.current

    @property
    def values(self) -> dict[str, Any]:
        """The draft's. What a replan or a repeat leaves empty is as in its earlier plan."""
        flights = [*self.draft.values.get("MORE_FLIGHTS", ()), self.draft.values.get("EARLIER")]
        flown = [plan.draft.values for plan in self.plans.every if plan.paths.id() in flights]
        over = OF_THE_DAY + WEATHER * (self.draft.algorithm == REPEAT)
        planned = {n: v for each in flown for n, v in each.items() if n not in over}
        return planned | dict(self.draft.values)

    @property
    def is_planning(self) -> bool:
        work = self.runner.work
        return self._is_wanted or bool(work and work.is_a_plan and not work.is_cancelled)

    @property
    def is_ready(self) -> bool:
        """Whether there is a plan of the job as it is, and nothing is under way."""
        return bool(
            self.plan and not self.plan.is_stale and not (self.runner.work or self._is_wanted)
        )

    def edit(self, draft: Draft) -> None:
        if draft != self.draft:
            self.past, self.future = [*self.past[-MOST_UNDONE:], self.draft], []
            self._take(draft)

    def undo(self) -> None:
        if self.past:
            self.future.append(self.draft)
            self._take(self.past.pop())

    def redo(self) -> None:
        if self.future:
            self.past.append(self.draft)
            self._take(self.future.pop())

    def replan(self) -> None:
        """Unless the plan on the map is that of the job as it is."""
        self.problem = ""
        self.judge()
        self._is_wanted = not self.draft.lacks and (not self.plan or self.plan.is_stale)
        if (work := self.runner.work) and work.is_a_plan:
            self.runner.cancel()
        self._soon.start()
        self.changed.emit()

    def cancel(self) -> None:
        self._is_wanted = False
        self.runner.cancel()
        self.changed.emit()

    def judge(self) -> None:
        """Files may have changed too, of which QGIS tells nobody."""
        now = self._fingerprint()
        for plan in self.plans.every:
            plan.judge(now)

    def keep(self) -> None:
        if plan := self.plan:
            plan.note(is_kept=True)
            self.touch()

    def go_back_to(self, kept: Plan) -> None:
        """Its job is the draft again. It is the plan again too, unless a layer has changed."""
        if (plan := self.plan) and plan != kept:
            self.plans.put_away(plan)
        self.plans.bring_back(kept)
        self.edit(kept.draft)
        self.replan()

    def parameters(self, folder: Path | None = None) -> dict[str, Any]:
        folder = folder or Path(mkdtemp(dir=QgsProcessingUtils.tempFolder()))
        return parameters_of(self.draft, self.project, folder)

    def run(self, work: Work) -> None:
        self.problem = ""
        self.runner.start(work)
        self.began.emit(work)
        self.changed.emit()

    def planning(self, outputs: dict[str, Any], done: Callable[[Work], None]) -> Work:
        """Of the job as it is. An `InputError` if a layer is gone."""
        parameters, layers = self.parameters() | outputs, layers_of(self.draft, self.project)
        return Work(self.draft.algorithm, parameters, done, layers, is_a_plan=True)

    def fail(self, problem: str) -> None:
        self.problem = problem
        self.changed.emit()

    def read(self) -> None:
        """The project's draft. Nothing is planned until the user changes it, or asks."""
        text, self.past, self.future = self.project.readEntry(SCOPE, DRAFT)[0], [], []
        try:
            self.draft, self.problem = Draft.read(text) if text else Draft(), ""
        except ValueError:
            self.draft = Draft()
            self.problem = "This project's job is damaged, or was made by a later CoastCover."
        self._watch()
        self.judge()
        self.drafted.emit()
        self.changed.emit()

    def close(self) -> None:
        self._is_closed = True
        self._forget()
        for signal, link in self._links:
            signal.disconnect(link)
        scratch.make_lasting(self.project)

    def _take(self, draft: Draft) -> None:
        self.draft = draft
        self.project.writeEntry(SCOPE, DRAFT, draft.text)
        show_drawn(self.project, draft)
        self._watch()
        self.drafted.emit()
        self.replan()

    def _go_on(self) -> None:
        if self._is_untidy and not self._is_closed:
            self._tidy()
        if self._is_wanted and not (self.runner.work or self._is_closed):
            self._reload()
            self._is_wanted = False
            done = partial(self._planned, self.draft, self._fingerprint())
            try:
                self.run(self.planning(self.plans.outputs(self.draft), done))
            except (InputError, OSError) as error:
                self.problem = str(error)
        self.changed.emit()

    def _reload(self) -> None:
        """QGIS goes on with what it knew of a file that another program has changed."""
        for layer in named_layers(self.draft, self.project):
            known, self._stamps[layer.id()] = self._stamps.get(layer.id()), stamps_of(layer)
            if known != self._stamps[layer.id()] and not layer.isEditable():
                layer.reload()

    def _planned(self, draft: Draft, fingerprint: str, work: Work) -> None:
        if work.results:
            self.plans.show(work, draft, fingerprint)
            self._watch()
            self.judge()
        elif not work.is_cancelled:
            self.problem = work.error

    def _fingerprint(self) -> str:
        return fingerprint(self.draft, self.project)

    def _watch(self) -> None:
        self._unwatch()
        drafts = (self.draft, *(plan.draft for plan in self.plans.every))  # to go back to
        self._held = {x for draft in drafts for x in named_layers(draft, self.project)}
        for layer in self._held:
            self._stamps.setdefault(layer.id(), stamps_of(layer))
            signals = (getattr(layer, name) for name in CHANGES if hasattr(layer, name))
            self._watched += [each.connect(partial(self._layer_changed, layer)) for each in signals]
        if plan := self.plan:
            self._held.add(plan.paths)
            edited = partial(plan.note, is_edited=True)
            self._watched.append(plan.paths.afterCommitChanges.connect(edited))

    def _unwatch(self) -> None:
        for link in self._watched:
            QObject.disconnect(link)
        self._watched, self._held = [], set()

    def _layer_changed(self, layer: QgsMapLayer, *_: Any) -> None:
        layer.setCustomProperty(EDITS, int(layer.customProperty(EDITS, 0)) + 1)
        if layer in named_layers(self.draft, self.project):
            self.replan()
        else:
            self.touch()

    def _layers_removed(self, ids: list[str]) -> None:
        if any(each in self.draft.text for each in ids):
            self.replan()
        self._is_untidy = True
        self._soon.start()

    def _layers_added(self, _: Any) -> None:
        self._is_untidy = True
        self._soon.start()

    def _tidy(self) -> None:
        """What is drawn stays in force, and so it comes back on the map."""
        scratch.release_copies(self.project)
        self.plans.remove_orphans()
        if self.draft != Draft():  # which is also that of a project whose job cannot be read
            show_drawn(self.project, self.draft)
        self._is_untidy = False

    def _save_layer(self, layer: QgsMapLayer, element: Any, _: Any) -> None:
        scratch.save_in_project(self.project, layer, element)

    def _forget(self) -> None:
        self._is_wanted, self.draft = False, Draft()
        self._unwatch()
        self.runner.stop()

    def touch(self) -> None:
        self.judge()
        self.project.setDirty(True)
        self.changed.emit()
