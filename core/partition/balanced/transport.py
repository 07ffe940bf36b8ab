"""Semi-discrete optimal transport: the dual weights that give each UAV its share of the cells.

Entropic regularisation smooths the dual for Newton's method, and is scaled down step by step.
"""

import numpy as np

from ...geometry.arrays import Floats
from ...progress import Progress

SAMPLE = 4000  # cells; the rest of the error is mended by exchanging cells
COOLING = 0.4  # of the regularisation: the last weights are then a good start for the next
NEWTON_STEPS = 4  # for each, which from such a start converge to well under a cell


def dual_weights(
    costs_m: Floats, work_m2: Floats, targets_m2: Floats, blur_m: float, progress: Progress
) -> Floats:
    """Given each UAV's finite cost for each cell, the weight to take off all of its costs."""
    weights_m: Floats = np.zeros(len(costs_m))
    if len(costs_m) == 1 or not targets_m2.any():
        return weights_m
    costs_m = costs_m[:, _sample(work_m2)]
    wanted = targets_m2 / targets_m2.sum()
    epsilon_m = float(costs_m.min(axis=0).max()) + blur_m
    while epsilon_m > blur_m:
        epsilon_m *= COOLING
        for _ in range(NEWTON_STEPS):
            progress.check()
            weights_m = _newton_step(costs_m, wanted, weights_m, epsilon_m)
    return weights_m


def _sample(work_m2: Floats) -> np.ndarray:
    """Cells that each stand for an equal part of the work."""
    total_m2 = np.cumsum(work_m2)
    return np.searchsorted(total_m2, (np.arange(SAMPLE) + 0.5) / SAMPLE * total_m2[-1])


def _newton_step(costs_m: Floats, wanted: Floats, weights_m: Floats, epsilon_m: float) -> Floats:
    value_m, parts = _dual(costs_m, wanted, weights_m, epsilon_m)
    got = parts.mean(axis=1)
    curvature = np.diag(got + 1e-6) - np.einsum("ik,jk->ij", parts, parts) / parts.shape[1]
    step_m = epsilon_m * np.linalg.solve(curvature, wanted - got)
    step_m *= min(1, 8 * epsilon_m / max(np.abs(step_m).max(), 1e-12))
    for _ in range(5):
        if _dual(costs_m, wanted, weights_m + step_m, epsilon_m)[0] >= value_m:
            return np.asarray(weights_m + step_m)
        step_m /= 2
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
