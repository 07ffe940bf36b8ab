"""Its sections on the sightings and the estimate."""

from collections.abc import Iterator

import numpy as np

from ...counts.estimate import LEFT_OUT, Estimate
from ..markup import Element, note, table, tag
from ..units import area, distance
from .debrief import Debrief

LISTED = 200
METHOD = (
    "The density is the count in the strips, over their width times the effort. The effort is the "
    "length of a transect times the part of its strip that was seen. The variance of the "
    "encounter rate is O2 of Fewster et al. (2009, Biometrics 65, 225–236), which compares "
    "neighbouring transects. The interval is log-normal, with Student's t. Strata are added up, "
    "with Satterthwaite's degrees of freedom."
)


def estimate(debrief: Debrief) -> Iterator[Element]:
    if not (whole := debrief.estimate):
        return
    yield tag("h2", "Estimate")
    if isinstance(whole, str):
        yield tag("p", whole)
        return
    headings = "Stratum", "Area", "Transects", "Effort", "Counted", "In a km²", "In all", "CV"
    yield tag("p", f"{whole.in_words} The strips are {debrief.site.lines[0].width_m:g} m wide.")
    yield table((*headings, "95% interval"), map(_row, whole.rows))
    yield note(LEFT_OUT)


def _row(one: Estimate) -> list[str]:
    sample = area(one.area_m2), f"{len(one.samples):,}", distance(one.effort_m), f"{one.count:,}"
    figures = f"{one.density_km2:,.1f}", f"{one.abundance:,.0f}"
    spread = (
        [f"{one.cv_pct:.0f}%", "{:,.0f}–{:,.0f}".format(*one.interval)]
        if one.interval
        else ["–"] * 2
    )
    return [one.name or "All", *sample, *figures, *spread]


def transects(debrief: Debrief) -> Iterator[Element]:
    if isinstance(whole := debrief.estimate, str):
        return
    rows = [
        (
            " ".join(filter(None, (stratum.name, x.name))),
            distance(x.shape.length),
            distance(x.effort_m),
            f"{x.count:,}",
        )
        for stratum in whole.strata
        for x in stratum.samples
    ]
    yield tag("h2", "Effort on each transect")
    yield table(("Transect", "Length", "Effort", "Counted"), rows)


def sightings(debrief: Debrief) -> Iterator[Element]:
    if (found := debrief.sightings) is None:
        return
    yield tag("h2", "Sightings")
    if not found:
        yield tag("p", "There were none.")
        return
    samples = getattr(debrief.estimate, "samples", ())
    on = {sighting: sample.name for sample in samples for sighting, _ in sample.sightings}
    rows = (
        (
            debrief.place(np.array(x.place)),
            x.note,
            on.get(x, "not counted" if samples else "–"),
            f"{x.count:,}",
        )
        for x in found[:LISTED]
    )
    yield table(("Where", "Note", "Transect", "Count"), rows, words=3)
    if more := len(found[LISTED:]):
        yield note(f"The layer holds {more:,} more, which are on the map.")
