"""The one exception that a wrong argument or file raises, and no warnings besides."""

import difflib
import math
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

# For the public functions. Searches overflow as a matter of course, and check what they find.
quietly = np.errstate(all="ignore")


class RefugiaError(ValueError):
    """A wrong argument or file. The message gives the cause and the remedy."""


class TextError(RefugiaError):
    """A mistake at a known place in a text. `line` counts from 1, `column` from 0."""

    def __init__(self, message: str, column: int = 0, length: int = 1, line: int = 1) -> None:
        super().__init__(message)
        self.column = column
        self.length = length
        self.line = line


def unknown_name(what: str, name: object, known: Iterable[str]) -> RefugiaError:
    """Build the error for a name that is not in `known`, offering the near ones."""
    names = list(known)
    text = str(name)[:60]
    near = [other for other in names if other.lower() == text.lower()]
    near += [other for other in difflib.get_close_matches(text, names) if other not in near]
    hint = f" Did you mean {' or '.join(near)}?" if near else ""
    choices = f" Choose from: {', '.join(names)}." if names else " There are none to choose from."
    return RefugiaError(f"There is no {what} named '{text}'.{hint}{choices}")


def require_names(what: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown_name(what, name, known)


def finite_number(value: Any, what: str) -> float:
    """Return `value` as a finite float, or say that `what` must be one."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise RefugiaError(f"{what} must be a finite number, such as 2.5, not {value!r:.40}.")
    return number
