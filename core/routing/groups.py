"""Which UAVs share their water, sortie by sortie."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import dist
from typing import TypeVar

import numpy as np

from ..access.access import UavAccess
from ..fleet.performance import Performance
from ..geometry.lines import norms
from ..partition.build import SAME_BEACH_M

MOST_SORTIES, MOST_UAVS = 20, 12  # of a routing group, so that one search holds all its segments
MOST_LINE_SORTIES = 100  # of given lines, whose segments are longer
# A wide swath can take over a narrow one's passes, but not the other way round. So it is given
# this part of its due, and the search makes up the rest.
WIDE_SHARE = 0.95

Group = tuple[int, ...]
Item = TypeVar("Item")


@dataclass(frozen=True)
class FleetGroups:
    """UAVs are given by their places in the fleet."""

    routing_groups: tuple[Group, ...]  # the UAVs of each fly any line alike
    zone_groups: tuple[Group, ...]  # those of one with the same swath and site, which have one zone

    @classmethod
    def one_by_one(cls, count: int) -> "FleetGroups":
        alone = tuple((index,) for index in range(count))
        return cls(alone, alone)

    @classmethod
    def of(cls, uavs: Sequence[UavAccess], water_m2: float) -> "FleetGroups":
        """UAVs with an endurance fly in routing groups."""
        fleet = [each.performance for each in uavs]
        alike: dict[Hashable, list[int]] = {}
        for index, access in enumerate(uavs):
            alike.setdefault(_motion(access), []).append(index)
        routing_groups = sorted(
            s for same in alike.values() for s in _routing_groups(same, fleet, water_m2)
        )
        return cls(
            tuple(routing_groups),
            tuple(sorted(t for s in routing_groups for t in _zone_groups(s, uavs))),
        )

    @property
    def leaders(self) -> list[int]:
        """The UAV of each zone group that reaches farthest."""
        return [zone_group[0] for zone_group in self.zone_groups]

    def zone_groups_of(self, routing_group: Group) -> list[int]:
        return [
            index
            for index, zone_group in enumerate(self.zone_groups)
            if zone_group[0] in routing_group
        ]

    def in_fleet_order(self, by_routing_group: Sequence[Sequence[Item]]) -> list[Item]:
        items = [item for some in by_routing_group for item in some]
        return [items[at] for at in np.argsort(np.concatenate(self.routing_groups))]

    def weights(self, swaths_m: Sequence[float]) -> list[float]:
        """The part of its due that each zone group's zone should hold."""
        narrowest_m = {
            uav: min(swaths_m[at] for at in routing_group)
            for routing_group in self.routing_groups
            for uav in routing_group
        }
        return [WIDE_SHARE if swaths_m[uav] > narrowest_m[uav] else 1 for uav in self.leaders]


def _motion(access: UavAccess) -> Hashable:
    vehicle, uav = access.vehicle, access.performance.uav
    if not uav.endurance_min or (uav.turn_radius_m and access.shares_height):  # it cannot give way
        return access
    airframe = replace(uav.aircraft, endurance_min=None, connection=None, system_id=None)
    if vehicle.is_omnidirectional and not uav.sample_hz:
        return airframe, vehicle.router
    # What these see along a line depends on more than their swath.
    return (
        airframe,
        uav.sensor.swath_m,
        uav.look_m,
        uav.sample_hz,
        vehicle.router.space,
        vehicle.turning_area,
    )


def _routing_groups(
    left: list[int], fleet: Sequence[Performance], water_m2: float
) -> Iterator[Group]:
    """As large as may be: of one site first, and then of one swath."""
    swaths_m, speeds_ms, batteries_m = np.transpose(
        [(each.uav.swath_m, each.uav.speed_ms, each.battery_m) for each in fleet]
    )
    sorties = np.maximum(speeds_ms * water_m2 / (swaths_m @ speeds_ms) / batteries_m, 1)
    most = MOST_LINE_SORTIES if fleet[0].options.flies_lines else MOST_SORTIES
    while left:
        starts = np.array([fleet[index].uav.start for index in left])
        unlike = abs(swaths_m[left] - swaths_m[left[0]]), norms(starts - starts[0]) // SAME_BEACH_M
        order = np.array(left)[np.lexsort(unlike)]
        size = np.clip((np.cumsum(sorties[order]) <= most).sum(), 1, MOST_UAVS)
        yield tuple(sorted(order[:size].tolist()))
        left = sorted(order[size:].tolist())


def _zone_groups(routing_group: Group, uavs: Sequence[UavAccess]) -> Iterator[Group]:
    left = sorted(routing_group, key=lambda index: -uavs[index].performance.reach_m)
    while left:
        zone_group = tuple(index for index in left if _stands_for(uavs[left[0]], uavs[index]))
        yield zone_group
        left = [index for index in left if index not in zone_group]


def _stands_for(leader: UavAccess, other: UavAccess) -> bool:
    """Only the leader's reach is divided. Across a mole, a neighbour may reach other water."""
    one, two = leader.performance.uav, other.performance.uav
    if one.swath_m != two.swath_m or dist(one.start, two.start) > SAME_BEACH_M:
        return False
    if leader.in_sight is None or leader.in_sight is other.in_sight:
        return True
    return other.in_sight is not None and (other.in_sight - leader.in_sight).area < 1
