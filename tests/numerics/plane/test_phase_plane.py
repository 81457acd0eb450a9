import numpy as np
import pytest

import refugia
from refugia.numerics.plane.manifolds import saddle_manifolds
from refugia.numerics.plane.phase_plane import direction_field, nullclines
from support import make


def test_nullclines_match_their_closed_forms_and_include_the_axes():
    prey, predators = nullclines(refugia.load("holling-ii"), ((-1, 12), (-1, 40)))
    x, y = prey[prey[:, 0] > 0].T
    assert len(x) > 50 and [0, 40] in prey.tolist() and [12, 0] in predators.tolist()
    np.testing.assert_allclose(y, 3 * (1 - x / 10) * (9 + x), atol=2e-4)
    np.testing.assert_allclose(predators[predators[:, 1] > 0, 0], 1.125, rtol=1e-4)


def test_a_pole_or_a_jump_is_no_nullcline():
    model = make({"x": "1/(x - 1.03) - 1", "y": "heav(y - 1.03) - 0.5"})
    first, second = nullclines(model, ((0, 3), (0, 3)))
    line = first[np.isfinite(first[:, 0])]
    np.testing.assert_allclose(line[:, 0], 2.03, rtol=1e-4)
    assert np.ptp(line[:, 1]) == pytest.approx(3)
    assert np.isnan(second).all()


def test_the_field_points_along_the_rates():
    points, along = direction_field(make({"x": "-y", "y": "x"}, signed=True), ((-1, 2), (-1, 5)))
    np.testing.assert_allclose((points * along).sum(axis=1), 0, atol=1e-12)
    assert (points[:, 0] * along[:, 1] >= points[:, 1] * along[:, 0]).all()


def test_a_straight_separatrix_crosses_the_window():
    model = make({"x": "(x - 3) - (x - 3)^3", "y": "-y"}, signed=True)
    branches = list(saddle_manifolds(model, ((0, 6), (-2, 2)), stable=True))
    points = np.concatenate(branches)
    assert np.allclose(points[:, 0], 3) and points[:, 1].min() < -2 and points[:, 1].max() > 2


def pieces(line):
    gaps = np.flatnonzero(np.isnan(line[:, 0]))
    return [part[np.isfinite(part[:, 0])] for part in np.split(line, gaps)]


def test_closed_nullclines_close_and_near_ones_do_not_join():
    rings = "((x - 1)^2 + y^2 - 0.5)*((x + 1)^2 + y^2 - 0.5)"
    model = make({"x": rings, "y": "(x - 0.01)*(y - 0.02) - 0.0001"}, signed=True)
    loops, branches = map(pieces, nullclines(model, ((-2, 2), (-2, 2))))
    assert len(loops) == len(branches) == 2
    for loop in loops:
        assert (loop[0] == loop[-1]).all()
        length = np.hypot(*np.diff(loop, axis=0).T).sum()
        assert length == pytest.approx(2 * np.pi * 0.5**0.5, rel=1e-3)
    # The two branches of the hyperbola pass through one cell.
    assert sorted(np.sign(part[:, 0] - 0.01).mean() for part in branches) == [-1, 1]
