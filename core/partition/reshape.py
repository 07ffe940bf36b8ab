"""Changes to all zones at once that leave each connected to its seed."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..geometry.arrays import Indexes
from ..geometry.graphs import components
from ..progress import Progress
from .problem import NOBODY, Problem

THICK_OF_SIDE = 1.5  # a part of a zone is thick where it has room this far from its borders


def connect(problem: Problem, owners: Indexes) -> Indexes:
    """Keep the piece of each zone that holds its seed, and grow those over the other pieces."""
    pairs, seeds = problem.graph.pairs, problem.seeds
    owners = np.where(problem.allowed[owners, np.arange(len(owners))], owners, NOBODY)
    owners[seeds] = np.arange(len(seeds))
    owners = _rooted(pairs, owners, seeds)
    loose = pairs[(owners[pairs] == NOBODY).any(axis=1)]
    roots = np.unique(loose[owners[loose] != NOBODY])
    if len(roots):
        steps = problem.graph.steps_m(loose)
        nearest = dijkstra(steps, indices=roots, min_only=True, return_predecessors=True)[2]
        grown = np.flatnonzero(nearest >= 0)
        grown = grown[problem.allowed[owners[nearest[grown]], grown]]
        owners[grown] = owners[nearest[grown]]
    return _rooted(pairs, owners, seeds)


def with_corridors(problem: Problem, owners: Indexes, progress: Progress) -> Indexes:
    """Join each seed to its zone's largest piece by the shortest chain of cells still free."""
    pairs, owners = problem.graph.pairs, owners.copy()
    piece = components(pairs[owners[pairs[:, 0]] == owners[pairs[:, 1]]], len(owners))
    keeper = np.full(len(owners), NOBODY)
    keeper[problem.seeds] = np.arange(len(problem.seeds))
    for uav, seed in enumerate(problem.seeds):
        progress.check()
        own = owners == uav
        if not own.any():
            continue
        goal = own & (piece == np.bincount(piece[own], problem.work_m2[own]).argmax())
        if goal[seed] or not goal.any():
            continue
        free = pairs[np.isin(keeper[pairs], (NOBODY, uav)).all(axis=1)]
        onward = dijkstra(
            problem.graph.steps_m(free),
            indices=np.flatnonzero(goal),
            min_only=True,
            return_predecessors=True,
        )[1]
        cell = seed
        while (cell := onward[cell]) >= 0:
            owners[cell] = keeper[cell] = uav
    return owners


def without_dead_ends(problem: Problem, owners: Indexes) -> Indexes:
    """Give the neighbours each thin arm that leads to no thick part: it would be flown twice."""
    pairs, room_m = problem.graph.pairs, THICK_OF_SIDE * problem.graph.mesh.side_lengths_m.max()
    inner = owners[pairs[:, 0]] == owners[pairs[:, 1]]
    if inner.all():
        return owners
    steps = problem.graph.steps_m(pairs[inner])
    needed = np.isinf(
        dijkstra(steps, indices=np.unique(pairs[~inner]), min_only=True, limit=room_m)
    )
    needed[problem.seeds] = True
    towards_seed = dijkstra(steps, indices=problem.seeds, min_only=True, return_predecessors=True)[
        1
    ]
    ahead = np.where(towards_seed < 0, np.arange(len(owners)), towards_seed)
    for _ in range(len(owners).bit_length()):  # each round looks twice as far towards the seed
        needed[ahead[needed]] = True
        ahead = ahead[ahead]
    kept = dijkstra(steps, indices=np.flatnonzero(needed), min_only=True, limit=1.5 * room_m)
    return connect(problem, np.where(np.isfinite(kept), owners, NOBODY))


def nearest_parts(problem: Problem, owners: Indexes) -> Indexes:
    """Cut each zone back to its target, from its far side, where the fleet wants only a part."""
    pairs = problem.graph.pairs
    steps = problem.graph.steps_m(pairs[owners[pairs[:, 0]] == owners[pairs[:, 1]]])
    order = np.argsort(dijkstra(steps, indices=problem.seeds, min_only=True), kind="stable")
    owners = owners.copy()
    for uav, target_m2 in enumerate(problem.targets_m2):
        own = order[owners[order] == uav]
        owners[own[1:][np.cumsum(problem.work_m2[own])[1:] > target_m2]] = NOBODY
    return owners


def _rooted(pairs: Indexes, owners: Indexes, seeds: Indexes) -> Indexes:
    piece = components(pairs[owners[pairs[:, 0]] == owners[pairs[:, 1]]], len(owners))
    return np.where(np.isin(piece, piece[seeds]), owners, NOBODY)
