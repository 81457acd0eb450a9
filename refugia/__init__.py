"""Predator-prey models: trajectories, equilibria, cycles and thresholds, with nothing to tune."""

from . import _clone  # noqa: F401
from .catalogue import load, save
from .counts.fit import fit
from .errors import RefugiaError
from .model import Model
from .numerics.basins import basins
from .numerics.bifurcations import bifurcations
from .numerics.chaos import lyapunov_exponent
from .numerics.cycles import cycles
from .numerics.equilibria import equilibria
from .numerics.outcome_map import outcome_map
from .numerics.trajectories import simulate
from .papers.claims import check

__all__ = [
    "Model",
    "RefugiaError",
    "basins",
    "bifurcations",
    "check",
    "cycles",
    "equilibria",
    "fit",
    "load",
    "lyapunov_exponent",
    "outcome_map",
    "save",
    "simulate",
]
