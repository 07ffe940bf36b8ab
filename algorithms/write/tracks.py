"""Recorded flights as the `TRACKS` layer."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QDateTime

from ...core import Sortie
from ...core.recordings.recorder import Recorder
from ...core.recordings.tracks import flown_sorties
from ..parameters.paths_output import LAYER_FIELDS, NAMES_APART, TRACKS, UAV_FIELDS
from ..parameters.run import Run
from ..read.layer.frame import WGS84, Frame
from ..read.layer.source import Source
from ..read.table.columns import values_in
from .paths import paths_rows
from .sinks import Sinks

UNKNOWN_WITHOUT_A_PLAN = dict.fromkeys(
    {*UAV_FIELDS, "swath_at_m", "unknown_elevation"} - {"system_id"}
)


def write_tracks(
    run: Run,
    recorders: Sequence[Recorder],
    planned: Sequence[Sortie],
    paths: Source | None,
    frame: Frame | None,
) -> dict[str, Any]:
    """Write the layer, and give the run's results."""
    firsts = [flight[0] for recorder in recorders for flight in recorder.flights if flight]
    if frame is None:
        places = [(fix.longitude, fix.latitude) for fix in firsts] or [(0.0, 0.0)]
        frame = Frame.around(np.array(places), run.context.transformContext())
    beginning_s = min((fix.time_s for fix in firsts), default=0.0)
    beginning = QDateTime.fromMSecsSinceEpoch(round(1000 * beginning_s))
    of_the_job = {"job": run.stored.code if run.stored else ""}
    of_the_job |= {n: NAMES_APART.join(values_in(paths, n)) for n in LAYER_FIELDS} if paths else {}
    lines, rows, flights = [], [], 0
    for recorder in sorted(recorders, key=lambda recorder: recorder.name):
        sorties = flown_sorties(recorder, planned, frame.from_degrees, beginning_s)
        its_lines, its_rows = paths_rows(sorties, beginning, of_the_job)
        lines += its_lines
        rows += [row if recorder.uav else row | UNKNOWN_WITHOUT_A_PLAN for row in its_rows]
        flights += len(sorties)
    sinks = Sinks(run, frame, paths.crs if paths else WGS84)
    sinks.write(TRACKS, lines, rows, run.stored)
    return sinks.results | {"FLIGHTS": flights}
