"""Named terms, drawn over time."""

import numpy as np
import pytest

import refugia
from refugia.catalogue import read_file
from refugia.scenes.links import from_link, to_link
from refugia.scenes.scene import ALL_SERIES, scene_of
from refugia.scenes.script import as_script
from refugia.scenes.snapshot import take_snapshot

MODEL = read_file(
    "par a=3\nx'=1\nroot=sqrt(1-x)\nlow=-a*x\naux wave=a*sin(20*t)\n@ total=2", "a.ode"
)


def test_aux_quantities_open_shown_and_a_link_keeps_the_choice():
    scene = scene_of(MODEL)
    assert scene.terms == ("wave",)
    for terms in [("wave",), (), ("low", "wave")]:
        again, notices = from_link(to_link(scene.changed(terms=terms)))
        assert again.terms == terms and not notices
    assert "no term named 'x'" in from_link(f"{to_link(scene)}&_terms=x")[1][0]
    assert "variables=['x', 'low']" in as_script(scene.changed(terms=["low"]))


@pytest.mark.parametrize("dragging", [False, True])
def test_a_term_is_followed_where_the_variables_are_straight(dragging):
    (curve,) = take_snapshot(scene_of(MODEL), dragging).curves
    (trace,) = refugia.simulate(MODEL).figure(variables=["wave"]).data
    t = np.linspace(0, MODEL.until, 5001)
    for drawn in (np.interp(t, curve.t, curve.terms[:, 0]), np.interp(t, trace.x, trace.y)):
        assert drawn == pytest.approx(3 * np.sin(20 * t), abs=0.03)


def test_each_curve_has_its_own_values_and_the_axis_holds_them():
    pins = [{"parameters": {"a": 10}, "starts": [[0]]}]
    snapshot = take_snapshot(scene_of(MODEL).changed(terms=["low"], pins=pins, hidden=["x"]))
    assert [curve.terms[-1, 0] for curve in snapshot.curves] == pytest.approx([-6, -20])
    assert snapshot.ranges[ALL_SERIES] == pytest.approx((-22, 2))


@pytest.mark.parametrize("log", [False, True])
def test_a_term_with_no_value_leaves_a_gap(log):
    (curve,) = take_snapshot(scene_of(MODEL).changed(terms=["root"], log=log)).curves
    assert curve.t[np.isfinite(curve.terms[:, 0])].max() == pytest.approx(1, abs=1e-3)
    figure = refugia.simulate(MODEL, {"x": 5}).figure(variables=["root"], log=log)
    assert np.isfinite(figure.layout.yaxis.range).all()


def test_wrong_names_are_refused():
    with pytest.raises(refugia.RefugiaError, match="Did you mean wave"):
        refugia.simulate(MODEL).figure(variables=["waves"])
    with pytest.raises(refugia.RefugiaError, match=r"line 1: .*no term named 'q'"):
        read_file('shown = ["q"]\n[equations]\nx = "1"', "a.toml")
