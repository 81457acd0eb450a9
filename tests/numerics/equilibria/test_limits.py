"""Extreme values and large equations get an answer, or a search that says so."""

import random
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import acb, acb_poly, arb, fmpz_mpoly_ctx, fmpz_poly

import refugia
from refugia.equations.arithmetic import _lock, precise
from refugia.equations.parser import parse
from refugia.numerics.bifurcation import normal_forms
from refugia.numerics.equilibria.effort import Effort
from refugia.numerics.equilibria.groebner import reduced_basis
from refugia.numerics.equilibria.polynomial_roots import complex_roots, real_roots
from refugia.numerics.pacing import paced_by
from support import ROOT, make

# These once ended the process or never returned, so they get a process of their own.
HUGE = """
import sys
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
import random, refugia
from refugia.numerics.equilibria.stability import classify
from support import make

found = refugia.equilibria(make({"x": "x*(1 - x) - x*y*m^(2^k)", "y": "y*(x - 2)"}, m=0.5, k=1e12))
assert found.message.startswith("Searched") and not found.complete, found.message
assert [each.vector.round(12).tolist() for each in found] == [[0, 0], [1, 0]]

found = classify(make({"x": "exp(-k)*y - x", "y": "x"}, k=1e12), [0.0, 0.0])
assert found.eigenvalues.tolist() == [-1, 0]

for rate in ("x^24 - 2*(1e30*x - 1)^2", "(((m^100)^100)^100)^100 - x", "1 - x*m^(m^(-1e2/m))"):
    assert not refugia.equilibria(make({"x": rate}, m=0.3)).complete, rate

generator = random.Random(0)
for name in ("bazykin", "combined-harvest", "reserve-specialist", "reserve-escape"):
    model = refugia.load(name)
    for _ in range(5):
        names = generator.sample(list(model.parameters), 3)
        values = {n: generator.uniform(1, 9) * 10.0 ** generator.randint(-300, -1) for n in names}
        assert refugia.equilibria(model.with_parameters(**values)).message
"""


def test_huge_numbers_are_answered_within_a_gigabyte():
    script = f"import sys; sys.path[:0] = {[str(ROOT), str(ROOT / 'tests')]!r}\n"
    script += "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1'" + HUGE
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=300, check=False
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("text", ["9^9^9", "1e999999999", "(9^99)^99", "2^exp(exp(exp(9)))"])
def test_huge_constants_are_refused(text):
    with pytest.raises(refugia.RefugiaError, match=r"too large|out of range|not a finite"):
        parse(text)


def test_a_constant_that_underflows_is_not_taken_for_zero():
    found = refugia.equilibria(make({"x": "1 - x*exp(-k)"}, k=1000.0))
    assert not found.complete and "beyond the range" in found.message


def test_a_rate_that_is_all_rounding_error_has_no_root():
    assert not refugia.equilibria(make({"x": "sin(exp(k)) - x"}, k=1e9))


def test_an_equilibrium_too_small_to_write_is_counted_but_not_listed():
    found = refugia.equilibria(make({"x": "x*(m*m - x)*(x - 1)"}, m=1e-200))
    assert [each.state["x"] for each in found] == [0, 1]
    assert not found.complete and "Not listed: 1 beyond" in found.message


def test_a_line_of_equilibria_with_a_huge_slope_is_searched():
    rate = "(k^20*y - 1)"
    assert not refugia.equilibria(make({"x": f"x*{rate}", "y": f"y*{rate}"}, k=1e30)).complete


def test_very_unequal_roots_are_still_proved():
    found = refugia.equilibria(make({"x": "m*x^3 - x^2 + x - m/3"}, m=1e-280))
    assert found.complete
    assert [each.state["x"] for each in found] == pytest.approx([1e-280 / 3, 1, 1e280], 1e-14, 0)


def test_other_threads_can_compute_while_exact_algebra_gives_way():
    held = []
    model = make({"x": "(x - 1)^8 - m*y", "y": "(y - 2)^8 - m*x"}, m=1e-200)
    with paced_by(lambda: held.append(_lock._is_owned())):
        assert not refugia.equilibria(model).complete
    assert len(held) > 5 and not any(held)


@pytest.mark.parametrize("seed", range(12))
def test_real_roots_are_enclosed(seed):
    generator = random.Random(seed)
    roots = {
        generator.choice([-1, 1]) * generator.randint(1, 99) * Fraction(2) ** exponent
        for exponent in generator.sample(range(-400, 400, 20), 4)
    }
    roots.add(max(roots) * (1 + Fraction(1, 10**20)))
    polynomial = fmpz_poly([3, 1, 1])
    for root in roots:
        polynomial *= fmpz_poly([-root.numerator, root.denominator])
    # The nudge leaves no rational root, and moves none by a part in 1e60.
    found = real_roots(polynomial * 2**3000 + 1, True, Effort())
    assert len(found) == len(roots)
    with precise():
        for ours, theirs in zip(sorted(found, key=arb.mid), sorted(roots), strict=True):
            assert ours.overlaps(arb(theirs.numerator) / theirs.denominator * arb(1, 1e-60))
            assert ours.rel_accuracy_bits() > 150


@pytest.mark.parametrize("seed", range(12))
def test_eigenvalues_of_very_unequal_sizes(seed):
    generator = random.Random(seed)
    sizes = [10.0**k for k in generator.sample(range(-200, 200), 4)]
    pair = complex(generator.choice([-1e-20, 1e-20, -1]) * sizes[0], sizes[0])
    roots = [pair, pair.conjugate(), -sizes[1], -sizes[1], sizes[2], -sizes[3]]
    with precise():
        coefficients = [c.real for c in acb_poly.from_roots([*map(acb, roots)]).coeffs()]
    found, roots = np.sort(complex_roots(coefficients)), np.sort(roots)
    np.testing.assert_allclose(found.real, roots.real, rtol=1e-12)
    np.testing.assert_allclose(abs(found), abs(roots), rtol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_stepwise_basis_equals_sympys(seed):
    generator, symbols = random.Random(seed), sympy.symbols("x y z spare")
    ring = fmpz_mpoly_ctx.get(("v", 4), "degrevlex")
    monomials = [(a, b, c, 0) for a in range(3) for b in range(3) for c in range(2)]
    terms = [
        {m: generator.choice([-3, -1, 2, 5]) for m in [*generator.sample(monomials, 3), top]}
        for top in ((3, 0, 0, 0), (0, 3, 0, 0), (0, 0, 2, 0))
    ]
    ours = reduced_basis([*map(ring.from_dict, terms)], ring, Effort())
    theirs = sympy.groebner([sympy.Poly(t, *symbols) for t in terms], *symbols, order="grevlex")
    written = [{tuple(map(int, m)): int(c) for m, c in p.terms()} for p in ours]
    assert {sympy.Poly(t, *symbols).monic() for t in written} == {p.monic() for p in theirs.polys}


def test_a_costly_model_has_its_hopf_point_named_without_compiling(monkeypatch):
    monkeypatch.setattr(normal_forms, "_COSTLIEST_COMPILED", 0)
    monkeypatch.setattr(normal_forms, "_forms", None)
    rates = {"x": "m*x - 3*y - x*(x^2 + y^2)", "y": "3*x + m*y - y*(x^2 + y^2)"}
    diagram = refugia.bifurcations(make(rates, signed=True, m=0.5), "m", (-1, 1), cycles=False)
    (hopf,) = diagram.points
    assert hopf.criticality == "supercritical"
    assert hopf.lyapunov_coefficient == pytest.approx(-2 / 3)
