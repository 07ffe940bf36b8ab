"""The dock: the job above, and its day below."""

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsReferencedRectangle,
)
from qgis.gui import QgsDockWidget, QgsMapCanvas, QgsScrollArea
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import (
    QApplication,
    QFrame,
    QMenu,
    QProgressBar,
    QShortcut,
    QSplitter,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.parameters.flown import RECORDS
from ..core import InputError
from ..core.progress import Sketch
from .command import command_of
from .counts_page import CountsPage
from .desk import Desk
from .draft import REPLAN, Draft
from .drawn import WGS84
from .example import example
from .fetching import Fetcher
from .flown_dialog import FlownDialog
from .glance import Glance
from .handing_over import Handover
from .job_page import HINTS, JobPage
from .overlay import Overlay
from .runner import Work
from .settings import Settings, definition_of
from .widgets import ask_for_folder, button, plain_label, row

WIDTH_PX = 372
WEB_MAP = "EPSG:3857"
PAST = "The first take-off is in the past, and so are its wind, light and zones. Set it anew."
ALARM = "background: #b3261e; color: white; padding: 3px; border-radius: 3px;"
CAUTION = "background: #ffd34d; color: #111; padding: 3px; border-radius: 3px;"


class Panel(QgsDockWidget):
    def __init__(self, desk: Desk, canvas: QgsMapCanvas, parent: QWidget) -> None:
        super().__init__("CoastCover", parent)
        self.setObjectName("CoastCoverPanel")
        self.setAcceptDrops(True)
        self.desk, self._canvas, self.sketches = desk, canvas, Overlay(canvas)
        self.fetcher, self.handover = Fetcher(desk), Handover(desk)
        self.job, self.settings = JobPage(desk, self.fetcher, canvas), Settings(desk)
        self.counts = CountsPage(desk)
        self.glance, self.status, self.progress = Glance(canvas), plain_label(), QProgressBar()
        self._step, self._news, self._messages = "", "", list[str]()
        self._make_buttons()
        self._lay_out()
        self._shortcuts = [
            QShortcut(
                QKeySequence(key),
                owner,
                slot,
                context=Qt.ShortcutContext.WidgetWithChildrenShortcut,
            )
            for owner in (self, canvas)
            for key, slot in (
                (QKeySequence.StandardKey.Undo, desk.undo),
                (QKeySequence.StandardKey.Redo, desk.redo),
            )
        ]
        desk.drafted.connect(self._show_draft)
        desk.began.connect(self._follow)
        for signal in (desk.changed, self.fetcher.changed, self.job.tool_changed):
            signal.connect(self._show_state)
        self.handover.told.connect(self._tell)
        self.counts.counting.told.connect(self._tell)
        self.closed.connect(self._put_away)
        self._show_draft()
        self._show_state()

    def close_down(self) -> None:
        self.fetcher.close()
        self.glance.close_down()
        self._put_away()
        for shortcut in self._shortcuts:
            shortcut.setEnabled(False)
            shortcut.deleteLater()
        for tool in self.job.tools.values():
            tool.deleteLater()

    def dragEnterEvent(self, event: Any) -> None:
        if _dropped(event):
            event.acceptProposedAction()

    def dropEvent(self, event: Any) -> None:
        """Logs, or folders of them."""
        if not (flown := self.desk.plans.flown(self.desk.draft)):
            self.desk.fail(
                "Logs need the plan that was flown. Open its project, and drop them again."
            )
        elif records := _dropped(event):
            self.handover.replan(flown, records)
            self._tell("", [f"The logs are taken to be of this plan: {flown.title}."])
        event.acceptProposedAction()

    def _make_buttons(self) -> None:
        desk = self.desk
        self.buttons = {
            text: button(text, tip, pressed)
            for text, tip, pressed in (
                ("Undo", "Undo the last change to the job.", desk.undo),
                ("Redo", "Make it again.", desk.redo),
                ("New", "Begin another job. Undo brings this one back.", self._begin_anew),
                ("Example", "Three aircraft off a Greek beach.", self._open_example),
                ("Map", "Add OpenStreetMap as a base map, from the internet.", self._add_map),
                ("Command", "Copy the job as a qgis_process command.", self._copy_command),
                ("Cancel", "Stop what is under way.", self._cancel),
                ("Plan", "Plan the job as it is now.", desk.replan),
                ("Export", "Write a mission file for each sortie.", self._export),
                (
                    "Briefing",
                    "Open the page for the crew, with a card for each pilot.",
                    self.handover.brief,
                ),
                (
                    "Replan",
                    "Go on from what was flown. You can also drop logs on the panel.",
                    self._replan,
                ),
                ("Keep", "Keep this plan on the map, to compare with.", desk.keep),
            )
        }
        for name in ("Undo", "Redo"):
            self.buttons[name].setIcon(QgsApplication.getThemeIcon(f"mAction{name}.svg"))
        keep = self.buttons["Keep"]
        keep.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        keep.setMenu(QMenu(keep))
        keep.menu().aboutToShow.connect(self._offer_kept)

    def _lay_out(self) -> None:
        def buttons(*names: str | None) -> Any:
            return row(*(self.buttons[name] if name else None for name in names))

        self.tabs, below, whole = QTabWidget(), QWidget(), QWidget()
        for title, page in (
            ("Job", self.job),
            ("Settings", self.settings),
            ("Counts", self.counts),
        ):
            scroll = QgsScrollArea()
            scroll.setWidgetResizable(True)
            scroll.setFrameShape(QFrame.Shape.NoFrame)
            scroll.setWidget(page)
            self.tabs.addTab(scroll, title)
        corner = QWidget()
        corner.setLayout(buttons("New", "Example", "Map"))
        corner.layout().setContentsMargins(0, 0, 0, 1)
        self.tabs.setCornerWidget(corner)
        self.tabs.currentChanged.connect(self._show_draft)
        self.progress.setTextVisible(False)
        self.progress.setFixedHeight(4)
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        state = row(self.status, *(self.buttons[n] for n in ("Cancel", "Plan", "Undo", "Redo")))
        state.setStretch(0, 1)
        column = QVBoxLayout(below)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(state)
        column.addWidget(self.progress)
        column.addWidget(self.glance, 1)
        column.addLayout(buttons("Export", "Briefing", "Replan", "Keep", None, "Command"))
        splitter = QSplitter(Qt.Orientation.Vertical)
        for part in (self.tabs, below):
            splitter.addWidget(part)
        splitter.setChildrenCollapsible(False)
        splitter.setSizes([1000, 1000])
        QVBoxLayout(whole).addWidget(splitter)
        whole.layout().setContentsMargins(3, 0, 3, 3)
        whole.setMinimumWidth(WIDTH_PX)
        self.setWidget(whole)

    def _show_draft(self, *_: Any) -> None:
        self._news, self._messages = "", []
        self.job.refresh()
        self.settings.refresh()
        self.counts.refresh()

    def _show_state(self) -> None:
        desk, plan = self.desk, self.desk.plan
        is_busy = bool(desk.runner.work or desk.is_planning or self.fetcher.runner.work)
        is_behind = not (is_busy or desk.draft.lacks) and (not plan or plan.is_stale)
        text, look = self._state(is_busy)
        self.status.setText(text)
        self.status.setStyleSheet(look)
        if not is_busy:
            self.progress.reset()
        if not desk.is_planning:
            self.sketches.clear()
        self.glance.show_plan(
            plan, [*self._messages, *self.fetcher.messages, *[PAST] * desk.draft.is_past]
        )
        self.counts.refresh()
        self.buttons["Cancel"].setVisible(is_busy)
        self.buttons["Plan"].setVisible(is_behind)
        allowed: dict[str, object] = dict.fromkeys(("Export", "Briefing"), desk.is_ready)
        allowed |= {"Undo": desk.past, "Redo": desk.future, "Command": not desk.draft.lacks}
        allowed |= dict.fromkeys(("Replan", "Keep"), bool(desk.plans.every))
        for name, is_allowed in allowed.items():
            self.buttons[name].setEnabled(bool(is_allowed))
        for shortcut in self._shortcuts[2:]:  # with any other tool, the map's keys are QGIS's
            shortcut.setEnabled(bool(self.job.tool))

    def _state(self, is_busy: bool) -> tuple[str, str]:
        desk, plan = self.desk, self.desk.plan
        if desk.problem:
            return desk.problem, ALARM
        if self.fetcher.runner.work and not desk.is_planning:
            return f"Fetching the {self.fetcher.subject}…", ""
        if is_busy:
            return f"{self._step or 'Planning'}…", ""
        if self.job.tool not in (None, "Drag"):
            return HINTS[self.job.tool], ""
        if plan and plan.is_stale:
            return f"This plan is out of date, and cannot be exported. {desk.draft.lacks}", CAUTION
        return self._news or desk.draft.lacks or (
            "The plan is up to date." if plan else "There is no plan yet."
        ), ""

    def _follow(self, work: Work) -> None:
        self._step = (
            "" if work.is_a_plan else "Exporting" if work.algorithm == "export" else "Working"
        )
        self.sketches.clear()
        work.feedback.progressChanged.connect(self._show_progress)
        work.feedback.stepped.connect(self._show_step)
        work.feedback.sketched.connect(self._sketch)

    def _show_progress(self, percent: float) -> None:
        if self.desk.runner.work:
            self.progress.setValue(round(percent))

    def _show_step(self, step: str) -> None:
        if self.desk.runner.work and not self.desk.problem:
            self._step = step
            self.status.setText(f"{step}…")

    def _sketch(self, sketch: Sketch) -> None:
        work, plan = self.desk.runner.work, self.desk.plan
        if work and not work.is_cancelled and (not plan or plan.is_stale) and self.isVisible():
            self.sketches.sketch(sketch, self.desk.project, [u.name for u in self.desk.draft.fleet])

    def _tell(self, news: str, messages: list[str]) -> None:
        self._news, self._messages = news, messages
        self._show_state()

    def _put_away(self) -> None:
        self.job.put_tools_away()
        self.glance.stop_playing()
        self.sketches.clear()

    def _cancel(self) -> None:
        self.desk.cancel()
        self.fetcher.cancel()

    def _begin_anew(self) -> None:
        self.job.end_drawing()
        self.fetcher.cancel()
        if plan := self.desk.plan:
            self.desk.plans.put_away(plan)
        self.desk.edit(Draft())
        self.job.use("Area")

    def _open_example(self) -> None:
        self.job.end_drawing()
        self.fetcher.cancel()
        was_empty = not self.desk.project.count()
        self.desk.edit(draft := example(self.desk.project))
        self.job.use("Drag")
        places = QgsGeometry.fromMultiPointXY([QgsPointXY(*at) for at in draft.places])
        box = QgsReferencedRectangle(
            places.boundingBox().scaled(1.15), QgsCoordinateReferenceSystem(WGS84)
        )
        # After QGIS has taken the CRS and the extent of a project's first layer.
        QTimer.singleShot(0, partial(self._zoom, box, was_empty))

    def _add_map(self) -> None:
        self.fetcher.add_base_map()
        self.job.refresh()
        if not (self.desk.draft.places or self.desk.draft.values):
            self.job.use("Area")

    def _zoom(self, box: QgsReferencedRectangle, is_free: bool) -> None:
        if is_free:
            self.desk.project.setCrs(QgsCoordinateReferenceSystem(WEB_MAP))
        self._canvas.setReferencedExtent(box)
        self._canvas.refresh()

    def _export(self) -> None:
        self.job.end_drawing()
        ask_for_folder(self, "Folder for the missions", self.handover.export)

    def _replan(self) -> None:
        more = [definition_of("START_TIME", REPLAN)]
        FlownDialog(
            "Replan from what was flown", more, self.desk, self.handover.replan, self
        ).open()

    def _copy_command(self) -> None:
        ask_for_folder(self, "Where the command is to keep its files", self._copy_for)

    def _copy_for(self, folder: str) -> None:
        try:
            QApplication.clipboard().setText(command_of(self.desk, Path(folder)))
        except (InputError, OSError) as error:
            self.desk.fail(str(error))
        else:
            self._tell("The command is on the clipboard.", [])

    def _offer_kept(self) -> None:
        menu = self.buttons["Keep"].menu()
        menu.clear()
        for plan in (each for each in self.desk.plans.every if each.notes.is_kept):
            go_back = partial(self.desk.go_back_to, plan)
            menu.addAction(f"Go back to {plan.title}").triggered.connect(lambda _, go=go_back: go())
        if menu.isEmpty():
            menu.addAction("No plan is kept").setEnabled(False)


def _dropped(event: Any) -> list[str]:
    """Any other layer of lines would count as flown."""
    paths = (Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
    return [str(path) for path in paths if path.is_dir() or path.suffix.lower() in RECORDS]
