"""What every reader of typed text gives, and the model that it makes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...equations.arithmetic import float_values
from ...equations.expression import TIME, Expr
from ...equations.system import DefinitionError, make_system
from ...errors import RefugiaError, TextError
from ...model import About, Meaning, Model

USUAL_SPAN = 50.0
Place = tuple[int, int]  # an offset in the whole text, and a length


@dataclass
class Worksheet:
    rates: dict[str, Expr] = field(default_factory=dict)
    terms: dict[str, Expr] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    start: dict[str, float] = field(default_factory=dict)
    until: float | None = None
    units: dict[str, str] = field(default_factory=dict)
    parameters: list[str] = field(default_factory=list)  # in order of appearance
    places: dict[str, Place] = field(default_factory=dict)  # where each name is defined
    readings: list[str] = field(default_factory=list)  # how parts were read, in sentences
    passed_over: list[str] = field(default_factory=list)  # the text that was not used, as written
    chosen: dict[str, str] = field(default_factory=dict)  # the user's answers, in words, by key
    declared_signed: bool = False
    discrete: bool = False  # whether `rates` are a map's next values

    @property
    def is_signed(self) -> bool:
        return self.declared_signed or any(value < 0 for value in self.start.values())

    @property
    def notes(self) -> list[str]:
        unset = [name for name in self.parameters if name not in self.values]
        return [
            *self.readings,
            *[f"No value was given for {', '.join(unset)}, so 1 is used."] * bool(unset),
            *(f"Passed over: {line}" for line in self.passed_over),
        ]


def left_side(name: str, discrete: bool) -> str:
    return f"{name}(t+1)" if discrete else f"d{name}/dt"


def model_of(sheet: Worksheet, signed: Sequence[bool], meanings: Mapping[str, Meaning]) -> Model:
    """A value or a start that the sheet lacks is 1, unless nothing would then move."""
    try:
        system = make_system(sheet.rates, sheet.parameters, sheet.terms, signed, sheet.discrete)
    except DefinitionError as error:
        raise TextError(str(error), *sheet.places.get(error.name, (0, 0))) from None
    start = tuple(sheet.start.get(name, 1.0) for name in sheet.rates)
    for name, value, either in zip(sheet.rates, start, signed, strict=True):
        if value < 0 and not either:
            raise RefugiaError(f"{name} starts below zero. Tick “Variables may be negative”.")
    values = tuple(sheet.values.get(name, 1.0) for name in sheet.parameters)
    point = dict(zip([*sheet.rates, *sheet.parameters, TIME], [*start, *values, 0.0], strict=True))
    unset = [name for name in sheet.rates if name not in sheet.start]
    # A map such as r x (1 - x) would empty a population of 1 at once.
    emptied = sheet.discrete and not any(float_values(system.full, point))
    if unset and (emptied or not any(float_values(system.rates, point))):
        start = tuple(
            (0.2 if emptied else 0.5) if name == unset[0] else point[name] for name in sheet.rates
        )
    meant = {}
    for name in (*sheet.rates, *sheet.parameters):
        was = meanings.get(name, Meaning())
        meant[name] = Meaning(was.label, was.symbol, sheet.units.get(name, was.unit), was.range)
    return Model("", sheet.until or USUAL_SPAN, system, values, (start,), About(meanings=meant))


def sheet_of(model: Model) -> Worksheet:
    system = model.system
    return Worksheet(
        rates=dict(zip(system.variables, system.written, strict=True)),
        terms=dict(system.terms),
        values=dict(model.parameters),
        start=dict(model.start),
        until=model.until,
        units={name: each.unit for name, each in model.about.meanings.items() if each.unit},
        parameters=list(system.parameters),
        readings=list(model.about.notes),
        declared_signed=all(system.signed),
        discrete=system.discrete,
    )
