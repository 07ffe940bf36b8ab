"""The report's page, and the order of its sections."""

from collections.abc import Callable, Iterable

from . import cards, findings, hazards, overview, photos, search, weather
from .briefing import Briefing
from .markup import Element, page

# Each yields its heading and its content, or nothing if it has nothing to tell.
SECTIONS: tuple[Callable[[Briefing], Iterable[Element]], ...] = (
    search.totals,
    overview.totals,
    cards.contents,
    overview.warnings,
    overview.itinerary,
    overview.whole_map,
    search.chance,
    search.assumptions,
    weather.conditions,
    overview.uavs,
    overview.timeline,
    overview.sorties,
    photos.pictures,
    photos.glint,
    hazards.no_fly_zones,
    hazards.ground,
    hazards.runway_winds,
    hazards.failsafes,
    findings.conflicts,
    findings.gaps,
    overview.settings,
    cards.cards,
)


def render(briefing: Briefing) -> str:
    return page(briefing.title, (element for section in SECTIONS for element in section(briefing)))
