"""The kinds of system, and the one table of the analyses that each kind has.

A new kind needs a member here, a test in `system_kind`, a row in `_LACKS`, and a solver.
"""

from enum import StrEnum

from ...model import Model
from .flow import is_forced
from .history import lag_lengths


class SystemKind(StrEnum):
    FLOW = "flow"
    FORCED_FLOW = "forced flow"
    MAP = "map"
    FORCED_MAP = "forced map"
    DELAY = "delay"
    FORCED_DELAY = "forced delay"


class Analysis(StrEnum):
    """Those that some kind lacks. Every kind has runs, fates, exponents, pictures and fits."""

    EQUILIBRIA = "equilibria"
    CYCLES = "cycles"
    DIAGRAM = "bifurcation diagram"
    CURVES = "bifurcation curves"
    FORMULAS = "formulas"
    FIELD = "direction field"  # with nullclines, separatrices and the phase line
    RESTART = "restart"  # carrying an orbit on from its last state alone, for any length of time
    CHANCE = "chance"


_OF_FORCING = {
    Analysis.EQUILIBRIA: "The rates change with time, so there are no equilibria to list.",
    Analysis.CURVES: "The rates change with time, so there are no curves of thresholds.",
    Analysis.FORMULAS: "The rates change with time, so there are no formulas for equilibria.",
    Analysis.FIELD: "The rates change with time, so no one set of arrows holds.",
    Analysis.RESTART: "The rates themselves change with time.",
}
_OF_MAPS = {
    Analysis.CURVES: "Curves of thresholds are not followed for a map. Its diagrams locate them.",
    Analysis.FORMULAS: "Formulas are worked out for rates of change, and this is a map.",
    Analysis.FIELD: "A map jumps from one state to the next, so no arrows trace its path.",
    Analysis.RESTART: "A map moves in whole steps.",
    Analysis.CHANCE: "Chance needs rates of birth and death, and a map gives only the next values.",
}
_OF_DELAYS = {
    Analysis.CURVES: "Curves of thresholds are not followed with a delay. Diagrams locate them.",
    Analysis.FORMULAS: "With a delay, no formula in the parameters decides stability.",
    Analysis.FIELD: "With a delay, the way on depends on the past too, so no arrows are drawn.",
    Analysis.RESTART: "With a delay, the way on depends on the past too.",
    Analysis.CHANCE: "Chance needs events that depend on the present alone. Set the delay to 0.",
}
_ONLY_SAMPLED = "The rates change with time, so there are no branches to follow."
_OF_BOTH = {Analysis.CYCLES: _ONLY_SAMPLED, Analysis.DIAGRAM: _ONLY_SAMPLED}
_ALL: dict[Analysis, str | None] = dict.fromkeys(Analysis)

# For each kind: None where it has the analysis, and otherwise the reason.
_LACKS: dict[SystemKind, dict[Analysis, str | None]] = {
    SystemKind.FLOW: _ALL,
    SystemKind.FORCED_FLOW: _ALL | _OF_FORCING,
    SystemKind.MAP: _ALL | _OF_MAPS,
    SystemKind.FORCED_MAP: _ALL | _OF_MAPS | _OF_FORCING | _OF_BOTH,
    SystemKind.DELAY: _ALL | _OF_DELAYS,
    SystemKind.FORCED_DELAY: _ALL | _OF_DELAYS | _OF_FORCING | _OF_BOTH,
}
FLOWS = SystemKind.FLOW, SystemKind.FORCED_FLOW


def system_kind(model: Model) -> SystemKind:
    """At these parameters: forcing of strength 0, or delays of 0, leave a plain flow."""
    system, forced = model.system, is_forced(model)
    if system.discrete:
        return SystemKind.FORCED_MAP if forced else SystemKind.MAP
    if system.lags and lag_lengths(system, model.vector).any():
        return SystemKind.FORCED_DELAY if forced else SystemKind.DELAY
    return SystemKind.FORCED_FLOW if forced else SystemKind.FLOW


def why_not(model: Model, analysis: Analysis) -> str | None:
    """The reason that this kind of model lacks the analysis, or None if it has it."""
    if analysis is Analysis.FORMULAS and model.system.lags:  # they would be for any parameters
        return _OF_DELAYS[analysis]
    return _LACKS[system_kind(model)][analysis]


def has(model: Model, analysis: Analysis) -> bool:
    return why_not(model, analysis) is None
