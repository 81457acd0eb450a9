"""Scripts as people write them, with the model that each would solve if it were run."""

import re

import pytest

import refugia
from pasting import check
from refugia.errors import TextError
from refugia.formats.typed.reading import read_typed
from support import ROOT

_, *PARTS = re.split(r"==== (.*)\n", (ROOT / "tests/cases/programs.txt").read_text("utf-8"))
SCRIPTS = dict(zip(PARTS[::2], PARTS[1::2], strict=True))


def pair(x, y):
    return {x: f"r*{x} - a*{x}*{y}", y: f"b*{x}*{y} - m*{y}"}


@pytest.mark.parametrize("title", SCRIPTS)
def test_a_whole_script(title):
    values = {"r": 1.1, "a": 0.4, "b": 0.1, "m": 0.3}
    check(SCRIPTS[title], pair(*title.split()[-2:]), values, [10, 5], 30)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("dN <- r*N - a*N*P\ndP <- b*N*P - m*P", pair("N", "P")),
        ("f <- function(t, y, p) {\n with(as.list(c(y, p)), {\n dN <- r*N - a*N*P\n"
         " dP <- b*N*P - m*P\n list(c(dN, dP))})}", pair("N", "P")),
        ("    def f(X, t=0):\n        x, y = X\n        return array([r*x - a*x*y, b*x*y - m*y])",
         pair("x", "y")),
        ("f = lambda t, u: [r*u[0] - a*u[0]*u[1], b*u[0]*u[1] - m*u[1]]", pair("u0", "u1")),
        ("dy(1) = r*y(1) - a*y(1)*y(2);\ndy(2) = b*y(1)*y(2) - m*y(2);", pair("y1", "y2")),
        ("dy[1] <- r*y[1] - a*y[1]*y[2]\ndy[2] <- b*y[1]*y[2] - m*y[2]", pair("y1", "y2")),
        ("x'[t] == r x[t] - a x[t] y[t]\ny'[t] == b x[t] y[t] - m y[t]", pair("x", "y")),
        (r"{x'[t] == \[Alpha] x[t] Exp[-x[t]] - E^(-t) Log[2, x[t]] + Sqrt[x[t]]^3}",
         {"x": "alpha*x*exp(-x) - exp(-t)*log(x)/log(2) + sqrt(x)^3"}),
        ("def f(t, N):\n    return r*N*(1 - (N/K)**theta) - np.exp(-N) * math.sin(t)",
         {"N": "r*N*(1 - (N/K)^theta) - exp(-N)*sin(t)"}),
        ("def f(t, u):\n    x, = u\n    if x > c:\n        h = q*x\n    else:\n        h = 0\n"
         "    return [r*x - h]", {"x": "r*x - choose(x > c, q*x, 0)"}),
        ("def g(x):\n    return a*x/(1 + x)\ndef f(t, u):\n    x, y = u\n"
         "    return [x - g(x)*y, g(x)*y - y]", {"x": "x - a*x/(1+x)*y", "y": "a*x/(1+x)*y - y"}),
        ("f <- function(t, y, p) list(-y[1]^2 + -2^-k + ifelse(t > 1, k, 0))",
         {"y": "-(y^2) - 2^(-k) + choose(t > 1, k, 0)"}),
        ("f = @(t,x) [-x(1)^2^k; 2.^x(2)./k]", {"x1": "-(x1^2)^k", "x2": "2^x2/k"}),
    ],
)  # fmt: skip
def test_a_function_or_its_lines_alone(text, right):
    check(text, right)


def test_a_matrix_of_interactions():
    text = """
A = np.array([[-1, -0.5], [0.25, -1]])
r = np.array([1.0, -0.1])
solve_ivp(lambda t, n: n * (r + A @ n), (0, 9), [1, 2])"""
    model = refugia.parse(text)
    (inside,) = (each for each in refugia.equilibria(model) if all(each.state.values()))
    assert list(inside.state.values()) == pytest.approx([1.05 / 1.125, 0.15 / 1.125])


def test_the_last_value_before_the_run_counts():
    text = "k = 1\ndef f(t, x):\n    return -k*x\nk = 2\nsolve_ivp(f, (0, 1), [3])\nk = 4"
    check(text, {"x": "-k*x"}, {"k": 2}, [3], 1)


def test_two_runs_get_a_question():
    run = "solve_ivp(f, (0, 1), [3], args=({},))\n"
    text = "def f(t, x, k):\n    return -k*x\n" + run.format(1) + run.format(2)
    check(text, {"x": "-k*x"}, {"k": 2}, asks=True)


def test_rates_returned_out_of_order_get_a_question():
    text = SCRIPTS["deSolve: N P"].replace("c(dN.dt, dP.dt)", "c(dP.dt, dN.dt)")
    check(text, pair("N", "P"), asks=True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("def f(t, x):\n    return -x*np.random.rand()", "rand"),
        ("def f(t, x):\n    return food(t) - x", "food"),
        ("def f(t, x):\n    return -x\nodeint(f, [1], [0, 1])", "Swap"),
        ("def f(t, u):\n    return [u[0]]\nsolve_ivp(f, (0, 1), [1, 2])", "1 rates for 2"),
        ("def f(t, x):\n    return (-x", "not valid Python"),
        ("f <- function(t, y, p) {\n dy <- r*y\n   - a*y^2\n list(dy)\n}", "not joined"),
        ("def f(t, x):\n    return f(t, x)", "itself|deep"),
        ("NDSolve[{x'[t] == -x[t - 1], x[0] == 1}, x, {t, 0, 1}]", "delay"),
        ("def f(t, x):\n    while x > 1:\n        x = x/2\n    return x", "loop"),
        ("f = @(t,x) [x(1) -x(2)^2 ; x(1) - x(2)];", "length|number"),
    ],
)
def test_what_cannot_be_followed_is_refused(text, words):
    with pytest.raises(TextError, match=words):
        refugia.parse(text)


def test_nothing_is_run_and_the_rest_is_listed(tmp_path):
    mark = tmp_path / "ran"
    text = f"import os\nopen({mark.as_posix()!r}, 'w')\ndef f(t, x):\n    return -x\nplt.show()"
    passed = read_typed(text).passed_over
    assert [line[:5] for line in passed] == ["impor", "open(", "plt.s"] and not mark.exists()
