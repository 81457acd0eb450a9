import numpy as np
import pytest

import refugia
from refugia.catalogue import catalogue
from refugia.formats.model_file import read_model, write_model
from refugia.scenes.links import whole_scene
from refugia.scenes.script import as_script


@pytest.mark.parametrize(
    "link",
    [
        "holling-ii?a=7&_starts=1,2~3,4&_pins=a:9@2,10&_overlay=K:5,6&_layers=cycles,basins",
        "reserve-escape?d=0.2&_tab=bifurcations&_across=d&_log=1",
        "logistic-prey?_tab=outcomes&_hidden=y",
    ],
)
def test_the_script_reproduces_the_scene(link, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scene, names = whole_scene(f"model/{link}"), {}
    exec(as_script(scene), names)  # noqa: S102
    run = refugia.simulate(scene.current, scene.starts[0], scene.until)
    assert np.array_equal(names["runs"][0].states, run.states)
    assert len(names["runs"]) == len(scene.starts) + len(scene.pins) + len(scene.overlaid)
    assert (tmp_path / "scene.html").stat().st_size


@pytest.mark.parametrize("model", catalogue().values(), ids=lambda model: model.id)
def test_a_written_model_reads_back(model):
    again = read_model(write_model(model), "", "")
    assert again.system.written == model.system.written
    assert (again.equations, again.system.signed) == (model.equations, model.system.signed)
    assert ([*again.parameters.items()], again.starts, again.until) == (
        [*model.parameters.items()],
        model.starts,
        model.until,
    )
    assert (again.about.meanings, again.about.presets) == (
        model.about.meanings,
        model.about.presets,
    )
