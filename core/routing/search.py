"""Good routes, by ruin and recreate with annealing, after Christiaens and Vanden Berghe (2020)."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator, default_rng

from ..geometry.arrays import Floats
from ..progress import Progress
from .routes import NOBODY, SHORT, Network, Routes
from .trials import Ruin, Trials

STRICT = 1e15  # a fine that nothing is worth
AS_COMPACT = 1.2  # times the sprawl of the other routes
JUDGING_FINE = 3.0  # between routes that are still somewhat past their limits
LOOSE = 1.1  # the first routes may be this much too long, since the search shortens them as much
SORTIE_LENGTHS = (1.05, 1.15, 1.3, 1.6, 2)  # tried for them, in even parts of a UAV's work
STAGES = 30  # after each, the fine and the places to ruin are set anew
HOT, COLD = 0.2, 0.03  # the worsening that is taken at first and at last, of a segment's seconds
# The fine rises while the routes are over their limits by more than a part of their time, which
# falls from this to nothing at that part of the search.
LEAST_FINE, MOST_FINE, OVER, STRICT_FROM = 0.7, 60.0, 0.035, 0.85
RUINED_ROUTES, LONGEST_STRING, MOST_STRINGS = 2, 16, 4  # more takes longer than it gains
BATCH = 64  # ruins that are tried side by side. With more, too few are ever taken
NEAREST = 60  # the segments round a place, among which those routes are looked for
DRAWS = 1 + RUINED_ROUTES * (3 + 2 * MOST_STRINGS) + NEAREST  # random numbers that a ruin may need
# How often a short day forgets what was taken out, and chooses afresh. That weighs every pair of
# segments, so beyond so many it is done less often.
REFILLS, REFILLED = 0.2, 160
ANOTHER_SORTIE = 0.1  # how often an early UAV whose batteries are all used tries one more


def first_routes(network: Network) -> Routes:
    """The segments in the pattern's order, each where it costs least, in even routes."""
    empty, most = Routes(network), network.limits.copy()
    most[0] *= LOOSE
    tried = [_filled(empty.within(most))]
    if network.merits[tried[0].left()].any() and np.isfinite(network.most_routes).all():
        return _filled(Routes(replace(network, is_short=True)))
    usual_s = tried[0].usual_s()
    even_s = usual_s / np.ceil(usual_s / most[0])
    for times in SORTIE_LENGTHS if network.uavs.any() else ():
        if (times * even_s < most[0]).any():
            shorter = np.vstack([np.minimum(most[0], times * even_s), most[1:]])
            tried.append(_filled(_filled(empty.within(shorter)).within(most)))
    return min(tried, key=lambda routes: float(routes.cost_s(usual_s, 0))).within(network.limits)


def first_blocks(network: Network, rounds: int, progress: Progress) -> Routes:
    """Along the pattern, or from the far water inwards: whichever a short search makes better."""
    if (along := first_routes(network)).network.is_short:
        return along
    both = along, first_routes(replace(network, far_first=True))
    tried = [improved(routes, rounds, progress, (0, 0.7)) for routes in both]
    # The full search shortens routes, but hardly reshapes them.
    usual_s, most_s = tried[0].usual_s(), AS_COMPACT * min(each.sprawl_s.sum() for each in tried)
    compact = [routes for routes in tried if routes.sprawl_s.sum() <= most_s]
    return min(compact, key=lambda routes: float(routes.cost_s(usual_s, JUDGING_FINE)))


def improved(
    routes: Routes, rounds: int, progress: Progress, part: tuple[float, float] = (0, 1)
) -> Routes:
    """By a search of so many rounds, or by a part of it: the later, the colder and the stricter."""
    network, rng, best = routes.network, default_rng(0), routes
    nearest, fine = _nearest(network), LEAST_FINE * (MOST_FINE / LEAST_FINE) ** part[0] ** 2
    refills = REFILLS * min(REFILLED / network.segments, 1) ** 2
    for done in np.arange(*part, 1 / STAGES).tolist():
        progress.report(done)
        heat_s = HOT * (COLD / HOT) ** done * float(network.seconds.mean())
        heat_s *= SHORT if network.is_short else 1  # since whole segments are at stake
        allowed_s = OVER * max(1 - done / STRICT_FROM, 0) * routes.working_s().sum()
        fine *= 1.5 if routes.over_s() > allowed_s else 0.8
        fine, usual_s = min(max(fine, LEAST_FINE), MOST_FINE), routes.usual_s()
        fine = STRICT if network.is_short else fine  # or a route would take all that is left
        cost_s, least_s = routes.cost_s(usual_s, fine), best.cost_s(usual_s, fine)
        places = _places(routes, rounds // STAGES, rng)
        batches = -(-len(places) // BATCH)
        for batch in progress.each(places[first::batches] for first in range(batches)):
            prices = routes.prices(usual_s)
            ruins = [_ruin(routes, nearest[segment], rng) for segment in batch]
            if done > 0.25:  # once the work is about even
                ruins = _with_another_sortie(ruins, routes, rng)
            trials = Trials(routes, ruins, prices, fine)
            changes_s = trials.cost_s(usual_s, fine) - cost_s
            worse_s = heat_s * rng.exponential(size=len(ruins))
            # The best is taken, and then any that does not get in its way.
            rows = np.flatnonzero((changes_s < worse_s) & trials.differs.any(1))
            for row in rows[np.argsort(changes_s[rows], kind="stable")].tolist():
                other = trials.applied(row, routes)
                if other and (other_s := other.cost_s(usual_s, fine)) < cost_s + worse_s[row]:
                    routes, cost_s = other, other_s
                    best, least_s = (routes, cost_s) if cost_s < least_s else (best, least_s)
            for segment in batch[: rng.binomial(len(batch), refills) if network.is_short else 0]:
                other = _refilled(routes, _ruin(routes, nearest[segment], rng), prices)
                if (other_s := other.cost_s(usual_s, fine)) < cost_s + heat_s * rng.exponential():
                    routes, cost_s = other, other_s
                    best, least_s = (routes, cost_s) if cost_s < least_s else (best, least_s)
    return best


def repaired(routes: Routes) -> Routes:
    """With the segments moved that take a route past a limit, or left out if they fit nowhere."""
    for route in routes.flown():
        while routes.nodes[route] and routes.room[:, route].min() < 0:
            worths = routes.network.worths[np.array(routes.nodes[route]) // 2]
            dearest = int((routes.savings_s(route) / worths).argmax())
            routes.remove(route, dearest, dearest + 1)
    return _filled(routes)


def _filled(routes: Routes) -> Routes:
    network, left = routes.network, routes.left()
    if network.is_short:
        order = np.argsort(-network.merits[left], kind="stable")
    else:
        order = np.lexsort(
            (-network.arcs[0, 2 * left, -1] * network.far_first, -network.worths[left])
        )
    for segment in left[order].tolist():
        # Prices this flat decide little else than who gets a new route: whoever is free first.
        working_s = routes.working_s()
        prices = 1 + 0.2 * working_s / working_s.max(initial=1)
        routes.insert(segment, prices[routes.network.uavs])
    return routes


def _refilled(routes: Routes, ruin: Ruin, prices: Floats) -> Routes:
    """With the best of all that is left, wherever it lies."""
    routes = routes.copy()
    for span in ruin.spans:
        routes.remove(*span)
    while (segment := routes.bargain()) is not None:
        routes.insert(segment, prices)
        if routes.route[segment] == NOBODY:  # its mission has no room
            break
    return routes


def _nearest(network: Network) -> list[list[int]]:
    """For each segment, itself and then the others by their nearest ends."""
    count = network.segments
    apart_s = network.arcs[0, : 2 * count, : 2 * count] - network.seconds.repeat(2)
    apart_s = np.minimum.reduce([apart_s[a::2, b::2] for a in (0, 1) for b in (0, 1)])
    np.fill_diagonal(apart_s, -np.inf)
    return list(np.argsort(apart_s, axis=1, kind="stable")[:, :NEAREST].tolist())


def _places(routes: Routes, count: int, rng: Generator) -> list[int]:
    """Segments, half of them picked for the transit that follows."""
    seconds, segments = routes.network.seconds, routes.network.segments
    transit_s = routes.taken[0, :segments] - seconds.take(
        routes.onward[:segments] // 2, mode="clip"
    )
    transit_s = transit_s.clip(1)
    odds = 1 + transit_s / transit_s.mean()
    return list(rng.choice(segments, count, p=odds / odds.sum()).tolist())


def _ruin(routes: Routes, nearest: list[int], rng: Generator) -> Ruin:
    """Takes a string out of a few routes that pass one place, and cuts it up. Longest first."""

    chance = rng.random(DRAWS).tolist().pop  # many times quicker than one draw at a time

    def up_to(most: int) -> int:
        return 1 + int(most * chance())

    spans, strings, ruined, wanted = [], [], set(), up_to(RUINED_ROUTES)
    for segment in nearest:
        if (route := routes.route.item(segment)) in ruined:
            continue
        if route == NOBODY:
            strings.append([2 * segment])
        else:
            size = up_to(LONGEST_STRING)
            first = routes.rank.item(segment) - (1, size, up_to(size))[up_to(3) - 1]
            spans.append((route, max(first, 0), first + size))
            string = routes.nodes[route][max(first, 0) : first + size]
            cuts = [up_to(len(string)) for _ in range(up_to(MOST_STRINGS) - 1)]
            strings += [string[a:b] for a, b in pairwise(sorted({0, len(string), *cuts}))]
        ruined.add(route)
        if len(ruined) == wanted:
            break
    if not routes.network.is_short:
        return Ruin(spans, sorted(strings, key=lambda string: chance() - len(string)))
    # What is left competes for the room that was made.
    taken, worths = {node // 2 for string in strings for node in string}, routes.network.worths
    left = [each for each in nearest if routes.route[each] == NOBODY and each not in taken]
    strings += [[2 * segment] for segment in left[:MOST_STRINGS]]
    return Ruin(spans, sorted(strings, key=lambda each: -worths[each[0] // 2] * (1 + rng.random())))


def _with_another_sortie(ruins: list[Ruin], routes: Routes, rng: Generator) -> list[Ruin]:
    """Greed never pays for a take-off while another route has room."""
    network, working_s = routes.network, routes.working_s()
    earliest = np.flatnonzero(network.uavs == working_s.argmin()).tolist()
    if network.is_short or not (ready := [base for base in earliest if routes.ready(base)]):
        return ruins
    base = ready[-1]
    room_s = sum(routes.room[0, route] for route in routes.flown() if routes.base[route] == base)
    if working_s.min() + room_s > working_s.mean():
        return ruins
    return [
        replace(ruin, sortie=routes.ready(base))
        if rng.random() < ANOTHER_SORTIE
        and network.able[np.array(ruin.strings[0]) // 2, base].all()
        else ruin
        for ruin in ruins
    ]
