"""Numbers and lists as they read in a sentence."""

import math
from collections.abc import Iterable, Mapping, Sequence

from ..model import Model

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def figure(value: float, digits: int = 3) -> str:
    """A number to so many significant digits, with a power of ten only when it is extreme."""
    if not math.isfinite(value):
        return "undefined"
    mantissa, _, power = f"{value + 0.0:.{digits}g}".partition("e")
    if power and 0 < int(power) < 7:
        return f"{value:,.0f}".replace("-", "−")
    tail = f"×10{str(int(power)).translate(_RAISED)}" if power else ""
    return mantissa.replace("-", "−") + tail


def complex_figure(value: complex, digits: int = 3) -> str:
    if math.isinf(value.real):
        return "+∞" if value.real > 0 else "−∞"
    if not value.imag:
        return figure(value.real, digits)
    turning = f"{figure(abs(value.imag), digits)}i"
    return f"{figure(value.real, digits)} ± {turning}" if value.real else f"±{turning}"


def spectrum(values: Iterable[complex], digits: int = 3) -> str:
    return ", ".join(complex_figure(value, digits) for value in values if not value.imag < 0)


def unbroken_spectrum(values: Iterable[complex], digits: int = 3) -> str:
    """For a page, whose lines must not wrap inside a complex number."""
    return spectrum(values, digits).replace(" ± ", "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}")


def place(values: Iterable[float], digits: int = 5) -> str:
    return f"({', '.join(figure(value, digits) for value in values)})"


def assignments(model: Model, values: Mapping[str, float], digits: int = 3) -> str:
    return ", ".join(f"{model.symbol(name)} = {figure(x, digits)}" for name, x in values.items())


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def capital(model: Model, text: str) -> str:
    """Start a sentence, unless it starts with a symbol: x is not X."""
    first = text.split(" ")[0].rstrip(",")
    is_symbol = first in map(model.symbol, (*model.variables, *model.system.parameters))
    return text if is_symbol else text[:1].upper() + text[1:]


def clause(model: Model, names: Sequence[str], plural: str, singular: str) -> str:
    """The variables as the subject of a verb that agrees with them."""
    labels = [model.label(name) for name in names]
    many = len(names) > 1 or (len(labels[0]) > 3 and labels[0].endswith(("s", "prey", "fish")))
    return f"{listed(labels)} {plural if many else singular}"


def named(model: Model, name: str) -> str:
    """An axis title: "prey, x (thousands)"."""
    meaning = model.meaning(name)
    words = ", ".join(filter(None, [meaning.label, model.symbol(name)]))
    return f"{words} ({meaning.unit})" if meaning.unit else words
