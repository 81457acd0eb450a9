"""How fast each missing species would grow, if a few arrived at an equilibrium."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...model import Model
from .finding import shared_equilibria
from .stability import Equilibrium, leading_growth


@dataclass(frozen=True, eq=False)
class Invasion:
    number: int  # the equilibrium's place in the list, from 1
    equilibrium: Equilibrium
    invaders: tuple[str, ...]  # more than one where they feed each other, as by migration
    rate: float  # NaN where the rates have no derivative


def invasions(model: Model) -> list[Invasion]:
    found = []
    for number, each in enumerate(shared_equilibria(model), 1):
        missing = np.flatnonzero((each.vector == 0) & ~np.array(model.system.signed))
        steady = each.jacobian - model.system.discrete * np.eye(len(each.state))
        block = steady[np.ix_(missing, missing)]
        if not len(missing):
            continue
        _, groups = connected_components(block != 0, connection="strong")
        for group in dict.fromkeys(groups.tolist()):
            free = np.isin(np.arange(len(steady)), missing[groups == group])
            rate = leading_growth(model, each.vector, steady, free)
            names = tuple(model.variables[i] for i in missing[groups == group])
            found.append(Invasion(number, each, names, float(rate)))
    return found
