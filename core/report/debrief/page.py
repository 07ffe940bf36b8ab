"""Its page, and the order of its sections."""

from collections.abc import Iterator

from ...counts.estimate import Estimate
from ...site.site import to_be_seen
from ..markup import Element, figures, page, table, tag
from ..units import distance, percent_seen
from . import counting, flying
from .chart import chart
from .debrief import Debrief, aloft_min, effort_m

METHOD = (
    "A place counts as seen if it lay within a camera's swath, or in a photo's footprint, at the "
    "recorded height. Transits, gaps in a record, darkness, and a camera that was off or looked "
    "away count as nothing. Glare, waves and the observer's attention are not measured."
)


def render(debrief: Debrief) -> str:
    sections = (
        *(_totals, counting.estimate, chart, flying.planned_and_flown, flying.seen_and_missed),
        *(flying.breaches, flying.sorties, counting.transects, counting.sightings, _method),
    )
    return page(debrief.title, (element for each in sections for element in each(debrief)))


def _totals(debrief: Debrief) -> Iterator[Element]:
    flights = debrief.flights
    first_s = min((sortie.takeoff_s for sortie in flights.sorties), default=0)
    if day := debrief.clock.moment(first_s):
        yield tag(
            "p", f"Flown on {day:%Y-%m-%d}, {debrief.clock.spell(first_s, flights.finish_s)}."
        )
    values = {f"Seen of {to_be_seen(debrief.site)}": percent_seen(flights.coverage_pct)}
    if debrief.day.assumed:
        values["On the plan's word alone"] = f"{debrief.assumed_pct:.1f}%"
    values["With the camera on"] = distance(effort_m(flights.sorties))
    values["In the air"] = f"{aloft_min(flights.sorties):,.0f} min"
    values["Breaches and close passes"] = f"{len(flights.breaches) + len(flights.conflicts):,}"
    if debrief.sightings is not None:
        values["Sighted"] = f"{sum(each.count for each in debrief.sightings):,}"
    if isinstance(debrief.estimate, Estimate):
        values["Estimate"] = f"{debrief.estimate.abundance:,.0f}"
    yield figures(values)
    yield from (tag("p", text) for text in debrief.notes.splitlines() if text.strip())


def _method(debrief: Debrief) -> Iterator[Element]:
    yield tag("h2", "Method")
    yield tag("p", METHOD)
    if isinstance(debrief.estimate, Estimate):
        yield tag("p", counting.METHOD)
    uavs = {sortie.uav.name: sortie.uav for sortie in debrief.flights.sorties}
    rows = (
        (
            debrief.named(name),
            " ".join(filter(None, (uav.model or uav.vehicle, uav.lens))),
            f"{uav.height_m:.0f} m",
            f"{uav.swath_m:.0f} m",
        )
        for name, uav in uavs.items()
    )
    yield table(("UAV", "Aircraft", "Planned height", "Swath"), rows, words=2)
    yield table(("Input", "From"), debrief.sources.items(), words=2)
    if debrief.warnings:
        yield tag("h2", "Remarks of the check")
        yield tag("ul", *(tag("li", text) for text in debrief.warnings), class_="warnings")
