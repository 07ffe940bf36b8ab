"""The paper's graph of zones (its Figure 8), in which findSequence looks for a transition."""

import networkx
import numpy as np

from ...geometry.arrays import Floats, Indexes


def transition_sequences(effort: Floats) -> tuple[Floats, Indexes]:
    """The `Chains` of deadlock handling. Zones that do not touch have an effort of 0."""
    zones = networkx.from_numpy_array(effort, create_using=networkx.DiGraph)
    least, before = np.full(effort.shape, np.inf), np.zeros(effort.shape, int)
    for donor in zones:
        previous, efforts = networkx.dijkstra_predecessor_and_distance(zones, donor)
        least[donor, list(efforts)] = list(efforts.values())
        before[donor, list(previous)] = [(others or [donor])[0] for others in previous.values()]
    return least, before
