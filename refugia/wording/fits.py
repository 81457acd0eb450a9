"""Say how far a model is from counts."""

import numpy as np

from ..model import Array
from ..numerics.fitting.misfit import Errors
from .words import figure


def misfit_in_words(residuals: Array | None, errors: Errors) -> str:
    if residuals is None:
        return "The orbit stops before the last count, so there is no error figure."
    counted = residuals[~np.isnan(residuals)]
    if not np.isfinite(counted).all():
        return "A count of 0 has no logarithm. Choose normal errors."
    what = "Sum of squares" if errors == "normal" else "Sum of squared log residuals"
    return (
        f"{what}: {figure(float(np.square(counted).sum()), 6)}, over {len(counted):,} counts drawn."
    )
