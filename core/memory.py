"""Results that the next plan of the same coast can use again."""

from collections import deque
from collections.abc import Callable
from copy import deepcopy
from functools import wraps
from typing import ParamSpec, TypeVar

from shapely import Geometry

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

KEPT = 12  # results of each function: a plan asks for a few, and a large coast takes megabytes


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """By its shapes and numbers. What is given by name, such as a progress, does not count.

    Each caller gets a copy, since a prepared geometry must stay in one thread.
    """
    kept: deque[tuple[list[object], Result]] = deque(maxlen=KEPT)

    @wraps(function)
    def again(*arguments: Arguments.args, **named: Arguments.kwargs) -> Result:
        key = [each.wkb if isinstance(each, Geometry) else each for each in arguments]
        for known, result in list(kept):
            if known == key:
                return deepcopy(result)
        result = function(*arguments, **named)
        kept.appendleft((key, deepcopy(result)))
        return result

    return again
