"""The same plans with each back end of the mesh."""

import os
import tempfile
from pathlib import Path
from unittest.mock import patch

from pages import Target, table
from process import flights_of, planned, run_on
from scenarios import example

COASTS = (
    "schoinousa",
    "astypalaia",
    "salamina",
    "stockholm",
    "marlborough",
    "one-beach",
    "ytteroya",
)
LENGTHS_APART_PCT = Target(high=3)


def tables() -> dict[str, str]:
    return {"backends": table(map(_row, COASTS))}


def _row(name: str) -> dict[str, object]:
    scenario = example(name)
    runs = [planned(scenario, "spiral")]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "triangle.py").write_text("raise ImportError")
        with patch.dict(os.environ, PYTHONPATH=folder + os.pathsep + os.environ["PYTHONPATH"]):
            runs.append(run_on(scenario))
    lengths_m = [sum(f.length_m for f in flights_of(scenario, run.layers["PATHS"])) for run in runs]
    return {
        "coast": name,
        "lengths apart, %": LENGTHS_APART_PCT.beside(100 * abs(lengths_m[1] / lengths_m[0] - 1), 2),
        "seconds with Triangle": f"{runs[0].seconds:.1f}",
        "seconds without": f"{runs[1].seconds:.1f}",
    }
