"""Overflow is an ordinary event in a search, so NumPy's warnings are kept from users."""

import numpy as np
import pytest

import refugia
from refugia.numerics.pacing import paced_by
from support import make

CALLS = {
    "simulate": lambda model: refugia.simulate(model).figure(),
    "equilibria": lambda model: refugia.equilibria(model).figure(),
    "cycles": refugia.cycles,
    "long_run": refugia.long_run,
    "exponent": refugia.lyapunov_exponent,
    "portrait": refugia.portrait,
    "bifurcations": lambda model: refugia.bifurcations(model, "a", (0, 2)).figure(),
    "basins": lambda model: refugia.basins(model, {"x": (0, 2), "y": (0, 2)}, size=4).figure(),
    "map": lambda model: refugia.outcome_map(model, {"a": (0, 2), "b": (0, 2)}, size=4).figure(),
}


@pytest.mark.parametrize("call", CALLS)
def test_no_call_heeds_or_changes_the_users_floating_point_settings(call):
    crashing, seen = make({"x": "100*x*(a - y)", "y": "y*(x - b)/100"}, a=1.0, b=1.0), set()
    with np.errstate(all="raise"), paced_by(lambda: seen.update(np.geterr().values())):
        CALLS[call](crashing)
        assert seen <= {"ignore"} and np.geterr()["over"] == "raise"
