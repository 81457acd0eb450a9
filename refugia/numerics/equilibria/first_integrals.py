"""Recognise a conserved quantity in the plane, which turns a linear centre into a true one."""

from collections.abc import Sequence

from flint import arb, arb_mat, fmpq

from ...equations.arithmetic import Ball, evaluate, generic_points, precise
from ...equations.expression import TIME, decimal, is_smooth
from ...model import Array, Model


def _is_zero(value: Ball) -> bool:
    return bool(value.is_finite() and value.contains(0))


def has_first_integral(model: Model, state: Sequence[float] | Array) -> bool:
    """Whether the orbits near `state` separate, or have an integrating factor x^a y^b.

    Each is an identity between analytic functions, tested to 45 digits at generic points.
    """
    system = model.system
    if not is_smooth(system.rates):
        return False
    with precise():
        values = {k: arb(fmpq(*decimal(v).as_integer_ratio())) for k, v in model.parameters.items()}
        xs, ys = (
            [arb(centre + 0.1 * (centre or 1) * float(u["u"])) for u in points]
            for centre, points in zip(
                state, (generic_points("u", 6)[k::2] for k in (0, 1)), strict=True
            )
        )

        def field(x: Ball, y: Ball) -> list[Ball]:
            point = dict(zip(system.variables, (x, y), strict=True))
            f, g, fx, _, _, gy = evaluate(
                system.rates + system.jacobian, {**values, **point, TIME: arb(0)}
            )
            return [fx + gy, f / x, g / y]

        rows = [field(x, y) for x, y in zip(xs, ys, strict=True)]
        if all(_is_zero(row[0]) for row in rows):
            return True
        if all(state) and _is_zero(arb_mat(rows).det()):
            return True
        slopes = [[g / f for _, f, g in (field(x, y) for y in ys[:2])] for x in xs[:2]]
        return _is_zero(arb_mat(slopes).det())
