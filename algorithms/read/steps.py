"""The layers that chain the single steps. Unedited, each is exactly what was written."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from ...core import InputError, Job, NoFlyZone, Options, Site, find_access
from ...core.access.access import Access
from ...core.airspace.region import Region
from ...core.airspace.surroundings import SPARE_M
from ...core.fleet.uav import Fleet
from ...core.geometry.arrays import Points
from ...core.geometry.grid import SEAM_M, merged, snap, snap_points, welded
from ...core.geometry.polygons import offset
from ...core.job import sizes
from ...core.job.stored import StoredJob
from ...core.mesh.mesh import Mesh
from ...core.site.no_fly import PROHIBITED
from ..parameters.fleet_fields import SHAPEFILE_NAME_LENGTH
from ..parameters.plan_outputs import REGION_PARTS, VOLUME
from ..parameters.plan_settings import REGION_SETTINGS
from ..parameters.run import Run
from .fleet.uavs import read_fleet
from .job.find import find_job
from .job.storable import storable
from .layer.features import Features
from .layer.frame import Frame
from .layer.source import Source, require_source
from .site.area import read_environment, require_lake_level
from .site.no_fly import zone_of
from .site.no_fly.dates import require_time_zone
from .site.no_fly.fields import Columns
from .site.no_fly.kept import terms_of_zone
from .site.terrain import judge_terrain, read_terrain
from .table.columns import values_in
from .table.numbers import parse_number

BESIDE_M = 200.0  # of terrain round the airspace and the starts
MISFIT = 0.01  # a mesh that misses more than this part of the water was made for other inputs
OVERLAP = 0.001  # zones that share more than this part of their water get a warning


def read_access(run: Run, options: Options) -> tuple[Frame, Access]:
    """REGION and FLEET, in the frame that the region was made in."""
    source = require_source(run, "REGION")
    features = source.read()
    remedy = "Choose the output of the region step."
    part = np.array(_column(features, "part", remedy), dtype=object)
    clearance_m, longitude, latitude = (
        _number(features, name, remedy) for name in ("clearance_m", "origin_lon", "origin_lat")
    )
    for index, name in enumerate(part):
        if name not in (*REGION_PARTS, VOLUME):
            raise InputError(
                f"{features.label(index)}: part is “{name or ''}”. "
                f"Use one of {', '.join(REGION_PARTS)}, {VOLUME}."
            )
    frame = Frame(longitude, latitude, run.context.transformContext())
    features = _as_written(features, frame)
    water, airspace, no_fly, land = (
        merged(features.shapes[part == name], generous=name == "no_fly") for name in REGION_PARTS
    )
    if water.is_empty or airspace.is_empty:
        raise InputError(f"{features.title} lacks its water or its airspace. Use all its features.")
    # A no-fly zone that was drawn into the layer afterwards binds too.
    if offset(no_fly, -SEAM_M).intersects(airspace):
        airspace = snap(airspace - no_fly)
    fleet = read_fleet(run, frame, water)
    sizes.require_few_cells(water.area, fleet, options.overlap_pct)
    zones = list(_volumes(run, features.where(part == VOLUME), frame))
    require_time_zone(run, zones)
    starts = shapely.multipoints([uav.start for uav in fleet])
    terrain = read_terrain(run, frame, (airspace.envelope | starts).buffer(BESIDE_M))
    site = Site(water, land, no_fly, tuple(zones), terrain)
    judge_terrain(run, site, options)
    options = frame.placed(replace(options, clearance_m=clearance_m))
    region = Region.given(site, airspace, fleet, options)
    access = find_access(
        region, fleet, options, run.progress, read_environment(run, frame, options, water)
    )
    require_lake_level(frame, access.fleet, tuple(zones))
    _require_known_land(source, access)
    return frame, access


def _require_known_land(source: Source, access: Access) -> None:
    """A region holds only the land near its water, so a way from far off may cross any."""
    region, names = access.region, source.source.fields().names()
    if "land_layer" in names and not values_in(source, "land_layer"):
        return
    known_m = min(_numbers_in(source, "known_m"), default=SPARE_M)
    known = (region.airspace.envelope.buffer(known_m) | region.land.envelope).envelope
    for each in access.uavs:
        if not shapely.intersects_xy(known, *each.way_home.T).all():
            raise InputError(
                f"{each.uav.label} starts too far from the water: the region holds only the land "
                f"within {known_m:,.0f} m of it, so the way may cross more. Run Plan coverage "
                "flights."
            )


def _volumes(run: Run, features: Features, frame: Frame) -> Iterator[NoFlyZone]:
    for index, values in enumerate(features.attributes):
        name = str(values.get("name") or features.label(index))
        shape = merged(features.shapes[index : index + 1], generous=True)
        zone = zone_of(name, shape, Columns(run, features).terms(index), frame)
        yield replace(zone, granted=values.get("granted") == 1 and zone.restriction != PROHIBITED)


def region_settings(run: Run, options: Options) -> Options:
    """With the settings that REGION was made with."""
    source = require_source(run, "REGION")
    stated: dict[str, Any] = {
        setting.field: type(setting.default)(values[-1])
        for setting in REGION_SETTINGS
        if (values := _numbers_in(source, setting.field))
    }
    return replace(options, **stated)


def read_mesh(run: Run, frame: Frame, access: Access) -> Mesh:
    features = _as_written(require_source(run, "MESH").read(attributes=False), frame)
    others = np.flatnonzero(shapely.get_num_coordinates(features.shapes) != 4)
    if len(others):
        raise InputError(
            f"{features.label(others[0])} is not a triangle. Choose the output of the "
            "triangulate step."
        )
    mesh = Mesh.from_polygons(features.shapes)
    water = access.zonable
    shapely.prepare(water)
    astray_m2 = mesh.areas_m2[~shapely.intersects_xy(water, *mesh.centroids.T)].sum()
    if astray_m2 + abs(mesh.areas_m2.sum() - water.area) > MISFIT * water.area:
        raise InputError(
            f"{features.title} does not fill the water that this fleet can reach. Triangulate "
            "again, with the same region, fleet, terrain and start time."
        )
    return mesh


def read_zones(run: Run, frame: Frame, fleet: Fleet) -> tuple[Geometry, ...]:
    """Each UAV's polygons as one zone. Polygons with no UAV are left unflown."""
    features = _as_written(require_source(run, "ZONES").read(), frame)
    stated = _column(features, "uav", "Add it, and fill in each polygon's UAV.")
    names = [uav.name for uav in fleet]
    owners = np.array(["" if owner is None else str(owner).strip() for owner in stated])
    for index in np.flatnonzero(~np.isin(owners, [*names, ""]))[:1]:
        raise InputError(
            f"{features.label(index)}: the fleet has no UAV named “{owners[index]}”. Use one of "
            f"{', '.join(names)}."
        )
    zones = tuple(welded(features.shapes[owners == name]) for name in names)
    if all(zone.is_empty for zone in zones):
        raise InputError(f"{features.title}: no polygon has a UAV. Fill in the field uav.")
    total_m2 = shapely.area(zones).sum()
    if (twice_m2 := total_m2 - shapely.union_all(zones).area) > OVERLAP * total_m2:
        run.progress.warn(f"{features.title}: {twice_m2:,.0f} m² lie in more than one zone.")
    return zones


def _as_written(features: Features, frame: Frame) -> Features:
    """Into the frame and onto its grid. A datum shift drifts by millimetres, there and back."""

    def without_drift(points: Points) -> Points:
        again = frame.move(frame.move(points, frame.crs, features.crs), features.crs, frame.crs)
        return snap_points(points - (again - points))

    moved = features.into(frame)
    return replace(moved, shapes=shapely.transform(moved.shapes, without_drift))


def _column(features: Features, name: str, remedy: str) -> list[Any]:
    if not len(features):
        raise InputError(f"{features.title} has no features.")
    for heading in features.attributes[0]:
        if heading.lower() in (name, name[:SHAPEFILE_NAME_LENGTH]):
            return [row[heading] for row in features.attributes]
    raise InputError(f"{features.title} has no field {name}. {remedy}")


def _number(features: Features, name: str, remedy: str) -> float:
    found = {value for value in _column(features, name, remedy) if isinstance(value, int | float)}
    if len(found) != 1:
        raise InputError(f"{features.title} needs one value of {name} throughout. {remedy}")
    return float(found.pop())


def _numbers_in(source: Source, field: str) -> list[float]:
    return sorted(n for text in values_in(source, field) if (n := parse_number(text)) is not None)


def job_of_region(run: Run, frame: Frame, job: Job) -> StoredJob | None:
    """With the site that the region was made from. An edited region is no longer that site."""
    source = require_source(run, "REGION")
    features, codes = _as_written(source.read(), frame), values_in(source, "job")
    written_m2 = [parse_number(row.get("area_m2")) or np.nan for row in features.attributes]
    is_edited = not np.allclose(shapely.area(features.shapes), written_m2, rtol=1e-6, atol=1)
    if is_edited or len(codes) != 1 or not (stored := find_job(source, codes[0])):
        return None
    volumes = features.where(np.array([row.get("part") == VOLUME for row in features.attributes]))
    terms = {terms_of_zone(zone) for zone in stored.job.site.no_fly_zones}
    if any(terms_of_zone(zone) not in terms for zone in _volumes(run, volumes, frame)):
        return None
    site = replace(stored.job.site, terrain=job.site.terrain)
    return storable(
        replace(run, stored=stored, planned=dict(stored.choices)), replace(job, site=site)
    )
