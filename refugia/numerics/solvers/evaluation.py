"""The values of compiled expressions at many states."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...equations.expression import Expr
from ...equations.native import NativeFunction
from ...model import Array, Model
from ..kernels.evaluation import evaluate_rows


def evaluate(function: NativeFunction, states: ArrayLike, p: Array, t: ArrayLike = 0.0) -> Array:
    """One row of outputs for each row of `states`; a single state gives a single row."""
    rows = np.array(states, dtype=np.float64, order="C", ndmin=2)
    times = np.array(t, dtype=np.float64, ndmin=1)
    out = evaluate_rows(function.address, function.size, times, rows, p)
    return out[0] if np.ndim(states) == 1 else out


def rates_at(model: Model, states: ArrayLike, t: ArrayLike = 0.0) -> Array:
    return evaluate(model.system.native_rates, states, model.vector, t)


def values_at(model: Model, exprs: Sequence[Expr], states: ArrayLike, t: ArrayLike = 0.0) -> Array:
    return evaluate(model.system.compile(exprs), states, model.vector, t)
