"""The period of the forcing, and the last one-off switch, against what the formulas say."""

import math

import pytest

import refugia
from refugia.numerics.solvers.forcing import forcing_of, forcing_period, last_switch


def forced_by(term, tmp_path):
    path = tmp_path / "forced.toml"
    path.write_text(f'[equations]\nx = "x*(1 - x) + {term}"\n[parameters]\nw = 3\noff = 0\n')
    return refugia.load(path)


@pytest.mark.parametrize(
    ("term", "period"),
    [
        ("x*sin(2*pi*t)", 1),
        ("cos(w*(t - 4))", 2 * math.pi / 3),
        ("sin(t)^2", math.pi),
        ("sin(t/2) + x*cos(t/w)", 12 * math.pi),
        ("x*heav(mod(t, 365) - 364.9)", 365),
        ("t - floor(t)", 1),
        ("sin(t + x)", 2 * math.pi),
        ("sin(t) + off*t", 2 * math.pi),
        ("sin(t) + sin(sqrt(2)*t)", None),
        ("sin(t) + t/1e9", None),
        ("sin(t^2)", None),
        ("sin(x*t)", None),
        ("floor(t)", None),
        ("off*sin(t)", None),
        ("heav(t - 5)*sin(t)", None),
    ],
)
def test_the_period(term, period, tmp_path):
    assert forcing_period(forced_by(term, tmp_path)) == (period and pytest.approx(period))


@pytest.mark.parametrize(
    ("term", "low", "high"),
    [
        ("x*heav(t - 500)", 500, 500.001),
        ("heav(t - 5)*heav(900 - t)", 900, 900.001),
        ("x*min(t/70, 1)", 69.999, 75),
        ("tanh(t - 500)", 505, 520),
        ("x/(1 + exp(500 - t))", 515, 530),
        ("exp(-(t - 800)^2)", 803, 810),
    ],
)
def test_the_last_switch(term, low, high, tmp_path):
    model = forced_by(term, tmp_path)
    assert low <= last_switch(model) <= high
    assert forcing_of(model).ends


@pytest.mark.parametrize("term", ["t/1e6", "x/(1 + t)", "exp(t/1000)", "log(1 + t)", "heav(t - x)"])
def test_rates_that_keep_drifting(term, tmp_path):
    assert forcing_of(forced_by(term, tmp_path)).drifts
