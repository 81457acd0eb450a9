"""The kinds of system, and the one table of the analyses that each kind has.

A new kind needs a member here, a test in `system_kind`, a row in `_LACKS`, and a solver.
"""

from enum import StrEnum

from ...model import Model
from .flow import is_forced


class SystemKind(StrEnum):
    FLOW = "flow"
    FORCED_FLOW = "forced flow"


class Analysis(StrEnum):
    """Those that some kind lacks. Every kind has runs, fates, exponents, pictures and fits."""

    EQUILIBRIA = "equilibria"
    CYCLES = "cycles"
    DIAGRAM = "bifurcation diagram"
    CURVES = "bifurcation curves"
    FORMULAS = "formulas"
    FIELD = "direction field"  # with nullclines, separatrices and the phase line
    RESTART = "restart"  # carrying an orbit on from its last state alone


# For each kind: None where it has the analysis, and otherwise the reason.
_LACKS: dict[SystemKind, dict[Analysis, str | None]] = {
    SystemKind.FLOW: dict.fromkeys(Analysis),
    SystemKind.FORCED_FLOW: {
        Analysis.EQUILIBRIA: "The rates change with time, so there are no equilibria to list.",
        Analysis.CYCLES: None,  # if the forcing repeats
        Analysis.DIAGRAM: None,
        Analysis.CURVES: "The rates change with time, so there are no curves of thresholds.",
        Analysis.FORMULAS: "The rates change with time, so there are no formulas for equilibria.",
        Analysis.FIELD: "The rates change with time, so no one set of arrows holds.",
        Analysis.RESTART: "The rates themselves change with time.",
    },
}


def system_kind(model: Model) -> SystemKind:
    """At these parameters: forcing whose strength is 0 leaves a plain flow."""
    return SystemKind.FORCED_FLOW if is_forced(model) else SystemKind.FLOW


def why_not(model: Model, analysis: Analysis) -> str | None:
    """The reason that this kind of model lacks the analysis, or None if it has it."""
    return _LACKS[system_kind(model)][analysis]


def has(model: Model, analysis: Analysis) -> bool:
    return why_not(model, analysis) is None
