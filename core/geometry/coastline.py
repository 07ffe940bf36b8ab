"""Land from a coastline that comes as lines, in any number of unordered pieces."""

from collections.abc import Callable

import numpy as np
import shapely

from ..errors import InputError
from .arrays import Points, Shapes
from .polygons import singles
from .repair import dissolved, make_valid

JOIN_M = 0.5  # ends this close were meant to meet
BESIDE_M = 0.001  # from a line to the point that tells which face lies on its side
OVERSHOOT_M = 1.0  # so that a line drawn to the edge of the known sea is sure to cut it


def land_from_coastline(
    lines: Shapes,
    flown: shapely.Geometry,
    needed: shapely.Geometry,
    land_on_left: bool,
    place: Callable[[Points], str],
) -> Shapes:
    """The islands that rings enclose, and the land beside open lines as far as it is `needed`.

    An open line may end outside the `flown` part of that, and is then taken to run on outwards.
    """
    lines = _with_ends_joined(lines)
    islands, rest = _rings_and_rest(lines)
    shores = singles(shapely.line_merge(shapely.multilinestrings(rest), directed=True))
    if not len(shores):
        return islands
    _require_unbroken(shores, flown, place)
    onward = [_run_on(end, needed) for end in _ends(shores) if needed.intersects(end)]
    network = shapely.union_all(
        [needed.boundary, *shores[shapely.intersects(needed, shores)], *onward]
    )
    faces = singles(shapely.polygonize(singles(network)))
    faces = faces[shapely.intersects(needed, shapely.point_on_surface(faces))]
    shores = shores if land_on_left else shapely.reverse(shores)
    return np.append(islands, faces[_are_land(faces, shores, place)])


def _ends(lines: Shapes) -> Shapes:
    """Every line's first point, then every line's last."""
    return np.append(shapely.get_point(lines, 0), shapely.get_point(lines, -1))


def _with_ends_joined(lines: Shapes) -> Shapes:
    """The lines, each once, with ends that nearly meet moved onto one point."""
    _, once = np.unique(shapely.to_wkb(shapely.normalize(lines)), return_index=True)
    lines = lines[once]
    points, owners = shapely.get_coordinates(lines, return_index=True)
    firsts = np.searchsorted(owners, np.arange(len(lines)))
    tips = np.append(firsts, firsts + shapely.get_num_points(lines) - 1)
    _, spots, counts = np.unique(points[tips], axis=0, return_inverse=True, return_counts=True)
    loose = tips[counts[spots.ravel()] == 1]
    ends = shapely.points(points[loose])
    ours, theirs = shapely.STRtree(ends).query(ends, "dwithin", JOIN_M)
    leaders = np.arange(len(loose))
    np.minimum.at(leaders, ours, theirs)
    points[loose] = points[loose[leaders]]
    return shapely.linestrings(points, indices=owners)


def _rings_and_rest(lines: Shapes) -> tuple[Shapes, Shapes]:
    """The polygons that pieces close, in whatever direction, and the pieces that close none."""
    closed = shapely.is_closed(lines)
    chains = singles(shapely.line_merge(shapely.multilinestrings(lines[~closed])))
    rings = np.append(lines[closed], chains[shapely.is_closed(chains)])
    islands = [shapely.Polygon(ring.coords) for ring in rings if len(ring.coords) > 3]
    rest = lines[~closed]
    in_rings = shapely.STRtree(rest).query(chains[shapely.is_closed(chains)], "covers")[1]
    return make_valid(np.array(islands, dtype=object), generous=True), np.delete(rest, in_rings)


def _require_unbroken(
    shores: Shapes, flown: shapely.Geometry, place: Callable[[Points], str]
) -> None:
    ends = _ends(shores)
    loose = np.flatnonzero(shapely.intersects(flown.buffer(-JOIN_M), ends))
    if not len(loose):
        return
    end = ends[loose[0]]
    where = place(shapely.get_coordinates(end))
    gap_m = shapely.distance(end, np.delete(ends, loose[0])).min()
    if gap_m == 0:
        raise InputError(
            f"pieces of the coastline run against each other, or branch, at {where}. Reverse or "
            "remove one of them, so that land is on the same side all along."
        )
    raise InputError(
        f"the coastline breaks off at {where}; the nearest other end is {gap_m:,.1f} m away. "
        "Join the two, or extend the line until it leaves the survey area and its margin."
    )


def _run_on(end: shapely.Point, needed: shapely.Geometry) -> shapely.LineString:
    start, edge = shapely.get_coordinates(shapely.shortest_line(end, needed.boundary))
    outward = (edge - start) / max(float(np.hypot(*(edge - start))), BESIDE_M)
    return shapely.LineString([start, edge + OVERSHOOT_M * outward])


def _are_land(faces: Shapes, shores: Shapes, place: Callable[[Points], str]) -> Shapes:
    """Whether each face lies left of the shores that border it, or else of the nearest one."""
    points, owners = shapely.get_coordinates(shores, return_index=True)
    real = (np.diff(owners) == 0) & np.diff(points, axis=0).any(axis=1)
    edges = shapely.linestrings(np.stack([points[:-1][real], points[1:][real]], axis=1))
    along = np.diff(points, axis=0)[real]
    left = along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None]
    known = dissolved(faces)
    shapely.prepare(known)
    pieces = np.where(shapely.intersects(known, edges), edges, shapely.LineString())
    cut = ~shapely.is_empty(pieces) & ~shapely.covers(known, pieces)
    pieces[cut] = shapely.intersection(pieces[cut], known)
    inside = shapely.length(pieces) > 0
    middles = shapely.get_coordinates(shapely.centroid(pieces[inside]))
    beside = [shapely.points(middles + side * BESIDE_M * left[inside]) for side in (1, -1)]
    votes = [shapely.STRtree(probes).query(faces, "contains") for probes in beside]
    land_m, sea_m = (
        np.bincount(face, shapely.length(pieces[inside])[probe], len(faces))
        for face, probe in votes
    )
    torn = np.flatnonzero(np.minimum(land_m, sea_m) > JOIN_M)
    if len(torn):
        face, probe = votes[int(land_m[torn[0]] > sea_m[torn[0]])]
        where = place(middles[probe[face == torn[0]][0]])
        raise InputError(
            f"the coastline at {where} has land on the other side than its neighbours have. "
            "Reverse that piece, or add the coast that is missing between them."
        )
    are_land = land_m > sea_m
    for face in np.flatnonzero(land_m + sea_m == 0):
        point = faces[face].representative_point()
        distances_m = shapely.distance(point, edges)
        nearest = distances_m < distances_m.min() + BESIDE_M  # two, at a corner
        foot = shapely.get_coordinates(shapely.shortest_line(edges[nearest][0], point))
        are_land[face] = (foot[1] - foot[0]) @ left[nearest].sum(axis=0) > 0
    return are_land
