"""The draft and its parameters, without a desktop."""

import json
import random

import pytest

from coastcover.gui.draft import AREAS, REPEAT, REPLAN, SEARCH, SURVEY, ZONES, Draft

BOX = (25.0, 36.0), (25.1, 36.0), (25.1, 36.1), (25.0, 36.1)
# As the first version of the panel stores it in a project.
VERSION_1 = """{"areas": [[[25.0, 36.0], [25.1, 36.0], [25.1, 36.1]]],
"fleet": [{"fields": {"aircraft": "dji-m3t", "name": "uav1"}, "start": [25.0, 36.05]}],
"is_open_water": true, "kind": "plan", "last_seen": null, "launch": [25.0, 36.05],
"values": {"CLEARANCE": 30.0}, "version": 1, "zones": []}"""


def test_a_stored_draft_opens_whole():
    draft = Draft.read(VERSION_1)
    assert not draft.lacks and draft.values == {"CLEARANCE": 30} and draft.areas == (BOX[:3],)
    assert json.loads(draft.text) == json.loads(VERSION_1)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        "{}",
        VERSION_1[:-9],
        VERSION_1.replace('"version": 1', '"version": 99'),
        VERSION_1.replace("36.1]]]", '"x"]]]'),
    ],
)
def test_a_damaged_or_a_later_draft_is_refused(text):
    with pytest.raises(ValueError):
        Draft.read(text)


@pytest.mark.parametrize("seed", range(20))
def test_any_edits_keep_whole_shapes_and_names_and_survive_saving(seed):
    rng, draft = random.Random(seed), Draft(SEARCH, last_seen=BOX[0])

    def place():
        return rng.choice([*BOX, (rng.uniform(25, 26), rng.uniform(36, 37))])

    for _ in range(30):
        kind = rng.choice([AREAS, ZONES])
        draft = rng.choice(
            [
                draft.with_ring(
                    kind, rng.randrange(3), tuple(place() for _ in range(rng.randrange(6)))
                ),
                draft.dragged(rng.choice(list(draft.handles())), place()),
                draft.with_aircraft({"name": rng.choice(["", "UAV1", "uav2", "Tern"])}),
                draft.launched(place(), []),
            ]
        )
        assert Draft.read(draft.text) == draft
        assert all(len(set(ring)) > 2 for ring in (*draft.areas, *draft.zones))
        assert len({each.name.casefold() for each in draft.fleet} - {""}) == len(draft.fleet)


def test_a_drag_moves_the_aircraft_at_that_start_and_no_others():
    draft = Draft(launch=BOX[0]).with_aircraft({}).with_aircraft({}).with_aircraft({}, BOX[1])
    moved = draft.dragged(next(draft.handles()), BOX[2])
    assert [each.start for each in moved.fleet] == [BOX[2], BOX[2], BOX[1]]


def test_nothing_is_planned_until_the_land_is_given_or_denied():
    draft = Draft(areas=(BOX,), launch=BOX[0]).with_aircraft({})
    assert "coast" in draft.lacks and not draft.giving(LAND="a layer").lacks


def test_a_shape_over_the_antimeridian_stays_small():
    (ring,) = Draft().with_ring(ZONES, 0, ((179.9, -17), (-179.9, -17), (-179.9, -16.9))).zones
    assert [x for x, _ in ring] == pytest.approx([179.9, 180.1, 180.1])


def test_every_parameter_has_its_place_in_the_panel(plugin):
    from coastcover.gui.editors import EDITORS
    from coastcover.gui.inputs import algorithm_of
    from coastcover.gui.settings import FIRST, GROUPS, OF_THE_LINES

    placed = {name for names in (FIRST, OF_THE_LINES, *GROUPS.values()) for name in names.split()}
    by_other_means = {"LAND", "LAUNCH", "AIRCRAFT", "COUNT", "LAST_SEEN", "TRACKS", "CONTINUE_DAY"}
    inputs = {
        each.name(): each.type()
        for name in (SURVEY, SEARCH, REPLAN, REPEAT)
        for each in algorithm_of(name).parameterDefinitions()
        if not each.isDestination()
    }
    assert placed == inputs.keys() - by_other_means
    assert set(inputs.values()) <= EDITORS.keys()


def test_a_project_cannot_name_a_file_to_write(plugin, project, tmp_path):
    from coastcover.gui.inputs import parameters_of

    draft = Draft(values={"REPORT": str(tmp_path / "thesis.html"), "MARGIN": 5})
    assert parameters_of(draft, project, tmp_path) == {"MARGIN": 5}


def test_a_scratch_layer_that_has_lost_its_zones_stops_the_plan(
    plugin, project, make_layer, tmp_path
):
    from coastcover.core import InputError
    from coastcover.gui.inputs import parameters_of

    zones = project.addMapLayer(make_layer([], name="harbour", kind="Polygon"))
    with pytest.raises(InputError, match="“harbour” is an empty scratch layer"):
        parameters_of(Draft(values={"NO_FLY": zones.id()}), project, tmp_path)
