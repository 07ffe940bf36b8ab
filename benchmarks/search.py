"""Three searches, beside the standard patterns and even coverage with the same fleet."""

import json

from castaways import adrift, found_pct
from pages import Target, table
from process import qgis_start, run_on
from scenarios import EXAMPLES, example

COASTS = ("crew-bay", "crew-skerries", "crew-strait")
STANDARD = ("square", "sector", "parallel", "creeping")
STARTS, CLAIM_ERROR = Target(high=8), Target(high=2)


def tables() -> dict[str, str]:
    start_s = qgis_start().seconds
    rows = [row for name in COASTS for row in _rows(name, start_s)]
    return {"search": table(rows)}


def _rows(name: str, start_s: float) -> list[dict[str, object]]:
    scenario, incident = example(name), json.loads((EXAMPLES / name / "incident.json").read_text())
    runs = {
        f"`{pattern}`": run_on(
            scenario, "search", ("PATHS", "CURVE"), **incident, SEARCH_PATTERN=pattern
        )
        for pattern in ("probability", *STANDARD)
    }
    wind = {key: incident[key] for key in ("WIND_SPEED", "WIND_FROM")}
    runs["`plan`"] = run_on(scenario, PATTERN="quickest", **wind)
    places, rows = adrift(scenario, incident), []
    curves = {
        title: found_pct(scenario, run.layers["PATHS"], places, incident["DETECTION"])
        for title, run in runs.items()
    }
    best = Target(low=round(max(curves[f"`{pattern}`"][-1] for pattern in STANDARD), 1))
    for title, run in runs.items():
        curve, is_ours = curves[title], not rows
        row = {
            "case": f"{incident['OBJECT']}, {incident['SEARCH_TIME']} min",
            "flown by": title,
            "found, %": best.beside(curve[-1], 1) if is_ours else f"{curve[-1]:.1f}",
            "by a third of the time": f"{curve[len(curve) // 3 - 1]:.1f}",
        }
        if "CURVE" in run.layers:
            claimed_pct = run.layers["CURVE"][-1][1]["found_pct"]
            row["`FOUND_PCT` is off by"] = CLAIM_ERROR.beside(abs(claimed_pct - curve[-1]), 1)
            row["starts of QGIS"] = STARTS.beside(run.seconds / start_s, 1)
        rows.append(row)
    return rows
