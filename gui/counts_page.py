"""The panel's page for a count, from the transects to the report."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from .counting import DESIGN, Counting
from .desk import Desk
from .draft import SURVEY
from .flown_dialog import FlownDialog
from .picture_dialog import PictureDialog
from .plans import Plan
from .settings import OF_THE_LINES, Form, definition_of, job_form, offered
from .widgets import ask_for_folder, button, row


class CountsPage(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self.counting = desk, Counting(desk)
        self.buttons = {
            text: button(text, tip, pressed)
            for text, tip, pressed in (
                (
                    "Transects",
                    "Draw them, and fly them in place of all the water.",
                    self.counting.draw_transects,
                ),
                ("Picture", "Add a sighting from a photo or a video.", self._picture),
                ("Estimate", "How many there are, from what was flown and seen.", self._estimate),
                (
                    "Report",
                    "Write the page for the client, and the table for Distance.",
                    self._report,
                ),
                ("Repeat", "Fly the same lines on another day.", self.counting.repeat),
            )
        }
        names = (*DESIGN, "SIGHTINGS")
        definitions = (definition_of(name, "transects", "estimate") for name in names)
        self.form, self.lines = (
            Form(definitions, self.counting.preferences),
            job_form(OF_THE_LINES, desk),
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 4)
        column.setSpacing(2)
        column.addLayout(row(*self.buttons.values(), None))
        column.addWidget(self.form)
        column.addWidget(self.lines)
        column.addStretch()

    def refresh(self) -> None:
        desk = self._desk
        self.form.refresh()
        self.lines.refresh(offered(desk) | desk.draft.values.keys())
        for name, each in self.buttons.items():
            has_all = name == "Transects" or bool(desk.plans.every)
            each.setEnabled(name == "Picture" or (desk.draft.kind == SURVEY and has_all))

    def _picture(self) -> None:
        PictureDialog(self.counting.last_picture, self.counting.locate, self).open()

    def _estimate(self) -> None:
        FlownDialog("Estimate", (), self._desk, self.counting.estimate, self).open()

    def _report(self) -> None:
        more = (definition_of(name, "report") for name in ("TITLE", "NOTES"))
        FlownDialog("Report", more, self._desk, self._report_into, self).open()

    def _report_into(self, flown: Plan, records: Sequence[str], **values: Any) -> None:
        write = partial(self.counting.report, flown, records, values)
        ask_for_folder(self, "Folder for the report", write)
