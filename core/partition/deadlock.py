"""Deadlock handling (the paper's Algorithm 3): pass water along chains of touching zones."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..geometry.arrays import Floats, Indexes, Mask
from ..progress import Progress
from .allocation import Allocation
from .problem import NOBODY
from .reshape import connect

Move = Callable[[int, int, float], float]  # donor, receiver, area asked; returns the area moved
# From the effort of crossing each border: the least from each zone to each other, and the last
# zone but one on that chain.
Chains = Callable[[Floats], tuple[Floats, Indexes]]

EXCHANGES_PER_ZONE = 30  # a bound that makes every run end; most need under five
MOST_PORTIONS = 16  # where the first border is short, several layers go together
PATIENCE = 4  # rounds of opening blocked borders that may pass without a gain


def handle_deadlocks(
    allocation: Allocation, move: Move, chains: Chains, progress: Progress, by_layers: bool = False
) -> Indexes:
    """Exchange cells until each zone is within a cell of its target, or nothing can move.

    With `by_layers`, one layer of border cells goes down the whole sequence before the next.
    Returns the owners at the smallest error that was reached.
    """
    work_m2 = allocation.problem.work_m2
    cell_m2 = float(np.quantile(work_m2[work_m2 > 0], 0.9)) if work_m2.any() else np.inf
    zones = len(allocation.problem.seeds) + 1
    blocked = np.zeros((zones, zones), bool)
    best, least_m2, fruitless = allocation.owners, np.inf, 0
    for _ in range(EXCHANGES_PER_ZONE * zones):
        progress.check()
        surplus_m2 = allocation.problem.surplus_m2(allocation.owners)
        error_m2 = np.abs(surplus_m2).sum() + surplus_m2[NOBODY]
        if error_m2 < least_m2:
            fruitless *= error_m2 > least_m2 - cell_m2
            best, least_m2 = allocation.owners.copy(), error_m2
        contacts = allocation.contacts()
        sequence = _find_sequence(surplus_m2, np.where(blocked, 0, contacts), cell_m2, chains)
        if sequence:
            amount_m2 = min(surplus_m2[sequence[0]], -surplus_m2[sequence[-1]])
            # Across a single border, one move goes layer by layer anyway.
            layer_m2 = work_m2[allocation.border(*sequence[:2])].sum() + cell_m2
            most = MOST_PORTIONS if by_layers and len(sequence) > 2 else 1
            portions = int(np.clip(amount_m2 / layer_m2, 1, most))
            for _ in range(portions):
                progress.check()
                if not _pass_along(sequence, amount_m2 / portions, move, blocked, cell_m2):
                    break
            continue
        sequence = _find_sequence(surplus_m2, contacts, 2 * cell_m2, chains)
        fruitless += 1
        if not sequence or fruitless > PATIENCE:
            break
        for donor, receiver in reversed(list(pairwise(sequence))):
            if blocked[donor, receiver] and donor != NOBODY:
                allocation.widen(donor, receiver)
        blocked[:] = False
    return connect(allocation.problem, best) if allocation.problem.wants_all else best


def _pass_along(
    sequence: list[int], amount_m2: float, move: Move, blocked: Mask, cell_m2: float
) -> bool:
    """Move an area from zone to zone. Marks the borders that hold it up, and says if none did."""
    for donor, receiver in pairwise(sequence):
        moved_m2 = move(donor, receiver, amount_m2)
        blocked[donor, receiver] = moved_m2 < amount_m2 - cell_m2 or not moved_m2
        if not (amount_m2 := moved_m2):
            break
    return not blocked[sequence[:-1], sequence[1:]].any()


def _find_sequence(
    surplus_m2: Floats, contacts: Indexes, cell_m2: float, chains: Chains
) -> list[int]:
    """Touching zones from one with too much to one with too little; wide borders are preferred."""
    effort = np.where(contacts > 0, 1 + 4 / np.sqrt(np.maximum(contacts, 1)), 0)
    effort[:, NOBODY] = 0
    distance, before = chains(effort)
    amount_m2 = np.minimum(surplus_m2[:, None], -surplus_m2)
    worth = np.where(amount_m2 > cell_m2 / 2, amount_m2, 0) / np.maximum(distance, 1) ** 2
    if worth[NOBODY].any():
        worth[:NOBODY] = 0
    if not worth.any():
        return []
    donor, receiver = np.unravel_index(np.argmax(worth), worth.shape)
    sequence = [int(receiver)]
    while sequence[-1] != donor:
        sequence.append(int(before[donor, sequence[-1]]))
    return [NOBODY if zone == len(surplus_m2) - 1 else zone for zone in reversed(sequence)]
