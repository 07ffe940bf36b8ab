"""What becomes of a plan: missions, a briefing, and a replan from what was flown."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from qgis.core import QgsProcessingUtils
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices

from ..core import InputError
from .day import job_text, stored_job
from .desk import Desk
from .draft import SEARCH
from .inputs import named_layers
from .plans import Plan
from .preferences import Preferences
from .runner import Work


class Handover(QObject):
    told = pyqtSignal(str, list)  # what was done, and its warnings

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk

    def export(self, folder: str) -> None:
        if not (plan := self._fresh()):
            return
        desk = self._desk
        parameters = Preferences(desk.project, "export").values | {
            "PATHS": plan.paths.id(),
            "OUTPUT": folder,
        }
        layers = [plan.paths, *named_layers(desk.draft, desk.project)]
        desk.run(Work("export", parameters, partial(self._exported, plan), layers))

    def brief(self) -> None:
        """A page takes longer than a drag may, so the job is planned once more for it."""
        if not (plan := self._fresh()):
            return
        page = Path(mkdtemp(dir=QgsProcessingUtils.tempFolder()), "briefing.html")
        outputs: dict[str, Any] = {"PATHS": "memory:", "REPORT": str(page)}
        values = self._desk.draft.values
        if (
            self._desk.draft.kind == SEARCH
            and "LAST_SEEN_AT" in values
            and (job := stored_job(*job_text(plan.paths)))
        ):
            # Which took off in a few minutes from then, and not from now.
            outputs["START_TIME"] = values.get("START_TIME") or str(
                job.clock.moment(job.clock.from_s)
            )
        try:
            self._desk.run(self._desk.planning(outputs, partial(self._briefed, plan, page)))
        except (InputError, OSError) as error:
            self._desk.fail(str(error))

    def replan(self, flown: Plan, records: Sequence[str], **values: Any) -> None:
        """The job goes on from this plan and these records, and from those that it has already."""
        draft = self._desk.draft
        flown.note(is_kept=True)
        flights = [*draft.values.get("MORE_FLIGHTS", ()), flown.paths.id(), *records]
        afresh = dict.fromkeys(("START_TIME", "FLOWN_UNTIL", "COMPLETED"))  # those were the day's
        self._desk.edit(draft.giving(**afresh | values, MORE_FLIGHTS=list(dict.fromkeys(flights))))
        self._desk.replan()  # the same folder may hold more by now

    def _fresh(self) -> Plan | None:
        self._desk.judge()
        if self._desk.is_ready:
            return self._desk.plan
        self._desk.replan()
        self.told.emit("The job has changed, so it is planned again first.", [])
        return None

    def _exported(self, plan: Plan, work: Work) -> None:
        if work.results:
            plan.note(exported_at=datetime.now().astimezone().isoformat(), is_kept=True)
            self._desk.touch()
            count, folder = work.results["MISSIONS"], Path(work.results["OUTPUT"]).name
            self.told.emit(f"Missions written: {count}, in “{folder}”.", work.feedback.warnings)
        elif not work.is_cancelled:
            self._desk.fail(work.error)

    def _briefed(self, plan: Plan, page: Path, work: Work) -> None:
        if not work.results:
            if not work.is_cancelled:
                self._desk.fail(work.error)
        elif _lines(work.layer("PATHS")) == _lines(plan.paths):
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(page)))
            self.told.emit("The briefing is open in your browser. Print or save it there.", [])
        else:
            self._desk.fail(
                "A briefing would not show these paths: they were edited, or planned by another "
                "version or in another CRS. Change the job to plan it again."
            )


def _lines(paths: Any) -> list[tuple[str, int, int, int]]:
    return [
        (each["uav"], each["sortie"], round(each["start_s"]), round(each["length_m"]))
        for each in paths.getFeatures()
    ]
