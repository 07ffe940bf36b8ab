"""An additively weighted Voronoi diagram of the starts, by their distances over the water.

Where that leaves zones in pieces, as when several UAVs must pass one strait, a potential flow
divides the water instead.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse.csgraph import shortest_path

from ...geometry.arrays import Floats, Indexes
from ...geometry.lines import norms
from ...progress import Progress
from ..allocation import Allocation
from ..deadlock import handle_deadlocks
from ..potential_flow import potential_flow
from ..problem import NOBODY, Problem, Zones
from ..reshape import connect, nearest_parts, with_corridors, without_dead_ends
from .straighten import straighten

# Behind a strait all over-water distances differ by constants; straight ones break the tie.
STRAIGHT_PART = 0.15
CENTRING_ROUNDS = 5  # of Lloyd's method on the seeds, after which they hardly move
CENTRED_SEEDS = 200  # in all rounds together: many seeds lie evenly from the start
# Share errors. Mending a larger one cell by cell would leave threads of zone along the shores.
EXCHANGEABLE = 0.12
SETTLED = 0.05  # exchanges mend this with straighter borders than finer streams would have
GOOD_ENOUGH = 0.003  # about a cell for each zone, which straightening the borders makes up

CHAINS = partial(shortest_path, method="D", return_predecessors=True)
SAMPLE = 4000  # cells; the rest of the error is mended by exchanging cells
COOLING = 0.4  # of the regularisation: the last weights are then a good start for the next
NEWTON_STEPS = 4  # for each, which from such a start converge to well under a cell


def divide(problem: Problem, progress: Progress) -> Zones:
    wanted = problem if problem.wants_all else problem.with_shares(problem.targets_m2)
    whole, owners = _divide_all(wanted, progress)
    progress.report(0.8)
    if not problem.wants_all:
        whole = replace(whole, targets_m2=problem.targets_m2)
        owners = nearest_parts(whole, owners)
    return straighten(whole, owners, progress).polygons(len(problem.seeds))


def _divide_all(problem: Problem, progress: Progress) -> tuple[Problem, Indexes]:
    """Each cell's owner. The problem comes back too, since its seeds or its mesh may change."""
    costs_m = np.array([_costs_m(problem, seed, progress) for seed in problem.seeds])
    if problem.launch_groups:
        problem = replace(problem, seeds=_spread_seeds(problem, costs_m, progress))
    progress.report(0.2)
    cheapest = _cheapest(problem, costs_m, progress)
    owners = connect(problem, cheapest)
    if problem.error(owners) > GOOD_ENOUGH:
        owners = min(
            owners, connect(problem, with_corridors(problem, cheapest, progress)), key=problem.error
        )
    # Streams know nothing of ranges, so with those the exchanges are tried in any case.
    if problem.error(owners) < EXCHANGEABLE or problem.has_ranges:
        allocation = Allocation(problem, owners)
        owners = handle_deadlocks(
            allocation, partial(_move_nearest, allocation, costs_m), CHAINS, progress
        )
    progress.report(0.4)
    if problem.error(owners) > GOOD_ENOUGH:
        finer, streams = potential_flow(problem, progress, SETTLED)
        allocation = Allocation(finer, without_dead_ends(finer, connect(finer, streams)))
        streams = handle_deadlocks(allocation, allocation.move_border, CHAINS, progress)
        if finer.error(streams) < problem.error(owners):
            problem, owners = finer, streams
    return problem, owners


def _move_nearest(
    allocation: Allocation, costs_m: Floats, donor: int, receiver: int, amount_m2: float
) -> float:
    """Hand over the cells whose move adds the least distance."""
    regret_m = costs_m[receiver] - (0 if donor == NOBODY else costs_m[donor])
    cells = allocation.border(donor, receiver)
    return allocation.transfer(
        cells, regret_m[cells], lambda _, cell: regret_m[cell], receiver, amount_m2
    )


def _costs_m(problem: Problem, seed: int, progress: Progress) -> Floats:
    progress.check()
    graph = problem.graph
    straight_m = graph.straight_m(graph.mesh.centroids[seed])
    over_water_m = graph.distances_m(seed)
    over_water_m = np.where(np.isfinite(over_water_m), over_water_m, straight_m)
    return np.asarray((1 - STRAIGHT_PART) * over_water_m + STRAIGHT_PART * straight_m, np.float32)


def _cheapest(problem: Problem, costs_m: Floats, progress: Progress) -> Indexes:
    """Each cell's owner at the dual weights that meet the shares. The zones may be in pieces."""
    net_m = np.where(problem.allowed, costs_m, costs_m + 10 * costs_m.max())
    blur_m = float(np.median(problem.graph.mesh.side_lengths_m)) / 2
    net_m -= dual_weights(net_m, problem.work_m2, problem.targets_m2, blur_m, progress)[:, None]
    net_m[~problem.allowed] = np.inf
    return np.where(problem.allowed.any(axis=0), net_m.argmin(axis=0), NOBODY)


def _spread_seeds(problem: Problem, costs_m: Floats, progress: Progress) -> Indexes:
    """Move the seeds of UAVs that launch together to the middles of compact zones.

    Rewrites those UAVs' rows of `costs_m` to match.
    """
    seeds, centroids = problem.seeds.copy(), problem.graph.mesh.centroids

    def reseed(uav: int, preference: Floats) -> None:
        preference = np.where(problem.allowed[uav], preference, -np.inf)
        preference[np.delete(seeds, uav)] = -np.inf
        if np.isfinite(preference.max()):
            seeds[uav] = np.argmax(preference)
            costs_m[uav] = _costs_m(problem, seeds[uav], progress)

    owners = _cheapest(problem, costs_m, progress)
    for group in problem.launch_groups:
        theirs = np.isin(owners, group) & (problem.work_m2 > 0)
        for uav in group[np.argsort(-problem.targets_m2[group], kind="stable")][:-1]:
            reseed(uav, np.where(theirs, costs_m[group].min(axis=0), -np.inf))
    for _ in range(np.clip(CENTRED_SEEDS // len(seeds), 1, CENTRING_ROUNDS)):
        owners = _cheapest(problem, costs_m, progress)
        for uav in np.concatenate(problem.launch_groups):
            if (work_m2 := problem.work_m2 * (owners == uav)).any():
                middle = work_m2 @ centroids / work_m2.sum()
                reseed(uav, np.where(owners == uav, -norms(centroids - middle), -np.inf))
    return seeds


def dual_weights(
    costs_m: Floats, work_m2: Floats, targets_m2: Floats, blur_m: float, progress: Progress
) -> Floats:
    """Given each UAV's finite cost for each cell, the weight to take off all of its costs."""
    weights_m: Floats = np.zeros(len(costs_m))
    if len(costs_m) == 1 or not targets_m2.any():
        return weights_m
    costs_m = costs_m.take(_sample(work_m2), 1)  # which, unlike an index, keeps each row together
    wanted = targets_m2 / targets_m2.sum()
    epsilon_m = float(costs_m.min(axis=0).max()) + blur_m
    while epsilon_m > blur_m:
        epsilon_m *= COOLING
        weights_m = _newton(costs_m, wanted, weights_m, epsilon_m, progress)
    return weights_m


def _sample(work_m2: Floats) -> np.ndarray:
    """Cells that each stand for an equal part of the work."""
    total_m2 = np.cumsum(work_m2)
    return np.searchsorted(total_m2, (np.arange(SAMPLE) + 0.5) / SAMPLE * total_m2[-1])


def _newton(
    costs_m: Floats, wanted: Floats, weights_m: Floats, epsilon_m: float, progress: Progress
) -> Floats:
    value_m, parts = _dual(costs_m, wanted, weights_m, epsilon_m)
    for _ in progress.each(range(NEWTON_STEPS)):
        got = parts.mean(axis=1)
        if np.abs(wanted - got).max() < 1 / SAMPLE:
            break
        curvature = np.diag(got + 1e-6) - np.einsum("ik,jk->ij", parts, parts) / parts.shape[1]
        step_m = epsilon_m * np.linalg.solve(curvature, wanted - got)
        step_m *= min(1, 8 * epsilon_m / max(np.abs(step_m).max(), 1e-12))
        for halvings in range(5):
            tried_m = weights_m + step_m / 2**halvings
            if (found := _dual(costs_m, wanted, tried_m, epsilon_m))[0] >= value_m:
                weights_m, (value_m, parts) = tried_m, found
                break
        else:
            break
    return weights_m


def _dual(
    costs_m: Floats, wanted: Floats, weights_m: Floats, epsilon_m: float
) -> tuple[float, Floats]:
    """The objective to maximise, and the part of each cell that each UAV takes."""
    net_m = costs_m - weights_m[:, None]
    least_m = net_m.min(axis=0)
    odds = np.exp(np.maximum((least_m - net_m) / epsilon_m, -50))
    total = odds.sum(axis=0)
    return float((least_m - epsilon_m * np.log(total)).mean() + weights_m @ wanted), odds / total
