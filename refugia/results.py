"""The one place where results reach upward, for their pictures and their words.

Each import happens at the call, as with pandas's `.plot`, so the numerics depend on neither.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from .errors import quietly


def _above(module: str) -> Any:
    return import_module(f"{__package__}.{module}")


def _wording(module: str, function: str) -> Callable[..., Any]:
    return lambda *facts: getattr(_above(f"wording.{module}"), function)(*facts)


threshold_sentence: Callable[..., str] = _wording("thresholds", "threshold_sentence")
meeting_sentence: Callable[..., str] = _wording("meetings", "meeting_sentence")
tell: Callable[..., Any] = _wording("narration", "tell")
outcome_name: Callable[..., str] = _wording("outcomes", "outcome_name")
told_apart: Callable[..., str] = _wording("outcomes", "told_apart")
one_of: Callable[..., str] = _wording("outcomes", "one_of")
fit_warnings: Callable[..., list[str]] = _wording("fits", "fit_warnings")
chance_sentence: Callable[..., str] = _wording("chance", "chance_sentence")
chance_note: Callable[..., str] = _wording("chance", "chance_note")
formulas_message: Callable[..., str] = _wording("formulas", "formulas_message")
formulas_latex: Callable[..., str] = _wording("formulas", "formulas_latex")


class Displayed:
    """Shows itself in a notebook."""

    @quietly
    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return _above("figures.notebook").bundle_of(self)


class Pictured(Displayed):
    """A result that has a picture."""

    @quietly
    def figure(self, **options: Any) -> Any:
        """The picture, as a Plotly figure. docs/library.md lists each result's options."""
        return _above("figures.results").figure_of(self, **options)
