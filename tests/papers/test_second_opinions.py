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


def test_dubey_eigenvalues_in_the_plane_have_opposite_signs():
    for predators in (0, 30):
        plane = jacobian(generalist(1.5), {x: 0, y: 0, z: predators})[:2, :2]
        assert np.linalg.det(plane) < 0


def test_dubey_lemma_2_needs_the_condition_of_lemma_1():
    moving = 2.5 * x - 1.5 * y
    rates = [4 * x * (1 - x / 40) - moving - 0.1 * x * z, 3.5 * y * (1 - y / 50) + moving]
    total = sum(rest([*rates, 3 * z * (1 - z / 30) + 3 * x * z], (4, 33, 140)).values())
    bound = 40 / 16 * 5**2 + 50 / 14 * 4.5**2 + 30 / 12 * 4**2
    assert [float(total), bound] == pytest.approx([178.6, 174.8], abs=0.05)


def test_murthy_eigenvector_has_a_minus():
    at = rest([rate.subs(z, 0) for rate in escape()[:2]], (197, 105)) | {z: 0}
    matrix, prey = jacobian(escape(), at), float(at[x])
    ratio = np.linalg.solve(matrix[:2, :2], -matrix[:2, 2])[0]
    product, determinant = matrix[0, 2] * matrix[1, 1], np.linalg.det(matrix[:2, :2])
    assert ratio == pytest.approx((0.9 * prey - product) / determinant)


def test_murthy_derivatives():
    a, b, c, e = sp.symbols("a b c e")
    size = b + x + c * z
    eaten = a * x * z / size
    assert sp.simplify(-eaten.diff(z, 2) - 2 * a * c * x * (b + x) / size**3) == 0
    assert sp.simplify(e * eaten.diff(z, 3) - 6 * a * c**2 * e * x * (b + x) / size**4) == 0


def test_murthy_has_three_states_of_coexistence_and_a_fold_that_meets_theorem_7():
    capacity = sp.Symbol("L")
    q, moving = 5 * x * z / (10 + x + 2 * z), (R("0.06") + z) * x - 40 * y
    rates = [R("0.3") * x * (1 - x / 2) - moving - q, 10 * y * (1 - y / capacity) + moving]
    rates.append(R("0.4") * q / z - R(1, 4))
    found = sp.solve([sp.numer(sp.together(f.subs(capacity, R("1.9")))) for f in rates[2:]], z)
    first, second = (sp.cancel(f.subs(capacity, R("1.9")).subs(found)) for f in rates[:2])
    roots = sp.real_roots(sp.numer(sp.together(second.subs(y, sp.solve(first, y)[0]))))
    assert sum(bool(found[z].subs(x, root).n() > 0) for root in roots) == 3
    singular = sp.Matrix(rates).jacobian((x, y, z)).det()
    u, v, w, top = sp.nsolve([*rates, singular], (x, y, z, capacity), (2.35, 0.25, 3.24, 1.865))
    size = 10 + u + 2 * w
    n1, n2 = 10.12 + 4 * w, 0.6 * size * (2 * u - 2) + 10 * (10 + 2 * w)
    assert u > 1 and top > 2 * v and 20 * size * n1 > 30 * n2
    assert float(top) == pytest.approx(20 * v * (n2 + 2 * size * n1) / (20 * size * n1 - 30 * n2))
