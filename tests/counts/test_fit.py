import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

import refugia
from refugia.cli import main
from refugia.counts.examples import example_shelf
from support import make

HUDSON = np.loadtxt(example_shelf().items["hudson-bay"].table.splitlines()[1:], delimiter=",")
KNOWN = {
    "normal": ([0.481199, 0.024832, 0.926018, 0.027533], [34.914, 3.862], 594.745),
    "lognormal": ([0.540159, 0.027165, 0.796386, 0.023695], [34.602, 5.845], 2.01866),
}


@pytest.fixture
def saved(tmp_path):
    def save(rows, header):
        np.savetxt(tmp_path / "counts.csv", rows, delimiter=",", header=header, comments="")
        return tmp_path / "counts.csv"

    return save


@pytest.mark.parametrize("unit", [1, 1000, 1e-6])
@pytest.mark.parametrize("errors", KNOWN)
def test_lynx_and_hare_in_any_unit(saved, errors, unit):
    path = saved(HUDSON * [1, unit, unit], "Year,Hare,Lynx")
    fit = refugia.fit(refugia.load("lotka-volterra"), path, {"x": "Hare", "y": "Lynx"}, errors)
    parameters, start, squares = KNOWN[errors]
    found = np.array([fit.parameters[name] for name in ("alpha", "beta", "gamma", "delta")])
    assert found * [1, unit, 1, unit] == pytest.approx(parameters, abs=1e-6)
    assert np.array([*fit.start.values()]) / unit == pytest.approx(start, abs=1e-3)
    assert fit.sum_of_squares == pytest.approx(
        squares * unit ** (2 * (errors == "normal")), rel=3e-6
    )
    assert not fit.warnings


def test_intervals_match_scipy(saved):
    t = np.arange(30.0)
    counts = 5 * np.exp(-0.1 * t) + np.random.default_rng(1).normal(0, 0.2, 30)
    fit = refugia.fit(make({"x": "k*x"}, signed=True, k=-1.0), saved(np.c_[t, counts], "t,x"))
    best, covariance = curve_fit(lambda t, k, x: x * np.exp(k * t), t, counts, (-1, 1))
    half = 2.0484071 * np.sqrt(np.diag(covariance))  # Student's t, for 28 degrees of freedom
    assert np.array([*fit.intervals.values()]) == pytest.approx(
        np.c_[best - half, best + half], 1e-4
    )
    assert fit.aic == pytest.approx(30 * np.log(2 * np.pi * np.e * fit.sum_of_squares / 30) + 6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("header", ["t,x,y", "t,x,other"])
def test_it_does_as_well_as_the_truth(saved, seed, header):
    generator = np.random.default_rng(seed)
    a, b, c, d = [0.6, 0.03, 0.8, 0.025] * generator.lognormal(0, 0.6, 4)
    t = np.linspace(0, 20 / np.sqrt(a * c), 45)
    rates = lambda _, u: [u[0] * (a - b * u[1]), u[1] * (d * u[0] - c)]  # noqa: E731
    truth = solve_ivp(rates, t[[0, -1]], [2 * c / d, a / b], t_eval=t, rtol=1e-10).y.T
    noise = generator.normal(0, 0.1, truth.shape)
    path = saved(np.c_[t, truth * np.exp(noise)], header)
    fit = refugia.fit(refugia.load("lotka-volterra"), path, errors="lognormal")
    both = header.endswith("y")
    assert fit.sum_of_squares <= np.square(noise[:, : 1 + both]).sum()
    assert both or "can't tell β and y(0) apart" in fit.warnings[0]


def test_the_command_asks_where_nothing_tells_the_species_apart(saved, capsys):
    assert main(["fit", "lotka-volterra", str(saved(HUDSON[:3], "Year,A,B"))]) == 2
    assert "such as x=A,y=B or x=B,y=A" in capsys.readouterr().err


def test_only_the_chosen_parameters_move(saved, capsys):
    path = str(saved(HUDSON, "Year,A,B"))
    assert (
        main(["fit", "lotka-volterra", path, "--columns", "x=A,y=B", "--free", "beta", "--json"])
        == 0
    )
    parameters = json.loads(capsys.readouterr().out)["parameters"]
    assert parameters["alpha"] == 0.6 and parameters["beta"] != 0.03
