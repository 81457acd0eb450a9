import numpy as np
import pytest
from scipy.integrate import solve_ivp

import refugia
from refugia.numerics.equilibria.telling import telling_pair
from refugia.scenes.links import from_link, to_link, whole_scene
from support import make, model_of, reference


def curve(found, kind):
    (only,) = (each for each in found.curves if each.kind == kind)
    return only.values.T


@reference("curves")
def test_reference(case):
    found = refugia.bifurcation_curves(model_of(case), case["ranges"])
    assert [point.kind for point in found.points] == [point["kind"] for point in case["points"]]
    for theirs in case["points"]:
        assert any(p.values == pytest.approx(theirs["values"], abs=1e-7) for p in found.points)
    starts = [
        each.values[[0, -1]].tolist()
        for each in found.curves
        if each.kind in ("homoclinic", "fold of cycles")
    ]
    for point in (each for each in found.points if each.kind != "cusp"):
        assert any([*point.values.values()] in ends for ends in starts), point


def test_the_cusps_normal_form():
    found = refugia.bifurcation_curves(
        make({"x": "p + q*x - x^3"}, True, p=0, q=1), {"p": (-1, 1.1), "q": (-1, 2)}
    )
    p, q = curve(found, "fold")
    assert len(p) > 20 and 27 * p**2 == pytest.approx(4 * q**3, abs=1e-8)
    assert [(x.kind, [*x.values.values()]) for x in found.points] == [
        ("cusp", pytest.approx([0, 0], abs=1e-7))
    ]


def test_bautins_normal_form():
    growth = "(p + q*(x^2 + y^2) - (x^2 + y^2)^2)"
    model = make({"x": f"x*{growth} - y", "y": f"y*{growth} + x"}, True, p=0, q=0)
    found = refugia.bifurcation_curves(model, {"p": (-1, 1), "q": (-1, 1.5)})
    p, q = curve(found, "fold of cycles")
    assert [each.kind for each in found.points] == ["generalised hopf"]
    assert np.ptp(q) == pytest.approx(1.5) and p == pytest.approx(-(q**2) / 4, abs=1e-4)


def escapes(p, q):
    """Whether the saddle's unstable manifold passes outside its stable one."""
    saddle = (-q + np.sqrt(q * q - 4 * p)) / 2
    rate = np.linalg.eigvals([[0, 1], [q + 2 * saddle, -saddle]]).max()

    def beyond(_, u):
        return u[0] - saddle - 0.1

    beyond.terminal = True
    start = [saddle - 1e-8, -1e-8 * rate]
    path = solve_ivp(
        lambda _, u: [u[1], p + q * u[0] + u[0] ** 2 - u[0] * u[1]],
        (0, 300),
        start,
        "DOP853",
        events=beyond,
        rtol=1e-11,
        atol=1e-13,
    )
    return path.status == 1


def test_the_homoclinic_curve_of_bogdanov_and_takens():
    model = make({"x": "y", "y": "p + q*x + x^2 - x*y"}, True, p=0, q=0)
    found = refugia.bifurcation_curves(model, {"p": (-1, 0.5), "q": (-1, 1)})
    p, q = curve(found, "homoclinic")
    near = (q < -0.005) & (q > -0.05)
    assert near.any() and p[near] == pytest.approx(-6 / 25 * q[near] ** 2, rel=0.02)
    far = np.flatnonzero((q < -0.3) & (q > -1))[::3]
    assert len(far) > 3 and all(
        escapes(p[k] - 1e-5, q[k]) != escapes(p[k] + 1e-5, q[k]) for k in far
    )


def test_a_fold_hopf_point():
    rates = {"x": "p - x^2", "y": "(q + x)*y - z - y^3", "z": "(q + x)*z + y"}
    found = refugia.bifurcation_curves(
        make(rates, True, p=1, q=0), {"p": (-1, 1.2), "q": (-1, 0.9)}, cycles=False
    )
    assert [(x.kind, [*x.values.values()]) for x in found.points] == [
        ("fold-hopf", pytest.approx([0, 0], abs=1e-7))
    ]


def test_a_map_opens_on_a_pair_that_changes_something_but_a_saved_one_keeps_its_own():
    assert "R" not in telling_pair(refugia.load("refuge-holling"))
    scene = whole_scene("model/refuge-holling?_tab=outcomes")
    assert "R" not in scene.swept and from_link(to_link(scene))[0].swept == scene.swept
    saved = whole_scene("model/refuge-holling?_v=1&_tab=outcomes&_end=1")
    assert saved.swept == tuple(saved.base.parameters)[:2]
