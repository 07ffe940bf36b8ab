"""Transects: how true their estimates are, and how well and how soon they are flown."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pyvrp
import shapely
from pages import Target, table
from process import qgis_start, run_on
from pyvrp.stop import MaxIterations
from scenarios import Scenario, example

from coastcover.core import Options, Sighting, Site, Uav, draw_transects, estimate, plan

SURVEYS, TRANSECTS, SAMPLED = 1000, 30, 0.2  # the last is the strip's width over the spacing
CLUMPS, GROUPS, CLUMP_M, OFFSHORE_M = 80, 12, 80.0, 600.0
BIAS_PCT, HELD_PCT, STARTS = Target(high=2), Target(low=90), Target(high=4)
JOBS = ("crew-bay", 0), ("crew-strait", 0), ("salamina", 500)  # with the strip of shore, in metres
ITERATIONS = 4000


def tables() -> dict[str, str]:
    estimates = product(("salamina", "stockholm"), ("parallel", "zigzag"))
    return {
        "lines-speed": table(_timed(*each) for each in JOBS),
        "estimates": table(_surveys(example(name), design) for name, design in estimates),
        "lines-routes": table(
            _routes(*each) for each in product(("parallel", "zigzag"), (1, 2, 3))
        ),
    }


def _surveys(coast: Scenario, design: str) -> dict[str, object]:
    """Each has new animals and new lines."""
    site, rng, ratios, held = coast.site, np.random.default_rng(0), [], []
    water = site.area - site.land
    spacing_m = water.envelope.area**0.5 / TRANSECTS
    homes = _places_near_the_shore(water, site.land, rng)
    for seed in range(SURVEYS):
        places = rng.choice(homes, CLUMPS).repeat(rng.poisson(GROUPS, CLUMPS), axis=0)
        places += rng.normal(0, CLUMP_M, places.shape)
        places = places[shapely.contains_xy(water, *places.T)]
        sizes = rng.geometric(0.4, len(places))
        lines = draw_transects(water, spacing_m, 20, design, seed)
        animals = [Sighting(tuple(at), size) for at, size in zip(places, sizes, strict=True)]
        found = estimate(water, lines, animals, SAMPLED * spacing_m)
        ratios.append(found.abundance / sizes.sum())
        held.append(found.interval[0] <= sizes.sum() <= found.interval[1])
    return {
        "coast": coast.name,
        "design": design,
        "mean estimate over truth": f"{np.mean(ratios):.3f} ± {np.std(ratios) / SURVEYS**0.5:.3f}",
        "error of the mean, %": BIAS_PCT.beside(100 * abs(np.mean(ratios) - 1), 1),
        "spread, %": f"{100 * np.std(ratios):.0f}",
        "interval holds the truth, %": HELD_PCT.beside(100 * np.mean(held), 1),
    }


def _places_near_the_shore(water, land, rng) -> np.ndarray:
    shapely.prepare(water)
    places = rng.uniform(water.bounds[:2], water.bounds[2:], (20_000, 2))
    places = places[shapely.contains_xy(water, *places.T)]
    away_m = shapely.distance(land.simplify(20), shapely.points(places))
    return places[rng.random(len(places)) < np.exp(-away_m / OFFSHORE_M)]


def _timed(name: str, shore_m: float) -> dict[str, object]:
    """Four copters from the job's starts, on batteries that reach all of its water."""
    coast = example(name)
    water = coast.site.area - coast.site.land - coast.site.no_fly
    water = water & coast.site.land.buffer(shore_m) if shore_m else water
    west, _, east, _ = water.bounds
    lines = draw_transects(water, (east - west) / 200, 0)
    starts = [at for at, _ in coast.layers["FLEET"]] * 4
    fields = {"swath_m": 0.6 * (east - west) / 200, "speed_ms": 15, "endurance_min": 45}
    fleet = [(starts[n], fields | {"name": f"uav{n}", "altitude_m": 60 + 15 * n}) for n in range(4)]
    rows = [(coast.in_degrees(line.shape), {"transect": line.transect}) for line in lines]
    job = replace(coast, layers=coast.layers | {"FLEET": fleet, "LINES": rows})
    run = sorted((run_on(job, outputs=("PATHS",)) for _ in range(3)), key=lambda r: r.seconds)[1]
    paths = [row for _, row in run.layers["PATHS"]]
    return {
        "coast": f"{name}, {shore_m} m from the shore" if shore_m else name,
        "transects": len(lines),
        "lines, km": f"{sum(line.shape.length for line in lines) / 1000:,.0f}",
        "on them, km": f"{sum(r['length_m'] for r in paths if r['kind'] == 'survey') / 1000:,.0f}",
        "flown, km": f"{sum(row['length_m'] for row in paths) / 1000:,.0f}",
        "sorties": len({(row["uav"], row["sortie"]) for row in paths}),
        "starts": STARTS.beside(run.seconds / qgis_start().seconds, 1),
    }


def _routes(design: str, seed: int) -> dict[str, object]:
    """In open water, where both know the same distances."""
    rng = np.random.default_rng(seed)
    water = shapely.multipoints(rng.uniform(0, (4000, 2000), (12, 2))).convex_hull
    home = water.exterior.coords[0]
    lines = draw_transects(water, 100, 0, design, seed)
    site = Site(water.buffer(50), lines=tuple(replace(line, width_m=40) for line in lines))
    uav = Uav("uav", home, 50, speed_ms=12, endurance_min=25)
    sorties = plan(site, [uav], Options(clearance_m=0)).flights.sorties
    lengths_m = [shapely.LineString(sortie.points).length for sortie in sorties]
    ends = np.array([shapely.get_coordinates(line.shape) for line in lines])
    theirs_m = _pyvrp(home, ends, max(lengths_m))
    return {
        "lines": f"{len(lines)} {design}",
        "on them, km": f"{sum(line.shape.length for line in lines) / 1000:.1f}",
        "ours, km": f"{sum(lengths_m) / 1000:.1f} in {len(lengths_m)}",
        "PyVRP, km": f"{sum(theirs_m) / 1000:.1f} in {len(theirs_m)}",
        "ours over PyVRP": f"{sum(lengths_m) / sum(theirs_m):.3f}",
    }


def _pyvrp(home: tuple[float, float], ends: np.ndarray, most_m: float) -> list[float]:
    """A line is two clients, one for each direction, of which one is visited."""
    model = pyvrp.Model()
    stops = [(model.add_location(*home), home, home)]
    model.add_depot(stops[0][0])
    model.add_vehicle_type(len(ends), max_distance=math.ceil(most_m))
    for line in ends:
        group = model.add_client_group()
        for first, last in (line, line[::-1]):
            stops.append((model.add_location(*first), first, last))
            model.add_client(stops[-1][0], required=False, group=group)
    for (here, _, left), (there, first, last) in product(stops, stops):
        length_m = math.dist(left, first) + math.dist(first, last)
        model.add_edge(here, there, 0 if here is there else round(length_m))
    best = model.solve(MaxIterations(ITERATIONS), display=False).best
    if not best.is_feasible():
        raise RuntimeError("PyVRP has found no sorties within the limit")
    return [route.distance() for route in best.routes()]
