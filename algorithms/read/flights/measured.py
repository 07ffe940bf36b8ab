"""A day's flights, read and checked against their site."""

from dataclasses import dataclass, replace

from ....core import Environment, Flights, Options, Site, verify
from ....core.airspace.limits import OWN_SETTINGS
from ....core.job.levels import Levels
from ....core.planning.verify import homes_of
from ....core.recordings.account import account_for_assumed
from ....core.recordings.day import Day
from ...parameters.plan_settings import VERIFIED_SETTINGS, read_options
from ..fleet.uavs import read_fleet
from ..layer.frame import Frame
from ..site.area import choose_frame, read_environment, read_site
from .day import Flown


@dataclass(frozen=True, eq=False)
class Measured:
    frame: Frame
    site: Site
    options: Options
    environment: Environment
    day: Day
    flights: Flights
    assumed_pct: float


def measure(flown: Flown) -> Measured:
    run = flown.run
    options, frame = read_options(run), choose_frame(run)
    site = read_site(run, frame, options)
    fleet = Levels.of(site).given_to(read_fleet(run, frame, site.area))
    # Each sortie keeps its own plan's settings, but for those that are given.
    given = [s.field for s in VERIFIED_SETTINGS if run.gives(s.name)]
    changes = {name: getattr(options, name) for name in given}
    day = flown.read(frame, site, fleet, is_whole=True, changes=changes)
    stated, sorties = options.start_time, day.sorties
    options = replace(options, start_time=day.start_time(stated))
    if not run.gives("FLEET"):  # edited paths may start elsewhere than the job's UAV
        starts = {s.uav.name: s.uav.start for s in day.assumed if s.comes_home and not s.uav.site}
        fleet = tuple(replace(uav, start=starts.get(uav.name, uav.start)) for uav in fleet)
    is_other_time = options.start_time not in (None, stated)
    if (homes := homes_of(sorties, fleet, site.area)) or is_other_time:
        site = read_site(run, frame, options, homes)  # now for that time, and those starts
    checking = run.progress.step("", 0.05, 0.8)
    own = [name for name in OWN_SETTINGS if name not in given]
    environment = read_environment(run, frame, options, site.area)
    if not (run.gives("CONDITIONS") or run.gives("WIND_FILE") or stated):
        environment = replace(environment, winds=())  # each sortie carries that of its hour
    flights = verify(
        site, sorties, fleet, frame.placed(options), checking, day.pictured, environment, own
    )
    # To check one plan as it stands is not to claim that it was flown.
    assumed_pct = flights.coverage_pct if day.assumed else 0.0
    if day.assumed and not flown.is_one_whole_layer:
        progress = run.progress.step("", 0.8, 0.9)
        assumed_pct = account_for_assumed(
            day,
            flights.limits.water,
            day.seen(progress, frame.placed(options), environment.tide),
            site,
            progress,
        )
    return Measured(frame, site, options, environment, day, flights, assumed_pct)
