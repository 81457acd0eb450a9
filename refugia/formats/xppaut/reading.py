"""Read an XPPAUT .ode file as a model."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...equations.expression import TIME, Expr, node, number, substitute, symbol
from ...equations.functions import Function, defined_function
from ...equations.system import DefinitionError, System, make_system
from ...errors import RefugiaError, TextError
from ...model import About, Meaning, Model, Preset
from ..documents import fault_at
from .expressions import BUILT_IN, OdeParser
from .lines import NUMBER, Defined, OdeLines, pairs_in, sort_lines

_DEEPEST_CALLS = 20


class _LocatedError(TextError):
    pass


class _Reader:
    def __init__(self, lines: OdeLines, file_name: str) -> None:
        self.lines, self.file_name = lines, file_name
        self.defined: dict[str, Defined] = {}
        for each in (*lines.rates, *lines.parameters, *lines.terms, *lines.functions):
            with self.at(each.line):
                if each.name.lower() in (*self.defined, TIME, "pi"):
                    raise RefugiaError(f"{each.name} is taken, and case is ignored. Rename it.")
            self.defined[each.name.lower()] = each
        self.names = {key: each.name for key, each in self.defined.items() if not each.arguments}
        self.names |= {TIME: TIME, "pi": "pi"}
        self.functions: dict[str, Function] = {}
        self.calling: list[str] = []

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        try:
            yield
        except _LocatedError:
            raise
        except RefugiaError as error:
            raise _LocatedError(str(fault_at(self.file_name, line, error)), line=line) from None

    def function(self, name: str) -> Function | None:
        """A function is read when it is first called, so it may be defined later."""
        each = self.defined.get(name)
        if each is None or not each.arguments:
            return BUILT_IN.get(name)
        if name in self.calling or len(self.calling) > _DEEPEST_CALLS:
            raise RefugiaError(f"The function {each.name} calls itself, or is nested too deep.")
        if name not in self.functions:
            self.calling.append(name)
            # No name has a #, so an argument can't capture a parameter of a function it calls.
            slots = {argument: f"#{k}" for k, argument in enumerate(each.arguments)}
            body = self.parsed(each, slots)
            self.functions[self.calling.pop()] = defined_function([*slots.values()], body)
        return self.functions[name]

    def parsed(self, each: Defined, arguments: dict[str, str] | None = None) -> Expr:
        with self.at(each.line):
            expr = OdeParser(each.text, self.names | (arguments or {}), self.function).parse()
        # Refugia starts every run at time 0.
        if arguments is None and (first := self.option("t0")):
            (expr,) = substitute([expr], {TIME: node("+", symbol(TIME), number(first))}, node)
        return expr

    def option(self, *names: str) -> float | None:
        texts = (self.lines.options.get(name, "") for name in names)
        values = (float(text) for text in texts if re.fullmatch(NUMBER, text))
        return next((value for value in values if abs(value) <= 1e300), None)

    def system(self) -> System:
        lines = self.lines
        rates = {each.name: self.parsed(each) for each in lines.rates}
        terms = {each.name: self.parsed(each) for each in lines.terms}
        for each in lines.auxiliary:
            expr = self.parsed(each)
            terms |= {} if each.name.lower() in self.names else {each.name: expr}
        try:
            return make_system(
                rates, [p.name for p in lines.parameters], terms, [True] * len(rates)
            )
        except RefugiaError as error:
            named = (
                self.defined.get(error.name.lower()) if isinstance(error, DefinitionError) else None
            )
            last = lines.rates[-1].line if lines.rates else 1
            raise fault_at(self.file_name, named.line if named else last, error) from None

    def window(self, variables: tuple[str, ...]) -> dict[str, Meaning]:
        meanings, options = {}, self.lines.options
        for axis, usual in (("x", TIME), ("y", variables[0])):
            name = self.names.get(
                options.get(f"{axis}p", options.get(f"{axis}plot", usual)).lower()
            )
            low, high = self.option(f"{axis}lo"), self.option(f"{axis}hi")
            solid = options.get("axes") == "3"  # the window is then the screen's, not a variable's
            if (
                name in variables
                and low is not None
                and high is not None
                and low < high
                and not solid
            ):
                meanings[name] = Meaning(range=(low, high))
        return meanings

    def preset(self, each: Defined, model: Model) -> Preset:
        pairs = ((self.names.get(name.lower(), ""), text) for name, text in pairs_in(each.text))
        values = {name: float(text) for name, text in pairs if re.fullmatch(NUMBER, text)}
        values = {name: value for name, value in values.items() if abs(value) <= 1e300}
        start = {name: values.get(name, value) for name, value in model.start.items()}
        parameters = {name: value for name, value in values.items() if name in model.parameters}
        return Preset(each.name[:120], parameters, (start,))


def read_ode(text: str, name: str, model_id: str) -> Model:
    """Read an .ode file's text. `name` is what messages call the file."""
    lines = sort_lines(text, name)
    reader = _Reader(lines, name)
    system = reader.system()
    start = dict.fromkeys(system.variables, 0.0)
    for each in lines.starts:
        if (variable := reader.names.get(each.name.lower(), "")) not in start:
            raise fault_at(name, each.line, f"{each.name} has a start, but no equation. Add one.")
        start[variable] = float(each.text)
    if (reader.option("dt") or 0) < 0:
        line = 1 + text[: max(0, text.lower().find("dt=-"))].count("\n")
        raise fault_at(name, line, "Running backwards in time is not supported. Make dt positive.")
    values = tuple(float(each.text) for each in lines.parameters)
    model = Model(
        model_id,
        abs(reader.option("total") or 20),
        system,
        values,
        (tuple(start.values()),),
        About(),
    )
    presets = tuple(reader.preset(each, model) for each in lines.sets[:24])
    about = About(model_id[:120], meanings=reader.window(system.variables), presets=presets)
    return replace(model, about=about)
