"""XPPAUT runs the exports of generated models, and agrees."""

import os
import random
from dataclasses import replace

import numpy as np
import pytest

import refugia
from generated.recipes import draw
from refugia.catalogue import file_text, read_file
from refugia.numerics.solvers.evaluation import rates_at
from support import make
from xpp import difference, xppaut

SEEDS = range(int(os.environ.get("XPPAUT_SEEDS", "25")))
NAMES = "e E d p i x1e done par aux T not If pi2 arg1 sum flr β long_name_one long_name_two".split()
FORMS = [
    *("{} + {}", "{} - {}", "{}*{}", "-{}", "({})", "{} + -{}*{}", "{}*-{}", "{} - -{}"),
    *("{}/-(2 + ({})^2)", "(1 + abs({}))^-cos({})", "({})^2", "(2 + sin({}))^-1.5", "-2^cos({})"),
    *("min({}, {})", "max({}, {}, {})", "atan2({}, 0.1 + abs({}))", "exp(-abs({}))", "tanh({})"),
    *("log10(1 + abs({}))", "choose({} > 0.123, {}, {})", "(0.321 <= {})", "({} != 0.77)"),
    *("mod(0.1234 + {}, -1.7)", "floor(0.1234 + {})", "sign(0.1234 + {})", "sqrt(1 + ({})^2)"),
]


@pytest.mark.parametrize("seed", SEEDS)
def test_food_webs(seed, tmp_path):
    model = read_file(draw(seed).text, "web.toml")
    model = replace(model, until=model.until / 5)
    # XPPAUT lets an emptied population go negative, and loses 1 - exp(-x) for a tiny x.
    run = refugia.simulate(model)
    if len(scarce := np.flatnonzero((run.states < 1e-5 * run.states[0]).any(axis=1))):
        model = replace(model, until=0.9 * float(run.t[scarce[0] - 1]))
    rows = xppaut(file_text(model, ".ode"), tmp_path)
    assert rows[-1, 0] == pytest.approx(model.until, rel=1e-6)
    assert difference(model, rows, model.until) < 1e-5


def formula(rng, names, depth):
    if not depth:
        return rng.choice([*names, "pi", "2", "1e-3", repr(rng.random()), "-0.5"])
    return rng.choice(FORMS).format(*(formula(rng, names, depth - 1) for _ in range(3)))


@pytest.mark.parametrize("seed", SEEDS)
def test_random_expressions(seed, tmp_path):
    rng = random.Random(seed)
    names = rng.sample(NAMES, 14)
    values = {name: rng.uniform(-2, 2) for name in names[8:]}
    rates = {name: formula(rng, [*values], rng.randint(1, 5)) for name in names[:8]}
    quoted = {f'"{name}"': value for name, value in values.items()}
    model = make(rates, True, {f'"{name}"': 0 for name in rates}, **quoted)
    model = replace(model, until=1.0, about=replace(model.about, title=r"\alpha u[1..3] \ "))
    text, expected = file_text(model, ".ode"), rates_at(model, np.zeros(8))
    assert xppaut(text, tmp_path)[-1, 1:] == pytest.approx(expected, rel=1e-6, abs=1e-12)
    assert rates_at(read_file(text, "a.ode"), np.zeros(8)) == pytest.approx(expected, abs=1e-12)
