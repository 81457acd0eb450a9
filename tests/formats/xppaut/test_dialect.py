"""Files that XPPAUT reads in a way of its own."""

import numpy as np
import pytest

import refugia
from refugia.catalogue import read_file
from refugia.scenes.scene import scene_of
from support import ROOT, make
from xpp import difference, xppaut


@pytest.mark.parametrize(
    ("name", "last"),
    [
        ("derived-once", 3),
        ("negative-mod", 2),
        ("infinite-parameter", 6.3340688),
        ("percent-comment", 0.367879),
    ],
)
def test_the_last_value_is_xppauts(name, last):
    model = refugia.load(ROOT / "tests" / "cases" / "xppaut" / f"{name}.ode")
    for each in (model, scene_of(model).current):
        assert refugia.simulate(each).states[-1, 0] == pytest.approx(last, rel=2e-6)


FILES = [
    "!c=t+1\nx'=c*t\n@ t0=3\naux q=c",
    "b=2*x\nf(u)=u*y\n!c=b+f(3)\n!d=c*k\npar k=2\nx'=d-b\ny'=-y\ninit x=1,y=2\naux q=d",
    "x'=mod(-5,-3)+10*mod(-6,-3)+100*mod(5,-3)+mod(-5,3)",
    "par m=-0.7\nx'=mod(t-1.1,m)",
    "f(a,b)=mod(a,b)\nm=t-5\nx'=f(-7,m)+f(7,m)+f(t,0.6)",
    "par k=Inf,low=-infinity\nnumber n=1e999\nx'=x*(1-x/k)*exp(-t/n)*heav(x-low)\ninit x=1",
    "%a note, with y[1] and delay(x,1)\n% par a=3\npar a=2 % the rate\n%\nx'=a",
    "; a note\n* another\n------\n! and this\nhello there\nx'=1",
    "pars a=2\npq b=3\nic x=1\nx'=a*b",
    "x'=-x\ninit x=1\n# was \\\ninit x=5",
    "x'=c\nc=1+\\ a\n2",
    "x'=not(1)<2+not(0)*3+not(1)^0",
    # Division by zero
    "x'=1+0/0",
    "x'=1e-15/0",
    "par a=0,k=0\nx'=1-a*x/k",
    "par k=0\nx'=exp(-1/k)+1/(1+1/k)+1",
    "x'=1-x*y/y\ny'=-y",
    "x'=x*(1-x)-x*y/(x+y)\ny'=x*y/(x+y)-y",
    "x'=1-x*y/(x+y)\ny'=x*y/(x+y)-y",
    "x'=sin(t)/t",
    "x'=(1-exp(-t))/t\ninit x=1",
    "x'=1+y/x\ny'=x-y",
    "x'=x/(1-exp(-x))+1",
    "x'=1+heav(1-t)/heav(1-t)",
    "x'=max(0,1-t)/max(0,1-t)",
]


@pytest.mark.parametrize("text", FILES)
def test_a_run_agrees_with_xppauts(text, tmp_path):
    assert difference(read_file(text, "a.ode"), xppaut(text, tmp_path, 2), 2) < 1e-5


def test_a_comment_keeps_a_line_that_the_file_needs():
    assert read_file("# the rate \\alpha\npar a=2\nx'=a", "a.ode").parameters == {"a": 2}


def test_a_set_moves_what_is_derived_from_the_start():
    model = read_file("!c=2*x\nx'=c\ninit x=1\nset big {x=4}", "a.ode")
    assert model.about.presets[0].parameters == {"x_start": 4}
    assert "x_start" in model.notes[0]


def test_ordinary_divisions_and_remainders_stay_as_written():
    model = read_file("par k=2,p=3\nx'=x/(k+abs(x))+mod(t,p)-x", "a.ode")
    plain = make({"x": "x/(k+abs(x))+mod(t,p)-x"}, k=2, p=3)
    assert model.equations == plain.equations and not model.notes


def test_aux_quantities_are_drawn_as_xppaut_computes_them(tmp_path):
    text = "par a=2\nflow=a*x\nx'=-flow\ninit x=1\naux FLOW=flow\naux x=x^2\naux a=a\naux P.E=t*x"
    model, rows = read_file(text, "a.ode"), xppaut(text, tmp_path, 1)
    assert model.about.shown == ("flow", "x_aux", "a_aux", "PE")
    for ending in ("toml", "ode"):
        refugia.save(model, tmp_path / f"b.{ending}")
        again = refugia.load(tmp_path / f"b.{ending}")
        traces = refugia.simulate(again, times=rows[:, 0]).figure().data
        assert again.about.shown == model.about.shown
        assert np.transpose([each.y for each in traces]) == pytest.approx(rows[:, 1:], rel=1e-5)
    assert xppaut((tmp_path / "b.ode").read_text(), tmp_path, 1) == pytest.approx(rows, rel=1e-6)
