"""The roots of a polynomial in one variable, in bounded steps.

FLINT's own routine can take minutes when roots are very close or of very unequal sizes.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from flint import acb, acb_poly, arb, fmpq, fmpq_poly, fmpz_poly

from ...equations.arithmetic import PRECISION, Ball, precise
from ...equations.rational import TOO_LARGE, OutOfReachError, Polynomial
from .effort import Effort

Fraction = Any  # flint.fmpq

_HIGHEST_DEGREE = 100
_MOST_BITS_IN_ALL = 600_000
_NARROW_BITS = 100  # coefficients whose sizes differ by less are left to FLINT
_MOST_SWEEPS = 80
_SHIFT = fmpz_poly([1, 1])


def _bits(value: Fraction) -> int:
    return int(value.p.bit_length() + value.q.bit_length())


def _sign_changes(coefficients: Sequence[Any]) -> int:
    signs = [c > 0 for c in coefficients if c]
    return sum(a != b for a, b in itertools.pairwise(signs))


def _root_bound(lengths: Sequence[int]) -> int:
    """Fujiwara's bound as a power of two, from the coefficients' lengths, the leading one first."""
    return 2 + max((length - lengths[0] + 1) // k for k, length in enumerate(lengths) if k * length)


def _isolate(polynomial: Polynomial, effort: Effort) -> Iterator[tuple[Fraction, Fraction]]:
    """An interval around each positive root, by Descartes' rule of signs and bisection."""
    coefficients, degree = polynomial.coeffs(), polynomial.degree()
    if not (in_all := _sign_changes(coefficients)):
        return
    lengths = [c.bit_length() for c in coefficients]
    waiting = [(fmpq(2) ** -_root_bound(lengths), fmpq(2) ** _root_bound(lengths[::-1]))]
    while waiting:
        low, high = waiting.pop()
        bits = max(lengths) + degree * (_bits(low) + _bits(high))
        if degree * bits > 20 * _MOST_BITS_IN_ALL:
            raise OutOfReachError(TOO_LARGE)
        effort.multiply(3 * degree, bits)
        effort.spend(20 + degree**2 * bits / 20_000)
        if in_all == 1:
            count = int((polynomial(low) > 0) != (polynomial(high) > 0))
        else:
            stretched = polynomial(fmpq_poly([low, high - low])).numer()
            count = _sign_changes(fmpz_poly(stretched.coeffs()[::-1])(_SHIFT).coeffs())
        if not count:
            continue
        if high > 2 * low:  # both are powers of two: halve the range of the exponent
            exponents = (end.p.bit_length() - end.q.bit_length() for end in (low, high))
            middle = fmpq(2) ** (sum(exponents) // 2)
        elif count == 1:
            yield low, high
            continue
        else:
            middle = (low + high) / 2
        waiting += [(middle, high), (low, middle)]


def _refine(polynomial: Polynomial, low: Fraction, high: Fraction, effort: Effort) -> Ball:
    """Abbott's quadratic interval refinement: the secant picks one of ever more equal parts."""
    at_low, at_high, parts = polynomial(low), polynomial(high), 4
    degree, bits = polynomial.degree(), polynomial.height_bits()
    while (width := high - low) * 2**PRECISION > low:
        effort.multiply(2 * degree + 20, bits + degree * _bits(low))
        step = width / parts
        left = low + step * (at_low / (at_low - at_high) * parts).floor()
        at_left, at_right = polynomial(left), polynomial(left + step)
        if (at_left > 0) != (at_low > 0):
            high, at_high, parts = left, at_left, max(2, int(parts**0.5))
        elif (at_right > 0) == (at_low > 0):
            low, at_low, parts = left + step, at_right, max(2, int(parts**0.5))
        else:
            low, high, at_low, at_high = left, left + step, at_left, at_right
            parts = min(parts**2, 2**64)
    with precise():
        return arb(low).union(arb(high))


def _positive_roots(polynomial: Polynomial, effort: Effort) -> list[Ball]:
    """For a polynomial with no rational or repeated root."""
    return [_refine(polynomial, *ends, effort) for ends in _isolate(polynomial, effort)]


def _well_separated(polynomial: Polynomial) -> bool:
    """By Mahler's bound: close or very unequal roots make the discriminant short."""
    degree, bits = polynomial.degree(), polynomial.height_bits()
    if degree > 12 or degree * bits > 12_000:
        return False
    return bool((2 * degree - 2) * bits - polynomial.discriminant().bit_length() < 500)


def _irrational_roots(polynomial: Polynomial, signed: bool, effort: Effort) -> list[Ball]:
    if _well_separated(polynomial):
        effort.spend(30 * polynomial.degree() ** 2)
        with precise():
            return [root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero()]
    mirrored = _positive_roots(polynomial(fmpz_poly([0, -1])), effort) if signed else []
    return _positive_roots(polynomial, effort) + [root.neg(exact=True) for root in mirrored]


def real_roots(polynomial: Polynomial, signed: bool, effort: Effort) -> list[Ball]:
    """Each real root, or each that is not negative, enclosed with proof."""
    degree, bits = polynomial.degree(), polynomial.height_bits()
    if degree > _HIGHEST_DEGREE or degree * bits > _MOST_BITS_IN_ALL:
        raise OutOfReachError(TOO_LARGE)
    effort.multiply(degree**2, bits)
    real = []
    for factor, _ in polynomial.factor()[1] if degree > 1 else [(polynomial, 1)]:
        if factor.degree() > 2:
            real += _irrational_roots(factor, signed, effort)
            continue
        c, b, a = factor[0], factor[1], factor[2]
        with precise():
            if not a:
                real.append(arb(fmpq(-c, b)))
            elif b * b > 4 * a * c:
                larger = -(b + (1 if b >= 0 else -1) * arb(b * b - 4 * a * c).sqrt()) / 2
                real += [larger / a, c / larger]
    return [root for root in real if signed or not root < 0]


def _starts(sizes: dict[int, int]) -> Iterator[Any]:
    """Points on circles, whose radii are the slopes of the Newton polygon."""
    corner, last = min(sizes), max(sizes)
    while corner < last:
        slope, following = max(
            (fmpq(size - sizes[corner], k - corner), k) for k, size in sizes.items() if k > corner
        )
        for k in range(corner, following):
            angle = 0.7 + corner + 6.283 * k / (following - corner)
            yield (acb(0, angle).exp() * arb((1, -slope.floor()))).mid()
        corner = following


def _aberth(polynomial: Any, roots: list[Any]) -> list[Any]:
    derivative, moving = polynomial.derivative(), list(range(len(roots)))
    for _ in range(_MOST_SWEEPS):
        for i in moving.copy():
            root, value = roots[i], polynomial(roots[i])
            repulsion = sum(1 / (root - other) for other in roots if other is not root)
            step = (value.mid() / (derivative(root) - value.mid() * repulsion).mid()).mid()
            if not step.is_finite():
                moving.remove(i)
                continue
            roots[i] = (root - step).mid()
            # The real part decides stability, and may be far smaller than the root.
            settled = abs(step) < 1e-20 * abs(root) and abs(step.real) <= 1e-20 * abs(root.real)
            if settled or (value.contains(0) and abs(step) < 1e-3 * abs(root.real)):
                moving.remove(i)
    return roots


def complex_roots(coefficients: Sequence[Ball]) -> list[complex]:
    """Every root, with repeats, for the balls' midpoints from the constant term up."""
    parts = [c.mid().man_exp() for c in coefficients]
    sizes = {k: int(m.bit_length() + e) for k, (m, e) in enumerate(parts) if m}
    with precise():
        if max(map(abs, sizes.values())) <= _NARROW_BITS:
            roots = fmpq_poly([fmpq(m) * fmpq(2) ** e for m, e in parts]).complex_roots()
            return [complex(root) for root, count in roots for _ in range(count)]
        zeros = min(sizes)
        polynomial = acb_poly([c.mid() for c in coefficients[zeros:]])
        return [0j] * zeros + [*map(complex, _aberth(polynomial, list(_starts(sizes))))]
