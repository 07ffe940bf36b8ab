"""What a country's file of drone zones adds to a plan, in each format."""

import json
import tempfile
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

import numpy as np
from pages import Target, table
from process import Run, run_on
from scenarios import example

FILE_BYTES = 20_000_000
COUNTRY_DEG = (5.0, 4.0)  # about 450 km each way
FREE_DEG = 0.1  # round the job, so that the plan is the same with and without the file
ADDED_S = Target(high=3)
RUNS = 3

Zone = tuple[int, list[float], list[list[float]]]  # its number, centre and ring; a circle has none


def tables() -> dict[str, str]:
    scenario = example("schoinousa")
    middle = scenario.layers["AREA"][0][0].centroid.coords[0]

    def quickest(**parameters: object) -> Run:
        runs = (run_on(scenario, **parameters) for _ in range(RUNS))
        return min(runs, key=lambda run: run.cpu_seconds)

    without, rows = quickest(), []
    with tempfile.TemporaryDirectory() as folder:
        for name, (write, frame, apart) in FORMATS.items():
            texts = list(_filling(write, _zones(middle)))
            file = Path(folder, "zones.txt" if name == "OpenAir" else "zones.json")
            file.write_text(frame % apart.join(texts))
            run = quickest(MORE_NO_FLY=[file])
            rows.append(
                {
                    "20 MB of": name,
                    "zones": f"{len(texts):,}",
                    "added CPU seconds": ADDED_S.beside(run.cpu_seconds - without.cpu_seconds, 1),
                    "added MB at the peak": f"{run.peak_mb - without.peak_mb:,.0f}",
                }
            )
    return {"national": table(rows)}


def _zones(middle: tuple[float, float]) -> Iterator[Zone]:
    """A third are circles; the others have 8 to 200 corners."""
    rng = np.random.default_rng(0)
    for number in count():
        away = rng.uniform(-0.5, 0.5, 2) * COUNTRY_DEG
        angles = np.linspace(0, 2 * np.pi, rng.integers(8, 200), endpoint=False)
        rays = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(0.002, 0.02)
        ring = (middle + away + rays * rng.uniform(0.9, 1, (len(rays), 1))).round(6).tolist()
        if np.hypot(*away) > FREE_DEG:
            yield number, (middle + away).round(6).tolist(), [*ring, ring[0]] if number % 3 else []


def _filling(write: Callable[..., str], zones: Iterator[Zone]) -> Iterator[str]:
    size = 0
    while size < FILE_BYTES:
        size += len(text := write(*next(zones)))
        yield text


def _members(number: int) -> dict:
    authority = {
        "name": "Aviation authority",
        "email": "uas@example.org",
        "purpose": "AUTHORIZATION",
    }
    return {"identifier": f"Z{number}", "name": f"Zone {number}", "zoneAuthority": [authority]}


def _ed269(number: int, centre: list, ring: list) -> str:
    shape = {"type": "Polygon", "coordinates": [ring]}
    volume = {
        "uomDimensions": "M",
        "upperLimit": 150,
        "upperVerticalReference": "AGL",
        "horizontalProjection": shape
        if ring
        else {"type": "Circle", "center": centre, "radius": 900},
    }
    terms = {"restriction": "PROHIBITED", "applicability": [{"permanent": "YES"}]}
    return json.dumps(_members(number) | terms | {"geometry": [volume]})


def _ed318(number: int, centre: list, ring: list) -> str:
    circle = {
        "type": "Point",
        "coordinates": centre,
        "extent": {"subType": "Circle", "radius": 900},
    }
    shape = {"type": "Polygon", "coordinates": [ring]} if ring else circle
    shape["layer"] = {"upper": 150, "upperReference": "AGL"}
    properties = _members(number) | {"type": "PROHIBITED"}
    return json.dumps({"type": "Feature", "geometry": shape, "properties": properties})


def _openair(number: int, centre: list, ring: list) -> str:
    def angle(degrees: float) -> str:
        seconds = round(3600 * degrees)
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"

    shape = [f"DP {angle(y)} N {angle(x)} E" for x, y in ring]
    circle = [f"V X={angle(centre[1])} N {angle(centre[0])} E", "DC 0.5"]
    return "\n".join(["AC P", f"AN Zone {number}", "AL GND", "AH 500ft AGL", *(shape or circle)])


FORMATS = {
    "ED-269": (_ed269, '{"features": [%s]}', ","),
    "ED-318": (_ed318, '{"type": "FeatureCollection", "features": [%s]}', ","),
    "OpenAir": (_openair, "%s\n", "\n"),
}
