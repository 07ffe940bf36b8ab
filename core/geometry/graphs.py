"""Graphs given as pairs of nodes, in the form that scipy takes."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from .arrays import Floats, Indexes


def matrix(pairs: Indexes, count: int, weights: Floats | None = None) -> csr_matrix:
    """Each pair is linked both ways."""
    values = np.ones(len(pairs)) if weights is None else weights
    ends = np.vstack([pairs, pairs[:, ::-1]]).astype(np.int32).T
    return csr_matrix((np.tile(values, 2), (ends[0], ends[1])), shape=(count, count))


def components(pairs: Indexes, count: int) -> Indexes:
    return np.asarray(connected_components(matrix(pairs, count), directed=False)[1])
