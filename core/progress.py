"""Progress, warnings and Cancel, from the engine to whoever runs it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from threading import Lock
from typing import Any, Protocol, TypeVar

from .errors import Cancelled

Item = TypeVar("Item")


class Listener(Protocol):
    """The part of QGIS's feedback object that the engine uses."""

    def isCanceled(self) -> bool: ...
    def setProgress(self, percent: float, /) -> None: ...
    def setProgressText(self, text: str, /) -> None: ...
    def pushWarning(self, text: str, /) -> None: ...


class Placed(str):
    """A warning that knows where its cause lies."""

    place: Any  # a shape in the frame

    @classmethod
    def at(cls, place: Any, text: str) -> "Placed":
        warning = cls(text)
        warning.place = place
        return warning


@dataclass(frozen=True)
class Sketch:
    """A part of a plan that is not finished, and not checked: for the eye alone."""

    origin_deg: tuple[float, float] | None  # of the frame
    shapes: Mapping[str, Any]  # each UAV's zone, or its lines


@dataclass(frozen=True)
class Progress:
    """A stretch of the progress bar. Without a listener it only collects warnings."""

    listener: Listener | None = None
    span: tuple[float, float] = (0.0, 1.0)
    warnings: list[str] = field(default_factory=list)

    def step(self, title: str, start: float = 0.0, end: float = 1.0) -> "Progress":
        """Begin a step that fills this stretch from fraction `start` to `end`."""
        self.report(start)
        if self.listener and title:
            self.listener.setProgressText(title)
        return replace(self, span=(self._at(start), self._at(end)))

    def split(self, count: int) -> list["Progress"]:
        """One for each of several tasks that run side by side. The bar shows their mean."""
        done, turn = [0.0] * count, Lock()
        return [Progress(_Task(self, done, task, turn)) for task in range(count)]

    def muted(self) -> "Progress":
        """For a part whose warnings the whole words anew. They are kept, but not shown."""
        return Progress(_Task(self, [0.0], 0, Lock(), is_muted=True))

    def report(self, fraction: float) -> None:
        """Move the bar, and stop if the user has cancelled."""
        self.check()
        if self.listener:
            self.listener.setProgress(100 * self._at(fraction))

    def check(self) -> None:
        """Stop if the user has cancelled. Safe on any thread."""
        if self.listener and self.listener.isCanceled():
            raise Cancelled

    def each(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, with a look at Cancel before each."""
        for item in items:
            self.check()
            yield item

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            if self.listener:
                self.listener.pushWarning(text)

    def note(self, text: str) -> None:
        """For the log, if the listener keeps one."""
        getattr(self.listener, "pushInfo", str)(text)

    def show(self, sketch: Sketch) -> None:
        """For the map, if the listener has one."""
        getattr(self.listener, "show", id)(sketch)

    def _at(self, fraction: float) -> float:
        return self.span[0] + fraction * (self.span[1] - self.span[0])


@dataclass(frozen=True)
class _Task:
    whole: Progress
    done: list[float]
    index: int
    turn: Lock  # or a thread that is overtaken would move the bar back
    is_muted: bool = False

    def isCanceled(self) -> bool:
        return bool(self.whole.listener and self.whole.listener.isCanceled())

    def setProgress(self, percent: float, /) -> None:
        with self.turn:
            self.done[self.index] = max(self.done[self.index], percent / 100)
            self.whole.report(sum(self.done) / len(self.done))

    def setProgressText(self, text: str, /) -> None:
        """The whole keeps its title."""

    def pushWarning(self, text: str, /) -> None:
        if not self.is_muted:
            self.whole.warn(text)

    def show(self, sketch: Sketch) -> None:
        self.whole.show(sketch)
