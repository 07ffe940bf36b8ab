"""Names for the arrays that the engine passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Points: TypeAlias = Floats  # shape (n, 2), metres east and north; one point has shape (2,)
Indexes: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Shapes: TypeAlias = NDArray[Any]  # of shapely geometries
