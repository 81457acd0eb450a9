"""A model: equations, parameter values, starts, and the words that explain them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .equations.printing import Typesetter, display_name, to_text
from .equations.system import System
from .errors import RefugiaError, finite_number, unknown_name
from .results import Displayed

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
State = dict[str, float]


@dataclass(frozen=True)
class Meaning:
    """What a variable or a parameter stands for."""

    label: str = ""
    symbol: str = ""
    unit: str = ""
    range: tuple[float, float] | None = None


_UNEXPLAINED = Meaning()


@dataclass(frozen=True)
class Preset:
    name: str
    parameters: Mapping[str, float]
    starts: tuple[State, ...] = ()
    until: float | None = None


@dataclass(frozen=True)
class About:
    title: str = "Your model"
    summary: str = ""
    description: str = ""
    citation: str = ""
    group: str = ""
    order: float = 1000
    meanings: Mapping[str, Meaning] = field(default_factory=dict)
    presets: tuple[Preset, ...] = ()
    notes: tuple[str, ...] = ()  # how its text was read; they are not saved
    shown: tuple[str, ...] = ()  # the terms drawn over time at first, beside the variables
    known_as: tuple[str, ...] = ()  # its names in textbooks


@dataclass(frozen=True, eq=False, repr=False)
class Model(Displayed):
    """An immutable model. Get one from `refugia.load`."""

    id: str
    until: float
    system: System
    values: tuple[float, ...]
    starts: tuple[tuple[float, ...], ...]
    about: About

    def __repr__(self) -> str:
        values = "".join(f", {name}={value:g}" for name, value in self.parameters.items())
        return f"Model({self.id!r}{values})"

    @property
    def title(self) -> str:
        return self.about.title

    @property
    def notes(self) -> tuple[str, ...]:
        return self.about.notes

    @property
    def variables(self) -> tuple[str, ...]:
        return self.system.variables

    @property
    def parameters(self) -> dict[str, float]:
        return dict(zip(self.system.parameters, self.values, strict=True))

    @property
    def start(self) -> State:
        return self.state_of(self.starts[0])

    @property
    def equations(self) -> dict[str, str]:
        """Each variable's rate, or a map's next value, as text with named terms written out."""
        return dict(zip(self.variables, map(to_text, self.system.full), strict=True))

    @property
    def latex(self) -> list[str]:
        """One line of LaTeX for each equation, then one for each named term."""
        setter, system = Typesetter(self.symbols, self.system.stepped), self.system
        rates = map(setter.rate, system.variables, system.written)
        return [*rates, *(setter.definition(name, expr) for name, expr in system.terms.items())]

    def with_parameters(self, /, **values: float) -> Model:
        """A new model with these parameters changed."""
        merged = self.parameters
        for name, value in values.items():
            if name not in merged:
                raise unknown_name("parameter", name, merged)
            merged[name] = finite_number(value, f"The parameter {name}")
        return replace(self, values=tuple(merged.values()))

    @cached_property
    def vector(self) -> Array:
        return np.array(self.values, dtype=np.float64)

    @property
    def symbols(self) -> dict[str, str]:
        return {name: meaning.symbol for name, meaning in self.about.meanings.items()}

    def meaning(self, name: str) -> Meaning:
        return self.about.meanings.get(name, _UNEXPLAINED)

    def symbol(self, name: str) -> str:
        return display_name(self.meaning(name).symbol or name)

    def label(self, name: str) -> str:
        return self.meaning(name).label or self.symbol(name)

    def range_of(self, name: str) -> tuple[float, float]:
        """A parameter's range: the file's, or one around its value."""
        value = self.parameters[name]
        return self.meaning(name).range or (min(0.0, 3 * value), 3 * abs(value) or 1.0)

    def state_of(self, values: Sequence[float] | Array) -> State:
        return dict(zip(self.variables, map(float, values), strict=True))

    def checked_start(self, start: Mapping[str, float] | Sequence[float] | None) -> Array:
        """A start as a vector. Variables left out keep the model's own start."""
        if start is None:
            return np.array(self.starts[0])
        if not isinstance(start, Mapping):
            if np.ndim(start) != 1 or len(start) != len(self.variables):
                raise RefugiaError(f"Give the start by variable, such as {self.start}.")
            start = dict(zip(self.variables, start, strict=True))
        merged = self.start
        for name, value in start.items():
            if name not in merged:
                raise unknown_name("variable", name, merged)
            merged[name] = finite_number(value, f"The start of {name}")
            if merged[name] < 0 and not self.system.signed[self.variables.index(name)]:
                raise RefugiaError(
                    f"The start of {name} is {merged[name]:g}, but a population can't be negative. "
                    "Use 0 or more, or put `signed = true` in the model file."
                )
        return np.array(list(merged.values()))


def require_model(model: object) -> None:
    if not isinstance(model, Model):
        raise RefugiaError(f"Expected a model, not {model!r:.40}. Get one from refugia.load(...).")
