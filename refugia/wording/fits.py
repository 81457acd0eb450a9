"""Say how far a model is from counts, and what a fit leaves open."""

from collections.abc import Sequence

import numpy as np

from ..model import Array, Model
from ..numerics.fitting.misfit import Errors
from .words import figure, listed


def misfit_in_words(residuals: Array | None, errors: Errors) -> str:
    if residuals is None:
        return "The orbit stops before the last count, so there is no error figure."
    counted = residuals[~np.isnan(residuals)]
    if not np.isfinite(counted).all():
        return "A count of 0 or less has no logarithm. Choose normal errors."
    what = "Sum of squares" if errors == "normal" else "Sum of squared log residuals"
    return (
        f"{what}: {figure(float(np.square(counted).sum()), 6)}, over {len(counted):,} counts drawn."
    )


def fit_warnings(model: Model, vague: Sequence[str], tied: Sequence[tuple[str, str]]) -> list[str]:
    """For the unknowns that the counts leave loose, and the pairs that move together."""

    def symbol(name: str) -> str:
        return model.symbol(name) + "(0)" * (name in model.variables)

    warnings = []
    if names := list(map(symbol, vague)):
        what = f"tell {listed(names)} apart" if len(names) > 1 else f"pin {names[0]} down"
        warnings.append(
            f"The counts can't {what}: very different values fit as well. Fit fewer, or count more."
        )
    if tied:
        pairs = "; ".join(f"{symbol(one)} and {symbol(other)}" for one, other in tied[:5])
        warnings.append(f"The counts can hardly tell these apart (correlation over 0.99): {pairs}.")
    return warnings
