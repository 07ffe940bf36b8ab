"""The outputs of an estimate."""

from typing import Any

from ...core.counts.estimate import LEFT_OUT, Estimate
from ...core.counts.flatfile import flatfile
from ..parameters.counts import ESTIMATE_FIGURES, ESTIMATES
from .sinks import Sinks


def write_estimate(sinks: Sinks, whole: Estimate) -> dict[str, Any]:
    rows = [_row(each) for each in whole.rows]
    sinks.write(ESTIMATES, None, rows)
    if sinks.run.parameters.get("FLATFILE"):
        sinks.write_bytes("FLATFILE", flatfile(whole).encode("utf-8", "replace"))
    sinks.run.feedback.pushInfo(f"{whole.in_words} {LEFT_OUT}")
    return sinks.results | {name: rows[-1][name.lower()] for name in ESTIMATE_FIGURES}


def _row(one: Estimate) -> dict[str, Any]:
    low, high = one.interval or (None, None)
    return {
        "stratum": one.name or "all",
        "area_km2": one.area_m2 / 1e6,
        "transects": len(one.samples),
        "effort_km": one.effort_m / 1000,
        "count": one.count,
        "abundance": one.abundance,
        "density_km2": one.density_km2,
        "cv_pct": one.cv_pct,
        "low_95": low,
        "high_95": high,
    }
