"""Figures as a pilot reads them."""

import math


def distance(metres: float) -> str:
    return f"{metres / 1000:,.1f} km" if metres >= 1000 else f"{metres:.0f} m"


def area(square_m: float) -> str:
    return f"{square_m / 1e6:,.2f} km²" if square_m >= 1e5 else f"{square_m:,.0f} m²"


def percent_seen(percent: float) -> str:
    """Rounded down, so that 100% means all of it."""
    return f"{math.floor(percent * 10 + 1e-6) / 10:.1f}%"
