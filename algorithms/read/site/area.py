"""AREA, LAND, NO_FLY and TERRAIN as the engine's Site, and the frame that AREA sets."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from qgis.core import QgsApplication, QgsRectangle, QgsVectorLayer

from ....core import Environment, InputError, Job, NoFlyZone, Options, Site, build_region
from ....core.airspace.surroundings import SPARE_M, surroundings
from ....core.environment.clock import Clock
from ....core.fleet.uav import Fleet
from ....core.geometry.arrays import Shapes
from ....core.geometry.grid import canonical
from ....core.geometry.polygons import LINES, collect, offset, owned_singles, parts
from ....core.geometry.repair import dissolved, enclosed, make_valid
from ....core.job import sizes
from ....core.site.no_fly import SEA
from ...parameters.run import Run
from ..fleet.launch_sites import read_launch_sites
from ..fleet.uavs import read_fleet
from ..layer.edges import readings
from ..layer.features import Features
from ..layer.frame import Frame
from ..layer.kept import frame_of, has_layer
from ..layer.source import require_source
from ..layer.window import Window
from .land import land_within, require_shore
from .lines import read_lines, seen_by
from .no_fly import read_no_fly
from .priority import read_priorities, read_water
from .terrain import judge_terrain, terrain_within

LEAST_AREA_M2 = 1.0
REACH_DEG = 0.1  # that map lacks a narrow inlet, but not the sea this far round
BOAT_M = 5.0  # from a start this low, a survey is as high above any water as above the sea


def read_job(run: Run, options: Options) -> tuple[Frame, Job]:
    """Everything that a plan starts from, within the limits on size."""
    frame = choose_frame(run)
    area, obstacles = _read_area(run, frame)
    if not (fleet := read_fleet(run, frame, area)):
        raise InputError("FLEET is empty, and no paths bring a job. Choose the fleet.")
    options, sites = frame.placed(options), tuple(read_launch_sites(run, frame, area))
    starts = starts_of(Job(Site(area), fleet, options, Environment.of(options), Clock(), sites))
    site = _site(run, frame, options, starts, area, obstacles)
    if sizes.estimate_cells(area.area, fleet, options.overlap_pct) > sizes.MAX_CELLS:
        sizes.require_few_cells(build_region(site, options).water.area, fleet, options.overlap_pct)
    return frame, replace(job_at(run, frame, site, fleet, options), launch_sites=sites)


def starts_of(job: Job) -> Fleet:
    """Its UAVs, and one of them at each launch site that is near enough to matter."""
    if not job.launch_sites:
        return job.fleet
    from ....core.planning.launch_sites import near_enough  # whose solver is slow to load

    return (*job.fleet, *(each.hosting(job.fleet[0]) for each in near_enough(job, job.site.area)))


def read_environment(
    run: Run, frame: Frame, options: Options, area: shapely.Geometry
) -> Environment:
    if not (run.stored or run.gives("CONDITIONS") or run.gives("WIND_FILE")):
        return Environment.of(options)
    from ..conditions.sources import Conditions  # whose readers are slow to load

    return Conditions(run, options).for_flying(Environment.of(options), frame, area)


def job_at(run: Run, frame: Frame, site: Site, fleet: Fleet, options: Options) -> Job:
    environment = read_environment(run, frame, options, site.area)
    job = Job.of(site, fleet, frame.placed(options), run.progress, environment)
    require_lake_level(frame, job.fleet, site.no_fly_zones)
    if site.lines:
        job = replace(job, site=replace(job.site, lines=seen_by(run, site.lines, job.fleet)))
    return job


def read_site(
    run: Run, frame: Frame, options: Options, fleet: Fleet = (), spare_m: float = SPARE_M
) -> Site:
    """The site, with the land that matters to the area and to these UAVs' starts."""
    return _site(run, frame, options, fleet, *_read_area(run, frame), spare_m)


def read_site_round(
    run: Run, frame: Frame, options: Options, fleet: Fleet, area: shapely.MultiPolygon
) -> Site:
    """The same for an area that no layer gives."""
    return _site(run, frame, options, fleet, area, np.empty(0, object))


def choose_frame(run: Run, name: str = "AREA") -> Frame:
    """The job's frame, or else that amid the features of a parameter."""
    if not run.stored:
        return _frame_amid(run, name)
    frame = frame_of(run, run.stored)
    if run.gives("AREA"):
        own = _frame_amid(run, "AREA")
        away_m = frame.distances_m(np.array([[own.longitude, own.latitude]]))[0]
        if away_m > sizes.MAX_AREA_RADIUS_M / 2:
            raise InputError(
                f"The plan's paths are {away_m / 1000:,.0f} km from the survey area. Leave them "
                "out if they are another job's. Else check the area's CRS, or leave AREA empty."
            )
    return frame


def _frame_amid(run: Run, name: str) -> Frame:
    if not run.gives(name):
        raise InputError(
            f"{name} is empty, and no paths bring a job. Give it with the land and the no-fly "
            "zones, or add the plan's paths to the flights."
        )
    source = require_source(run, name)
    if not source.has_geometry:
        raise InputError(
            f"{source.title} is a table without shapes. Choose a layer that shows on the map."
        )
    return source.read(attributes=False).frame(run.context.transformContext())


def _read_area(run: Run, frame: Frame) -> tuple[shapely.MultiPolygon, Shapes]:
    """The area, and the obstacles that its polygons have as holes."""
    if run.stored and not run.gives("AREA"):
        site = run.stored.job.site
        return site.area, _holes(parts(site.area)) if has_layer(run, "LAND") else parts(site.land)
    reach_m = sizes.MAX_AREA_RADIUS_M
    window = Window(frame, shapely.box(-reach_m, -reach_m, reach_m, reach_m))
    features = window.unwrapped(require_source(run, "AREA").read(attributes=False))
    features = _outlines(run, features, frame)
    polygons = parts(make_valid(window.near_parts(features, generous=False), generous=False))
    whole = dissolved(polygons)
    area = shapely.intersection_all([dissolved(r) for r in readings(whole, features.crs, frame)])
    area = canonical(area, generous=False)
    if area.area < LEAST_AREA_M2:
        raise InputError(
            f"{features.title} covers {area.area:.2g} m². It needs polygons or closed lines round "
            "the water to survey. If it has them, check its CRS, "
            f"{features.crs.userFriendlyIdentifier()}."
        )
    holes = readings(dissolved(_holes(polygons)), features.crs, frame)
    if run.stored and not has_layer(run, "LAND"):  # then the plan's holes were all its land
        holes.append(parts(run.stored.job.site.land))
    return area, np.concatenate(holes)


def _holes(polygons: Shapes) -> Shapes:
    return parts(
        dissolved(shapely.polygons(shapely.get_exterior_ring(polygons))) - dissolved(polygons)
    )


def _outlines(run: Run, features: Features, frame: Frame) -> Features:
    """The polygons and closed lines. Says what else there is, and what is drawn amiss."""
    found, owners = owned_singles(features.shapes)
    for index in np.flatnonzero(shapely.get_dimensions(found) == LINES):
        if len(inside := enclosed(found[index])):
            found[index] = inside[0]
        else:
            run.progress.warn(
                f"{features.label(owners[index])} is a line that is not closed, so nothing is "
                "surveyed for it. To survey what it goes round, end it where it begins."
            )
    for index in np.flatnonzero(~shapely.is_valid(found)):
        crossing = re.search(
            r"Self-intersection\[(\S+) (\S+)\]", shapely.is_valid_reason(found[index])
        )
        if crossing and not shapely.is_simple(shapely.get_exterior_ring(found[index])):
            point = frame.move(np.array([crossing.groups()], float), features.crs, frame.crs)
            run.progress.warn(
                f"{features.label(owners[index])} crosses itself at {frame.place(point)}, so only "
                "what QGIS fills is surveyed, in separate parts. If that is not meant, put its "
                "corners in order with the vertex tool."
            )
    return features.with_shapes(parts(found))


def _site(
    run: Run,
    frame: Frame,
    options: Options,
    fleet: Fleet,
    area: shapely.MultiPolygon,
    obstacles: Shapes,
    spare_m: float = SPARE_M,
) -> Site:
    flown, needed, box = surroundings(area, fleet, options, spare_m)
    land, known = land_within(run, Window(frame, box), flown, needed)
    require_shore(run, options)
    land = canonical(np.append(land, obstacles), generous=True)
    if run.stored and run.gives("LAND"):
        _warn_of_lost_land(run, run.stored.job.site.land & area, land)
    terrain, sounded = terrain_within(run, frame, box, needed)
    no_fly, zones = read_no_fly(run, frame, box, options.start_time)
    window = Window(frame, box)
    wanted = read_priorities(run, window, area), read_water(run, window)
    site = Site(
        area, land, no_fly, zones, terrain, known & sounded, *wanted, read_lines(run, frame, fleet)
    )
    judge_terrain(run, site, options)
    return site


def require_lake_level(frame: Frame, fleet: Fleet, zones: tuple[NoFlyZone, ...]) -> None:
    """A lake that is taken for the sea makes the swath too wide, and a floor too far off."""
    has_floor = any(zone.binds and zone.floor_m and zone.floor_ref == SEA for zone in zones)
    at_risk = (u for u in fleet if u.water_m is None and (has_floor or u.start_level_m > BOAT_M))
    if (uav := next(at_risk, None)) and _is_inland(frame.longitude, frame.latitude):
        raise InputError(
            f"{uav.label}: the area lies inland, and nothing says how high its water is. Give that "
            "as water_m, or WATER_LEVEL: 0 is the sea."
        )


def _is_inland(longitude: float, latitude: float) -> bool:
    """The map's countries include their lakes."""
    file = Path(QgsApplication.pkgDataPath(), "resources/data/world_map.gpkg")
    around = shapely.Point(longitude, latitude).buffer(REACH_DEG).envelope
    countries = QgsVectorLayer(f"{file}|layername=countries")
    land = [
        shapely.from_wkb(bytes(each.geometry().asWkb()))
        for each in countries.getFeatures(QgsRectangle(*around.bounds))
    ]
    return bool(
        sum(shapely.clip_by_rect(s, *around.bounds).area for s in land) > 0.999 * around.area
    )


def _warn_of_lost_land(run: Run, planned: shapely.Geometry, land: shapely.Geometry) -> None:
    if lost_m2 := offset(collect(planned) - land, -1).area:
        run.progress.warn(
            f"LAND takes the place of the plan's land, and lacks {lost_m2:,.0f} m² of it. Unless "
            "that is meant, leave it empty."
        )
