"""Each difference that Refugia reports is confirmed here with SymPy, from equations typed anew."""

import numpy as np
import pytest
import sympy as sp

x, y, z = sp.symbols("x y z")
R = sp.Rational


def rest(rates, guess):
    names = (x, y, z)[: len(rates)]
    return dict(zip(names, sp.nsolve(rates, names, guess, prec=30), strict=True))


def jacobian(rates, at):
    return np.array(sp.Matrix(rates).jacobian((x, y, z)[: len(rates)]).subs(at), dtype=float)


def holling(a=9, beta=0.6, delta=0.9, gamma=0.1, h1=0):
    eaten = x * y / (a + x)
    return [R("1.8") * x * (1 - x / 10) - beta * eaten - h1, -gamma * y + delta * eaten]


def test_jha_jacobians():
    first = [1.8 * x * (1 - x / 20) - 0.03 * x * y, -0.3 * y + 0.05 * x * y]
    assert jacobian(first, {x: 6, y: 42})[0, 0] == pytest.approx(1.8 * -6 / 20)
    at = rest(holling(), (1, 27))
    printed = float((9 * 0.9 * y / (9 + x)).subs(at))
    assert jacobian(holling(), at)[1, 0] == pytest.approx(printed / (9 + float(at[x])))


@pytest.mark.parametrize(("a", "value"), [(9, 8.354418), (8, 8)])
def test_jha_threshold_formula(a, value):
    at = rest(holling(a), (1, 25))
    assert float((sp.sqrt(6 * y / 1.8) - x).subs(at)) == pytest.approx(value)


def test_jha_predator_free_state_with_a_quota():
    rates = holling(10, R("0.5"), R("0.6"), R("0.4"), R("0.1"))
    at = rest(rates, (10, 0))
    assert float(at[x]) == pytest.approx((10 + (18**2 - 7.2) ** 0.5 / 1.8) / 2)
    assert np.linalg.eigvals(jacobian(rates, at)).max() < 0


def refuge(m):
    b, c, d, e = 1.98, 0.158333, 0.00947368, 0.937895
    q = (1 - m) * x * y / (1 + b * (1 - m) * x + c * y)
    return [x * (1 - x) - q, -d * y + e * q], (b, c, d, e)


def test_tripathi_inequalities_are_reversed():
    rates, (b, c, d, e) = refuge(0.995)
    assert 1 - d / (e - b * d) < 0.995
    assert np.linalg.eigvals(jacobian(rates, {x: 1, y: 0})).max() < 0
    assert sp.solve(rates[0].subs(y, 0)) == [0, 1]
    rates, _ = refuge(0.55)
    at = rest(rates, (0.035, 3.3))
    assert at[y] > 0 and np.linalg.eigvals(jacobian(rates, at)).real.max() < 0
    assert 1 + e * c * (2 * at[x] - 1) / (e - b * d) > 0.55


def test_tripathi_figure_8():
    at = rest(refuge(0.48)[0], (0.03, 2.7))
    assert [float(99 * at[x]), float(9.5 / 0.6 * at[y])] == pytest.approx([2.8109, 43.242], 1e-4)


def generalist(sigma2):
    moving = 2.5 * x - sigma2 * y
    prey = [4 * x * (1 - x / 40) - moving - 2 * x * z, 3.5 * y * (1 - y / 50) + moving]
    return [*prey, 3 * z * (1 - z / 30) + x * z]


def test_dubey_cubic_needs_a_square_and_predators_can_win():
    star, p, q, k = float(rest(generalist(1.5), (0.6, 29, 36))[x]), 20.1, -58.5, 3.5 / 50 / 1.5**2
    lower = [-2 * k * p * q, k * q**2 - 2 / 1.5 * p, 2 / 1.5 * q - 2.5]
    assert (
        abs(np.polyval([k * p**2, *lower], star))
        < 1e-9
        < 1
        < abs(np.polyval([k * p, *lower], star))
    )
    assert np.linalg.eigvals(jacobian(generalist(5), {x: 0, y: 0, z: 30})).max() < 0


def escape():
    q, moving = x * z / 2 / (10 + x + z / 10), (R(1, 2) + z) * x - R("0.9") * y
    prey = [R(3, 2) * x * (1 - x / 200) - moving - q, R(3, 4) * y * (1 - y / 100) + moving]
    return [*prey, R(3, 4) * q - z / 10]


def test_murthy_predator_free_state():
    first, second = (rate.subs(z, 0) for rate in escape()[:2])
    roots = sp.real_roots(second.subs(y, sp.solve(first, y)[0]))
    assert len([root for root in roots if root > 0]) == 1
    a1, a2 = 1.5 / 200 / 0.9, -1 / 0.9
    assert (0.75 - 0.9) * a1 < a2**2 * 0.0075  # (5b) fails, and (5a) needs alpha > r1
    at = rest([first, second], (197, 105))
    assert float((1.5 * (1 - x / 200) + 0.9 * y / x).subs(at)) == pytest.approx(0.5)
    assert float((0.75 * (1 - y / 100) + 0.5 * x / y).subs(at)) == pytest.approx(0.9)


def test_murthy_quartic_needs_a_factor_two():
    star, k, b1, b2 = float(rest(escape(), (4, 104, 21))[x]), 0.0075, 27.5, 100
    b3, b4, b5 = (0.0075 + b1) / 0.9, (b1 / 7.5 - 1 - b2) / 0.9, b2 / 7.5 / 0.9
    lower = [
        k * (100 + 2 * b5) * b3 + b1 - k * b4**2 - 0.9 * b3,
        k * (100 + 2 * b5) * b4 + 0.5 - b2 - 0.9 * b4,
        b5 * (0.9 - k * (100 + b5)),
    ]
    printed, mended = (np.polyval([-k * b3**2, -n * k * b3 * b4, *lower], star) for n in (1, 2))
    assert abs(mended) < 1e-8 and abs(printed) > 1000
