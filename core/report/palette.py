"""The colours and names of UAVs and their sorties, shared by the layers and the report."""

import colorsys
import re
from collections.abc import Iterable

PROBABLE = "#54278f"  # where what drifts may be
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
# How far each sortie's colour is from its UAV's, towards white or, below zero, black. Sorties in a
# row are at least two steps apart, and the first to share a shade are five apart.
SHADES = (0.0, 0.42, -0.27, 0.21, -0.54)
MID_GREY = 140  # of 255: on anything brighter, black text is easier to read than white


def colour(place: int) -> str:
    """The colour at a place in the palette, which has no end."""
    if place < len(COLOURS):
        return COLOURS[place]
    hue = HUES[0] + (place * GOLDEN_RATIO % 1) * (HUES[1] - HUES[0])
    channels = colorsys.hsv_to_rgb(hue, 0.8, 0.55 + 0.15 * (place % 3))
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def shade(uav_colour: str, sortie: int) -> str:
    """The colour of a UAV's sortie with this number."""
    part = SHADES[(sortie - 1) % len(SHADES)]
    mixed = (round(c + abs(part) * (255 * (part > 0) - c)) for c in bytes.fromhex(uav_colour[1:]))
    return "#" + bytes(mixed).hex()


def ink(background: str) -> str:
    """The colour for text on another, by that one's luma (ITU-R BT.601)."""
    red, green, blue = bytes.fromhex(background[1:])
    return "#111111" if 0.299 * red + 0.587 * green + 0.114 * blue > MID_GREY else "#ffffff"


def sortie_name(uav: str, number: int, last_number: int) -> str:
    """As a map has it. A UAV's only sortie needs no number."""
    return f"{uav} #{number}" if last_number > 1 else uav


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Sort so that `uav2` comes before `uav10`."""
    return sorted(names, key=lambda name: (re.sub(r"\d+", lambda n: n[0].zfill(12), name), name))
