from functools import partial

import numpy as np
import pytest

import refugia
from refugia.catalogue import catalogue
from refugia.formats.model_file import read_model, write_model
from refugia.scenes.links import whole_scene
from refugia.scenes.script import as_script


@pytest.fixture
def run_script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(link, **fields):
        scene, names = whole_scene(f"model/{link}").changed(**fields), {}
        exec(as_script(scene), names)  # noqa: S102
        page = (tmp_path / "scene.html").read_text("utf-8")
        assert page.count('class="plotly-graph-div"') == len(names["figures"])
        return scene, names

    return run


def legend(figure):
    return {trace.name for trace in figure.data if trace.showlegend}


def test_the_script_draws_starts_pins_overlay_and_layers(run_script):
    scene, names = run_script(
        "holling-ii?a=7&_starts=1,2~3,4&_pins=a:9@2,10&_overlay=K:5,6,10&_layers=cycles,basins",
        log=True,
        hidden=["y"],
        zoom={"x": (0, 4), "t": (0, 50), "_series": (0.1, 100)},
    )
    run = refugia.simulate(scene.current, scene.starts[0], scene.until)
    assert np.array_equal(names["runs"][0].states, run.states)
    series, portrait = names["figures"]
    compared = {"a = 9", "K = 5", "K = 6", "K = 10"}
    assert legend(series) == {"prey", *compared}
    assert (series.layout.yaxis.type, series.layout.yaxis.range) == ("log", (-1, 2))
    assert (series.layout.xaxis.range, portrait.layout.xaxis.range) == ((0, 50), (0, 4))
    assert legend(portrait) > {"stable cycle", *compared} and portrait.data[0].type == "heatmap"
    starts = {(each.x[0], each.y[0]) for each in portrait.data if each.name == "orbit"}
    assert starts == {(1, 2), (3, 4)}


def test_the_script_draws_the_diagram_of_the_measured_variable(run_script):
    _, names = run_script("logistic-prey?_tab=bifurcations&_across=K&_measured=y")
    (figure,) = names["figures"]
    assert figure.layout.xaxis.title.text.endswith("K")
    assert figure.layout.yaxis.title.text.endswith("y") and "stable equilibrium" in legend(figure)


def test_the_script_draws_the_outcome_map(run_script, monkeypatch):
    monkeypatch.setattr(refugia, "outcome_map", partial(refugia.outcome_map, size=8))
    _, names = run_script("logistic-prey?_tab=outcomes&_up=delta&_across=K", zoom={"K": (2, 9)})
    (figure,) = names["figures"]
    assert figure.data[0].type == "heatmap" and figure.layout.xaxis.range == (2, 9)
    assert figure.layout.yaxis.title.text.endswith("δ")


@pytest.mark.parametrize("tab", ["theorems", "papers", "compare", "data"])
def test_other_tabs_give_the_two_plots(tab, run_script):
    _, names = run_script(f"reserve-escape?_tab={tab}", layers=[])
    titles = [figure.layout.title.text for figure in names["figures"]]
    assert titles == ["Time series", "Phase portrait"]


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
