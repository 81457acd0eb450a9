import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from refugia.scenes.links import from_link, to_link
from support import FIXTURES

SAVED = json.loads((FIXTURES / "links" / "format-1.json").read_text())
FULL = SAVED[0]["link"]


@pytest.mark.parametrize("saved", SAVED)
def test_format_1_keeps_its_meaning(saved):
    scene, notices = from_link(saved["link"])
    assert not notices
    assert scene.model_dump(mode="json", include=set(saved["scene"])) == saved["scene"]
    assert from_link(to_link(scene))[0].model_dump() == scene.model_dump()


@given(st.floats(1e-300, 1e30))
def test_numbers_survive_exactly(value):
    scene = from_link("")[0].changed(parameters={"a": value}, starts=[[value, 0]])
    again = from_link(to_link(scene))[0]
    assert (again.parameters["a"], again.starts) == (value, ((value, 0),))


def test_a_link_cut_off_anywhere_says_so_and_invents_nothing():
    whole = from_link(FULL)[0].parameters
    default = from_link("model/holling-ii")[0].parameters
    for length in range(FULL.index("&a="), FULL.index("_end") + 3):
        scene, notices = from_link(FULL[:length])
        assert "cut off" in notices[0]
        assert all(value in (whole[k], default[k]) for k, value in scene.parameters.items())


@given(st.integers(0, len(FULL)), st.integers(0, 9), st.text(max_size=8))
def test_a_damaged_link_opens_a_valid_scene(at, removed, text):
    scene, _ = from_link(FULL[:at] + text + FULL[at + removed :])
    assert not from_link(to_link(scene))[1]


@pytest.mark.parametrize(
    "part", ["a=nan", "a=1e308", "_until=1e12", "_until=0", "_starts=-1,2", "_axes=x", "_what=1"]
)
def test_a_bad_part_is_named_and_the_rest_opens(part):
    scene, (notice,) = from_link(f"model/holling-ii?{part}&K=12")
    assert part in notice and scene.parameters["K"] == 12


def test_a_link_never_opens_a_file():
    scene, (notice,) = from_link(f"model/{FIXTURES / 'models' / 'format-1-smallest.toml'}")
    assert scene.model == "holling-ii" and "no model named" in notice
