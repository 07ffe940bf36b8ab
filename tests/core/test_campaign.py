from collections import Counter

from coastcover.tests.core.jobs import STARTS, judged, random_job


def test_random_jobs_of_every_vehicle_pattern_and_kind_of_start_get_safe_plans():
    jobs = [random_job(seed, swaths=(7, 10), most_uavs=2) for seed in range(21)]
    outcomes = list(map(judged, jobs))
    assert [(seed, o.detail) for seed, o in enumerate(outcomes) if o.verdict == "unsafe"] == []
    assert all(o.detail.startswith("uav") for o in outcomes if o.verdict == "refused")
    planned = [job for job, outcome in zip(jobs, outcomes, strict=True) if outcome.seen_pct > 50]
    assert len(planned) >= 16
    assert {job.start for job in planned} == set(STARTS)
    assert len({job.options.pattern for job in planned}) == 4
    assert min(Counter(uav.vehicle for job in planned for uav in job.fleet).values()) >= 3


def test_a_wing_from_a_beach_outside_the_area_crosses_no_more_land_than_the_beach():
    job = random_job(901)
    outcome = judged(job)
    assert (job.start, outcome.verdict, outcome.overland) == ("beach outside", "planned", False)


def test_a_wing_loops_between_two_passes_that_meet_in_a_hairpin():
    assert judged(random_job(91)).verdict == "planned"
