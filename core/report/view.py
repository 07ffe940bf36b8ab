"""From the frame's metres to a drawing."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from ..geometry.arrays import Points
from ..geometry.lines import simplify
from ..geometry.polygons import parts, rings
from .markup import Element, tag
from .units import distance

# In the drawing's units.
BORDER, LONGEST_BAR = 38, 150
DETAIL = 0.15  # finer than print shows
LEAST_SIDE_M = 100.0  # a UAV that only comes home may have no way to go


@dataclass(frozen=True)
class View:
    """From the frame's metres to the drawing, north up."""

    centre: Points
    size: Points
    scale: float

    @classmethod
    def of(cls, points: Points, most: tuple[int, int], least: tuple[int, int]) -> "View":
        """Between two widths and heights of the drawing."""
        low, high = points.min(axis=0), points.max(axis=0)
        scale = (np.subtract(most, 2 * BORDER) / np.maximum(high - low, LEAST_SIDE_M)).min()
        size = np.maximum((high - low) * scale + 2 * BORDER, least).round()
        return cls((low + high) / 2, size, float(scale))

    def at(self, points: Points) -> Points:
        return np.round((points - self.centre) * (self.scale, -self.scale) + self.size / 2, 1)

    def lines(self, lines: Iterable[Points], **look: object) -> Element:
        drawn = (self.at(simplify(line, DETAIL / self.scale)).tolist() for line in lines)
        outline = "".join("M" + " ".join(f"{x:g},{y:g}" for x, y in line) for line in drawn)
        return tag("path", d=outline, **{"fill": "none", **look})

    def polygons(self, shape: object, fill: str, **look: object) -> Element:
        reach_m = self.size / 2 / self.scale
        shown = shapely.clip_by_rect(
            parts(shape), *(self.centre - reach_m), *(self.centre + reach_m)
        )
        return self.lines(rings(shown), fill=fill, fill_rule="evenodd", **look)


def scale_bar(view: View) -> Element:
    most_m = LONGEST_BAR / view.scale
    power = 10 ** math.floor(math.log10(most_m))
    length_m = max(step * power for step in (1, 2, 5) if step * power <= most_m)
    y = view.size[1] - 10
    bar = f"M12,{y - 5:g}v5h{length_m * view.scale:.1f}v-5"
    return tag(
        "g",
        tag("path", d=bar, fill="none", stroke="#111", stroke_width=1.5),
        tag("text", distance(length_m), x=18, y=y - 6, class_="halo"),
        tag("text", "N ↑", x=view.size[0] - 10, y=22, text_anchor="end", class_="halo"),
    )
