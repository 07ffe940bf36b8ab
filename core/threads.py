"""Tasks side by side. They take turns at Python, and overlap only in long calls of libraries.

Left to the interpreter's lock, threads would change places at each small call of numpy or
shapely, which costs more than the overlap gains.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Lock, local
from typing import TypeVar

from .progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_THREADS = 4  # more only wait for their turn

_own = local()


def side_by_side(
    work: Callable[[Item, Progress], Result], tasks: Sequence[Item], progress: Progress
) -> list[Result]:
    """Results keep their order."""
    if len(tasks) == 1:
        return [work(tasks[0], progress)]
    turn = getattr(_own, "turn", None) or Lock()

    def run(task: Item, part: Progress) -> Result:
        with turn:
            _own.turn = turn
            part.check()
            result = work(task, part)
            part.report(1)
            return result

    with meanwhile(), ThreadPoolExecutor(min(MAX_THREADS, (os.cpu_count() or 1) + 1)) as pool:
        return list(pool.map(run, tasks, progress.split(len(tasks))))


@contextmanager
def meanwhile() -> Iterator[None]:
    """Let another task go on, during a long call that does without the interpreter."""
    if not (turn := getattr(_own, "turn", None)):
        yield
        return
    _own.turn = None
    turn.release()
    try:
        yield
    finally:
        turn.acquire()
        _own.turn = turn
