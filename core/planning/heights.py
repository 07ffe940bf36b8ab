"""Lines that each have a height: the UAVs of one height share its lines, and no others."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import shapely

from ..access.access import Access
from ..partition.division import Division
from ..progress import Progress
from ..routing.seen import swept_zones
from ..site.lines import SurveyLine
from ..trajectory.flight_path import FlightPath
from .covering import Covering


def at_their_heights(
    access: Access,
    classes: Mapping[float, list[SurveyLine]],
    covered: Callable[[Access, Progress], tuple[Division, Covering]],
    progress: Progress,
) -> tuple[Division, Covering]:
    job, meshes, flights = access.job, [], [list[FlightPath]() for _ in access.uavs]
    for (height_m, lines), part in zip(classes.items(), progress.split(len(classes)), strict=True):
        places = [n for n, each in enumerate(access.uavs) if each.uav.altitude_m == height_m]
        if lines:
            own = replace(job, site=replace(job.site, lines=tuple(lines)))
            division, covering = covered(replace(access.of(places), job=own), part)
            meshes.append(division.mesh)
            for place, flown in zip(places, covering.flights, strict=True):
                flights[place] = flown
    zones = tuple(swept_zones(access.zonable, access.uavs, flights))
    whole = Covering([access.region.water], flights, 0)
    return Division(access, meshes[0], zones, shapely.area(zones)), whole
