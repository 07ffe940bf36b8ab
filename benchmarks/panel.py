"""How soon the panel has the plan of a dragged start, and how long it holds up QGIS's window."""

import statistics
import tempfile
from pathlib import Path

from pages import Target, table
from process import qgis_start
from scenarios import EXAMPLES

from coastcover.tests.desktop.desktop import seen_in_desktop

SCENE = f"{Path(__file__).with_name('dragging.py')}:drag_the_start"
STARTS, FREEZE_S = Target(high=1), Target(high=0.2)
# A step along each beach, in degrees.
DRAGS = {"one-beach": "-0.0002 -0.0003", "crew-bay": "-0.0003 0.0001", "marlborough": "0.001 0"}


def tables() -> dict[str, str]:
    start_s, rows = qgis_start().seconds, []
    for name, step in DRAGS.items():
        with tempfile.TemporaryDirectory() as folder:
            seen = seen_in_desktop(Path(folder), SCENE, JOB=str(EXAMPLES / name), STEP=step)
        zones_s, paths_s, plan_s = map(statistics.median, zip(*seen["drags_s"], strict=True))
        starts = plan_s / start_s
        rows.append(
            {
                "job": name,
                "first plan, s": f"{seen['first_s']:.1f}",
                "zones, s": f"{zones_s:.2f}",
                "first paths, s": f"{paths_s:.2f}",
                "new plan, s": f"{plan_s:.2f}",
                "starts": f"{starts:.2f}" if name == "marlborough" else STARTS.beside(starts, 2),
                "longest freeze, s": FREEZE_S.beside(seen["freeze_s"], 2),
            }
        )
    return {"panel": table(rows)}
