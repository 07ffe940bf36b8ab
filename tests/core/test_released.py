"""The types that version 1 returned can still be imported from where they were, and built."""

from shapely import LineString, MultiPolygon, box

from coastcover.core.airspace.region import Site
from coastcover.core.audit.breaches import Breach
from coastcover.core.fleet.uav import Uav
from coastcover.core.flight.separation import Conflict
from coastcover.core.options import Options
from coastcover.core.planner import plan
from coastcover.core.progress import Progress
from coastcover.core.verification import verify


def test_breaches_and_conflicts_are_the_types_of_their_old_paths():
    site = Site(box(0, 0, 600, 400), MultiPolygon(), MultiPolygon())
    fleet = (Uav("a", (50, 50), 100), Uav("b", (50, 50), 100))
    together = Options(horizontal_separation_m=0)
    sorties = plan(site, fleet, together, Progress()).flights.sorties
    closed = Site(site.area, site.land, box(200, 0, 400, 400))
    verdict = verify(closed, sorties, fleet, Options(), Progress())
    assert {type(breach) for breach in verdict.breaches} == {Breach}
    assert {type(conflict) for conflict in verdict.conflicts} == {Conflict}
    assert Breach(sorties[0], "seq 1", "over land", LineString()).reason == "over land"
