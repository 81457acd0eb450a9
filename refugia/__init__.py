"""Predator-prey models: trajectories, equilibria, cycles and thresholds, with nothing to tune."""

from . import _clone  # noqa: F401
from .catalogue import load, save
from .counts.fit import fit
from .errors import RefugiaError
from .figures.portrait import portrait
from .formats.typed.reading import parse
from .model import Model
from .numerics.attractors.basins import basins
from .numerics.attractors.chaos import lyapunov_exponent
from .numerics.attractors.cycles import cycles
from .numerics.attractors.long_run import long_run
from .numerics.attractors.outcome_map import outcome_map
from .numerics.bifurcation.diagram import bifurcations
from .numerics.curves.atlas import bifurcation_curves
from .numerics.equilibria.finding import equilibria
from .numerics.solvers.chance import ensemble
from .numerics.solvers.trajectories import simulate
from .numerics.symbolic.formulas import formulas
from .papers.claims import check

__all__ = [
    "Model",
    "RefugiaError",
    "basins",
    "bifurcation_curves",
    "bifurcations",
    "check",
    "cycles",
    "ensemble",
    "equilibria",
    "fit",
    "formulas",
    "load",
    "long_run",
    "lyapunov_exponent",
    "outcome_map",
    "parse",
    "portrait",
    "save",
    "simulate",
]
