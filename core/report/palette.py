"""The UAVs' colours, shared by the layers and the report."""

import colorsys
import re
from collections.abc import Iterable

GAP_RED = "#e3001b"
RETURN_AMBER = "#ffd34d"

# Strong on pale water, and none of them red, which is kept for gaps and breaches.
COLOURS = (
    "#1565c0",
    "#ef8a00",
    "#1b8a3f",
    "#8e3bb8",
    "#00a3b4",
    "#7a5230",
    "#d866b0",
    "#8a9400",
    "#283170",
    "#5c7480",
    "#00695c",
    "#b89b00",
)
GOLDEN_RATIO = 0.618034  # steps of this size never return to a hue
HUES = (0.08, 0.88)  # the colour wheel without its reds


def colour(place: int) -> str:
    """The colour at a place in the palette, which has no end."""
    if place < len(COLOURS):
        return COLOURS[place]
    hue = HUES[0] + (place * GOLDEN_RATIO % 1) * (HUES[1] - HUES[0])
    channels = colorsys.hsv_to_rgb(hue, 0.8, 0.55 + 0.15 * (place % 3))
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Sort so that `uav2` comes before `uav10`."""
    return sorted(names, key=lambda name: (re.sub(r"\d+", lambda n: n[0].zfill(12), name), name))
