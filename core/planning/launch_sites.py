"""Trying the fleet at each launch site on offer, keeping few, and the water of each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry, Point

from ..access.access import Access, access_of
from ..access.approach import lane_m
from ..airspace.extent import flown_over
from ..airspace.limits import Seconds
from ..airspace.region import build_region
from ..airspace.surroundings import surroundings
from ..errors import InputError
from ..fleet.errors import UavError
from ..fleet.performance import WORKING_RANGE
from ..geometry.arrays import Floats, Points
from ..geometry.grid import snap
from ..geometry.lines import length, norms
from ..geometry.polygons import collect, parts
from ..job.job import Job
from ..job.launch_site import LaunchSite
from ..job.levels import Levels
from ..job.sizes import MAX_START_DISTANCE_M, require_few_sites
from ..partition.handover import welded
from ..progress import Progress
from ..site.site import Site
from .set_cover import fewest, in_driving_order, samples_of

OVERLAND_WEIGHT = 5.0  # a metre across the shore is as bad as so many over the water
SPARE_FOR_SITES = 1 / 3  # of the water that the goal leaves unseen: no crew moves for less
SPECK_OF_SWATH = 0.01  # square swaths: what cutting one shape by another leaves over


def near_enough(job: Job, water: Geometry) -> list[LaunchSite]:
    most_m = min(_radius_m(job), MAX_START_DISTANCE_M)
    near = [each for each in job.launch_sites if water.distance(Point(each.place)) < most_m]
    require_few_sites(len(near))
    return near


def chosen_sites(
    job: Job, water: Geometry, period_s: Seconds, progress: Progress
) -> list[tuple[Access, list[str]]]:
    """In the order in which to visit them, each with remarks for the crew."""
    near, tried, refusals = near_enough(job, water), [], []
    for site, part in zip(near, progress.split(len(near)), strict=True):
        try:
            tried.append(_access_at(job, site, period_s, part))
        except InputError as error:
            refusals.append(f"{site.label} cannot be used. {error}")
        part.report(1)
    samples = samples_of(water)
    costs_m = np.reshape([_costs_m(access, samples) for access, _ in tried], (-1, len(samples)))
    if not np.isfinite(costs_m).any():
        why = f" {refusals[0]}" if refusals else ""
        raise InputError(f"No launch site reaches any of the water. Add one beside it.{why}")
    for text in refusals:
        progress.note(text)
    spare = SPARE_FOR_SITES * (1 - job.options.coverage_goal_pct / 100)
    chosen = [tried[index] for index in fewest(costs_m, spare, progress)]
    places = np.array([access.fleet[0].start for access, _ in chosen])
    return [chosen[index] for index in in_driving_order(places, np.array(job.fleet[0].start))]


def catchments(water: Geometry, sites: Sequence[Access], progress: Progress) -> list[Geometry]:
    """Voronoi cells cut the water into pieces. Each goes to the nearest site that can see it.

    That is the nearest round the land, so a site leaves the far side of its spit to another.
    """
    places = shapely.multipoints([access.fleet[0].start for access in sites])
    cells = parts(shapely.voronoi_polygons(places, extend_to=water))
    pieces = parts(shapely.intersection(water, cells) if len(cells) > 1 else water)
    sights = np.array([sight_of_all(access) for access in sites])
    owned: list[list[Geometry]] = [[] for _ in sites]
    for piece in progress.each(pieces):
        middle, able = piece.representative_point(), np.flatnonzero(piece.intersects(sights))
        for index in sorted(able.tolist(), key=lambda index: _distance_m(sites[index], middle)):
            owned[index].append(collect(piece & sights[index]))
            piece = collect(piece - sights[index])
    return [snap(water & welded(own)) if own else collect([]) for own in owned]


def only_over(access: Access, water: Geometry) -> Access | None:
    """A site's access for this water alone. None if that is too little to fly over."""
    swath_m = min(uav.swath_m for uav in access.fleet)
    options = access.job.options
    wanted = water.convex_hull if options.flies_lines else flown_over(water, swath_m, options)
    zonable = parts(snap(access.zonable & wanted))
    zonable = collect(zonable[shapely.area(zonable) > SPECK_OF_SWATH * swath_m**2])
    if not len(able := np.flatnonzero(shapely.intersects(access.sights, zonable))):
        return None
    return replace(access, region=access.region.over(water), zonable=zonable).of(able.tolist())


def sight_of_all(access: Access) -> Geometry:
    return shapely.union_all(list(dict.fromkeys(access.sights)))


def _access_at(
    job: Job, site: LaunchSite, period_s: Seconds, progress: Progress
) -> tuple[Access, list[str]]:
    """Of the UAVs that can fly from there. Raises the last one's error if none can."""
    remarks = []
    if site.elevation_m is None and not job.site.terrain and any(u.elevation_m for u in job.fleet):
        remarks.append(
            "the site has no elevation_m, so it is taken to be at sea level. The fleet's does not "
            "count there."
        )
    job = replace(job, fleet=Levels.of(job.site).given_to(map(site.hosting, job.fleet)))
    region = build_region(_around(job), job.options, job.fleet, period_s)
    while True:
        quiet = progress.muted()
        try:
            return access_of(job, region, quiet), remarks + quiet.warnings
        except UavError as error:
            if not (job := job.without(error.uav)).fleet:
                raise
            remarks.append(f"{error.uav.label} stays on the ground: {error.message}")


def _around(job: Job) -> Site:
    """The part that matters to a fleet at one start, so that a long coast costs no more."""
    if np.isinf(far_m := _radius_m(job)):
        return job.site
    area = collect(job.site.area & Point(job.fleet[0].start).buffer(far_m, quad_segs=16))
    land = collect(job.site.land & surroundings(area, job.fleet, job.options).box)
    return replace(job.site, area=area, land=land)


def _radius_m(job: Job) -> float:
    """No UAV gets farther than this from its start, with its turns and what it sees."""
    return max(
        min(uav.range_m or np.inf, job.performance(uav).reach_m / WORKING_RANGE) + lane_m(uav)
        for uav in job.fleet
    )


def _costs_m(access: Access, samples: Points) -> Floats:
    crossing_m = max(length(each.from_start.crossing) for each in access.uavs)
    away_m = norms(samples - access.fleet[0].start) + OVERLAND_WEIGHT * crossing_m
    return np.where(shapely.contains_xy(sight_of_all(access), *samples.T), away_m, np.inf)


def _distance_m(access: Access, place: Point) -> float:
    """For the UAV that gets nearest."""
    return access.uavs[int(np.argmin(shapely.distance(access.sights, place)))].distance_m(place)
