"""The report's sections on what a pilot must be ready for: a failsafe, and a plane's wind."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from ..checks.returns import FAILSAFE_ADVICE, UnsafeReturn
from ..checks.spans import united
from ..trajectory.landing import runway_winds_ms
from ..trajectory.timing import performance_of
from .briefing import Briefing
from .markup import Element, table, tag
from .units import elapsed

LISTED_SPELLS = 6  # more times than this cannot be kept in mind; the layer has them all
ONE_SPELL_S = 60.0  # stretches this close in time are told as one


def failsafes(briefing: Briefing) -> Iterator[Element]:
    yield tag("h2", "If a failsafe flies straight home")
    returns = sorted(briefing.flights.returns, key=lambda each: each.reason)
    if not returns:
        yield tag("p", "The straight way home is clear of land and no-fly zones throughout.")
        return
    rows = [
        (
            sortie.title,
            reason,
            _spells(own),
            f"{sum(e.shape.length for e in own) / sortie.length_m:.0%}",
        )
        for sortie in briefing.flights.sorties
        for reason, group in groupby((e for e in returns if e.sortie is sortie), lambda e: e.reason)
        if (own := list(group))
    ]
    yield table(("Sortie", "The way home", "When (h:min)", "Of the sortie"), rows, words=3)
    yield tag("p", FAILSAFE_ADVICE)


def runway_winds(briefing: Briefing) -> Iterator[Element]:
    rows = [
        (
            sortie.title,
            act,
            f"{abs(tail_ms):.1f} m/s {'tail' if tail_ms > 0 else 'head'}",
            f"{cross_ms:.1f} m/s",
        )
        for sortie in briefing.flights.sorties
        if sortie.options and sortie.options.wind_speed_ms
        for act, (tail_ms, cross_ms) in runway_winds_ms(
            sortie, performance_of(sortie, sortie.options).wind_ms
        ).items()
    ]
    if rows:
        yield tag("h2", "Wind at a plane's take-off and landing")
        yield table(("Sortie", "It", "Along", "Across"), rows, words=2)


def _spells(returns: list[UnsafeReturn]) -> str:
    spans_s = united(np.array([(each.from_s, each.to_s + ONE_SPELL_S) for each in returns]))
    if len(spans_s) > LISTED_SPELLS:
        return f"on and off, {_spell(spans_s[0, 0], spans_s[-1, 1] - ONE_SPELL_S)}"
    return ", ".join(_spell(from_s, to_s - ONE_SPELL_S) for from_s, to_s in spans_s)


def _spell(from_s: float, to_s: float) -> str:
    """To whole minutes, outwards."""
    return f"{elapsed(from_s // 60 * 60)}–{elapsed(math.ceil(to_s / 60) * 60)}"
