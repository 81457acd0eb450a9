"""Predator-prey models: trajectories, equilibria and their stability, with nothing to tune."""

from .catalogue import load
from .errors import RefugiaError
from .model import Model
from .numerics.equilibria import equilibria
from .numerics.trajectories import simulate

__all__ = ["Model", "RefugiaError", "equilibria", "load", "simulate"]
