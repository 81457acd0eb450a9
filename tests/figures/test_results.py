import subprocess
import sys

import numpy as np
import pytest

import refugia
from support import make

# r' = r(mu - r^2), theta' = 1: a circle of radius sqrt(mu).
HOPF = {"x": "mu*x - y - x*(x^2 + y^2)", "y": "x + mu*y - y*(x^2 + y^2)"}
BISTABLE = {"x": "(x - 3) - (x - 3)^3", "y": "-y"}


def hopf(**more):
    equations = HOPF | more
    return make(equations, True, dict.fromkeys(equations, 0.5), mu=4.0)


def logistic(K=10.0):
    return make({"x": "r*x*(1 - x/K)"}, start={"x": K / 10}, r=0.5, K=K)


def drawn(figure, name):
    """The points of all traces of a name, with a row for each axis."""
    traces = [each for each in figure.data if (each.name or "").lstrip("◐ ") == name]
    axes = "xyz" if traces[0].type == "scatter3d" else "xy"
    points = np.hstack([np.array([each[k] for k in axes], float) for each in traces])
    return points[:, np.isfinite(points).all(axis=0)]


@pytest.mark.parametrize("K", [10.0, 1e-40, 1e60])
@pytest.mark.parametrize("log", [False, True])
def test_a_run_is_its_closed_form_within_the_axes(K, log):
    figure = refugia.simulate(logistic(K), until=30).figure(log=log)
    t, x = drawn(figure, "x")
    assert x == pytest.approx(K / (1 + 9 * np.exp(-0.5 * t)), rel=1e-6, abs=0)
    low, high = np.power(10.0, figure.layout.yaxis.range) if log else figure.layout.yaxis.range
    assert low < x.min() and x.max() < high < 4 * K


def test_runs_beside_are_named_by_what_differs():
    model = logistic()
    others = [model.with_parameters(**p) for p in ({"K": 5}, {"K": 10}, {"K": 7}, {"r": 1})]
    figure = refugia.simulate(model).figure(beside=[*map(refugia.simulate, others)])
    assert [drawn(figure, f"K = {K}")[1, -1] for K in (5, 7, 10)] == pytest.approx([5, 7, 10])
    assert "r = 1" in [each.name for each in figure.data]


def test_a_run_that_stops_early_says_why():
    run = refugia.simulate(make({"x": "x^2"}, start={"x": 1}), until=2)
    assert run.message and run.figure().layout.title.subtitle.text.startswith(run.message[:30])


@pytest.mark.parametrize("more", [{}, {"z": "-z"}, {"z": "-z", "w": "-w"}], ids=len)
def test_a_cycle_is_its_circle(more):
    found = refugia.cycles(model := hopf(**more))
    for figure in (found.figure(), found[0].figure(), refugia.portrait(model)):
        points = drawn(figure, "stable cycle")
        assert len(points) == min(len(model.variables), 3)
        assert np.hypot(*points[:2]) == pytest.approx(2, rel=1e-5)
    assert len(drawn(found.figure(variables=["y", "x"]), "stable cycle")) == 2


def test_one_variable_has_a_phase_line():
    model = logistic()
    for figure in (refugia.portrait(model), refugia.equilibria(model).figure()):
        x, rate = drawn(figure, "rate of change")
        assert rate == pytest.approx(0.5 * x * (1 - x / 10))
        assert drawn(figure, "stable").tolist() == [[10], [0]]
    assert refugia.portrait(logistic(1e50)).layout.yaxis.range[1] > 1e50 / 8
    assert "cannot cycle" in refugia.cycles(model).figure().layout.title.subtitle.text


def test_the_separatrix_is_its_parabola():
    u = "(x - y^2)"  # u' = u - u^3, so u = 0 leads into the saddle
    model = make({"x": f"{u} - {u}^3 - 2*y^2", "y": "-y"}, True, {"x": 0.5, "y": 1})
    window = {"x": (-2, 2), "y": (-1, 1)}
    figure = refugia.portrait(model, starts=[{"x": 1.1}, {"x": 0.9}], window=window)
    x, y = drawn(figure, "separatrix (into a saddle)")
    assert x == pytest.approx(y**2, rel=1e-5, abs=1e-6) and y.min() < -1 and y.max() > 1
    assert [each.x[-1] for each in figure.data if each.name == "orbit"] == pytest.approx([-1, 1])


def test_basins_lie_on_either_side_of_the_saddle():
    model, window = make(BISTABLE, True, {"x": 0.5, "y": 1}), {"y": (-1, 1), "x": (1, 5)}
    heat = refugia.basins(model, window, size=8).figure().data[0]
    up = heat.y0 + heat.dy * np.arange(8)
    assert up == pytest.approx(np.linspace(1.25, 4.75, 8))
    assert [row[0].endswith("(4, 0)") for row in heat.text] == (up > 3).tolist()


def test_a_portrait_goes_beyond_the_limits_of_the_page():
    model = make({"x": "x*(1 - x/K)", "y": "x - y"}, start={"x": 1e49, "y": 1e49}, K=1e50)
    figure = refugia.portrait(model, starts=[{"x": k * 1e49} for k in range(1, 16)], layers=[])
    assert len([each for each in figure.data if each.name == "orbit"]) == 15
    assert 1.5e50 < figure.layout.xaxis.range[1] < 2e50


def test_a_diagram_has_the_square_root_of_a_hopf_point():
    figure = refugia.bifurcations(hopf(), "mu", (-1, 1)).figure(variable="y")
    mu, y = drawn(figure, "stable cycle: low and high")
    assert y**2 == pytest.approx(mu, abs=1e-4) and y.min() < -0.9 and y.max() > 0.9
    assert figure.layout.yaxis.title.text == "y"


def test_an_outcome_map_changes_where_growth_meets_death():
    model = make({"x": "x*(b - d - x)"}, start={"x": 1}, b=1.0, d=1.0)
    figure = refugia.outcome_map(model, {"b": (1, 2), "d": (0.6, 3.6)}, size=6).figure()
    heat, cells = figure.data[0], np.arange(6)
    lives = heat.x0 + heat.dx * cells > (heat.y0 + heat.dy * cells)[:, None]
    assert np.array_equal(np.array(heat.z) == heat.z[0][-1], lives)
    b, d = drawn(figure, "transcritical")
    assert b == pytest.approx(d)


def test_a_fit_passes_through_exact_counts(tmp_path):
    t = np.arange(8.0)
    counts = 20 / (1 + 9 * np.exp(-t))
    (path := tmp_path / "counts.csv").write_text(
        "t,x\n" + "".join(f"{a},{b}\n" for a, b in zip(t, counts, strict=True))
    )
    figure = refugia.fit(logistic(), path).figure()
    assert drawn(figure, "x, counted") == pytest.approx(np.array([t, counts]))
    t, x = drawn(figure, "x")
    assert t[-1] == 7 and x == pytest.approx(20 / (1 + 9 * np.exp(-t)), rel=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {"starts": {"x": 1}},
        {"starts": [{"q": 1}]},
        {"variables": ["x"]},
        {"variables": 3},
        {"layers": ["cycle"]},
        {"window": {"x": (1, 0)}},
        {"beside": [1]},
    ],
    ids=str,
)
def test_wrong_options_are_explained(options):
    with pytest.raises(refugia.RefugiaError):
        refugia.portrait(hopf(), **options)


def test_an_unknown_option_names_the_near_one():
    with pytest.raises(refugia.RefugiaError, match="Did you mean variables"):
        refugia.simulate(logistic()).figure(variable="x")


def test_plotly_comes_with_the_first_figure_and_dash_never():
    code = (
        "import sys, refugia; assert 'plotly' not in sys.modules;"
        "refugia.portrait(refugia.load('holling-ii'), layers=[]);"
        "assert 'plotly' in sys.modules and not {'dash', 'flask'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_equilibria_are_labelled_in_three_dimensions():
    found = refugia.equilibria(refugia.load("food-chain"))
    labels = {
        text: place
        for trace in found.figure().data
        if trace.text
        for text, *place in zip(trace.text, trace.x, trace.y, trace.z, strict=True)
    }
    assert labels == {f"E{k}": pytest.approx(list(x.vector)) for k, x in enumerate(found, 1)}
