"""Why an equilibrium is stable or not: its eigenvalues, and its trace and determinant."""

import numpy as np

from ..numerics.equilibria.stability import Equilibrium
from ..numerics.solvers.kinds import SystemKind
from ..wording.narration import spectrum_name
from .marks import Axis, Chart, Line, Mark, Words, columns, points


def _unit_circle(each: Equilibrium) -> Chart:
    values, turn = each.eigenvalues, np.exp(1j * np.linspace(0, 2 * np.pi, 121))
    reach = 1.25 * max(float(np.abs(values).max()), 1.0)
    drawn: list[Mark] = [
        Line([turn.real, turn.imag], "muted", 1.5),
        Words(columns([[0, 0.4], [1.05 * reach, 0.85 * reach]]), ["shrinks", "grows"]),
        points(np.column_stack([values.real, values.imag]), "diamond", "accent"),
    ]
    axes = [Axis("real part", (-1.5 * reach, 1.5 * reach)), Axis("imaginary part", (-reach, reach))]
    return Chart("Multipliers and the unit circle", axes, drawn)


def eigenvalue_plane(each: Equilibrium) -> Chart:
    if each._of is SystemKind.MAP:
        return _unit_circle(each)
    values = each.eigenvalues
    across, up = (1.4 * float(np.abs(part).max()) for part in (values.real, values.imag))
    across, up = across or up or 1.0, up or across or 1.0
    drawn: list[Mark] = [
        Line(columns([[0.0, -up], [0.0, up]]), "muted", 1.5),
        Words(columns([[-across / 2, 0.85 * up], [across / 2, 0.85 * up]]), ["shrinks", "grows"]),
        points(np.column_stack([values.real, values.imag]), "diamond", "accent"),
    ]
    axes = [Axis("real part", (-across, across)), Axis("imaginary part", (-up, up))]
    return Chart(spectrum_name(each).capitalize(), axes, drawn)


def trace_plane(trace: float, determinant: float) -> Chart:
    wide = 1.4 * max(abs(trace), 2 * abs(determinant) ** 0.5) or 1.0
    tall, traces = wide**2 / 4, np.linspace(-wide, wide, 80)
    places = np.array([[-0.4, 0.85], [0.4, 0.85], [-0.76, 0.1], [0.76, 0.1], [0.5, -0.3]])
    regions = ["stable focus", "unstable focus", "stable node", "unstable node", "saddle"]
    drawn: list[Mark] = [
        Line([traces, traces**2 / 4], "muted", 1.5),
        Line(columns([[-wide, 0.0], [wide, 0.0], [0.0, 0.0], [0.0, tall]]), "muted", 1.5),
        Words(columns(places * [wide, tall]), regions),
        points([[trace, determinant]], "diamond", "accent"),
    ]
    axes = [Axis("trace", (-wide, wide)), Axis("determinant", (-0.6 * tall, tall))]
    return Chart("Trace and determinant", axes, drawn)
