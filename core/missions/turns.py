"""A wing's corners as waypoints, each with the distance before it at which the turn begins."""

import math
from dataclasses import replace

import numpy as np

from ..checks.aircraft import tight_legs
from ..geometry.corners import setbacks_m
from ..geometry.lines import headings, turns, unit
from .mission import LONGEST_LEAD_M, Item


def with_leads(path: list[Item], radius_m: float) -> list[Item]:
    """A corner whose lead is too long for an autopilot becomes several, on the same arc."""
    points = np.array([item.point for item in path])
    leads_m, angles, courses = setbacks_m(points, radius_m), turns(points), headings(points)
    tight = set(tight_legs(points, radius_m))
    led = path[:1]
    for index, corner in enumerate(path[1:-1], 1):
        if leads_m[index] <= LONGEST_LEAD_M or tight & {index - 1, index}:
            led.append(replace(corner, radius_m=float(leads_m[index])))
            continue
        angle, course = angles[index - 1], courses[index - 1]
        count = math.ceil(abs(angle) / 2 / math.atan(LONGEST_LEAD_M / radius_m))
        lead_m = radius_m * math.tan(abs(angle) / 2 / count)
        steps = 2 * lead_m * unit(course + angle * np.arange(count) / count)
        first = corner.point - (leads_m[index] + lead_m) * unit(course)
        cameras = [path[index - 1].camera or corner.camera] * (count - 1) + [corner.camera]
        for point, camera in zip(first + steps.cumsum(axis=0), cameras, strict=True):
            led.append(replace(corner, point=point, camera=camera, radius_m=lead_m))
    return [*led, path[-1]]
