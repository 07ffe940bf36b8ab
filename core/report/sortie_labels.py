"""The names of sorties, starts and gaps on the report's maps, where they hide no other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.arrays import Points
from ..geometry.lines import densify, norms
from .markup import Element, tag
from .palette import ink

# In the drawing's units. The font is the reader's, so a letter's width is a generous guess.
LETTER, HEIGHT, PADDING = 8.5, 18, 8
STEP = 10  # between the places that are tried
LONGEST_NAME = 16  # letters; the tables have it in full


@dataclass(frozen=True, eq=False)
class SortieLabel:
    text: str
    colour: str
    lines: Sequence[Points]  # that it surveys, in the drawing
    kind: str = "sortie"  # or what else it names, at a line of no length


def shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"


def text_size(text: str) -> Points:
    return np.array([LETTER * len(text) + PADDING, HEIGHT])


def draw_labels(
    labels: Sequence[SortieLabel], size: Points, taken: Sequence[Geometry]
) -> Iterator[Element]:
    """Each on its own lines, near their middle. Where those are full, beside them with a leader."""
    taken = list(taken)
    grid = np.mgrid[0 : size[0] : STEP, 0 : size[1] : STEP].reshape(2, -1).T
    for label in labels:
        own = np.vstack([densify(line, STEP)[0] for line in label.lines])
        own, half = _nearest_first(own, own.mean(axis=0)), text_size(label.text) / 2
        places = np.vstack([own, _nearest_first(grid, own[0])]).clip(half, size - half)
        boxes = shapely.box(*(places - half).T, *(places + half).T)
        is_free = np.ones(len(boxes), bool)
        is_free[shapely.STRtree(taken).query(boxes)[0]] = False
        at = int(np.argmax(is_free))
        taken.append(boxes[at])
        yield _plate(label, places[at], own[at if at < len(own) else 0])


def _nearest_first(points: Points, place: Points) -> Points:
    return np.asarray(points[np.argsort(norms(points - place), kind="stable")])


def _plate(label: SortieLabel, middle: Points, on_line: Points) -> Element:
    (x, y), (width, height) = middle.round(1), text_size(label.text)
    leader = f"M{x:g},{y:g}L{on_line[0]:.1f},{on_line[1]:.1f}"
    corner = {"x": round(x - width / 2, 1), "y": round(y - height / 2, 1)}
    return tag(
        "g",
        tag("path", d=leader, stroke="#111"),
        tag("rect", **corner, width=width, height=height, rx=4, fill=label.colour, stroke="#fff"),
        tag("text", label.text, x=x, y=y + 5, text_anchor="middle", fill=ink(label.colour)),
        class_=label.kind,
    )
