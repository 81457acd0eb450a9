"""Read an XPPAUT .ode file as a model."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from ...equations.expression import TIME, Expr, node, number, substitute, symbol
from ...equations.functions import Function, defined_function
from ...equations.system import DefinitionError, System, make_system
from ...errors import RefugiaError, TextError
from ...model import About, Meaning, Model, Preset
from ..documents import fault_at
from .definitions import Definitions
from .expressions import BUILT_IN, OdeParser
from .lines import INFINITE, NUMBER, Defined, OdeLines, pairs_in, sort_lines, value_of

_DEEPEST_CALLS = 20
_MOST_NOTES = 12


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
        values = (float(match[0]) for text in texts if (match := re.match(NUMBER, text)))
        return next((value for value in values if abs(value) <= 1e300), None)

    def start(self) -> dict[str, float]:
        start = {each.name: 0.0 for each in self.lines.rates}
        for each in self.lines.starts:
            with self.at(each.line):
                if (variable := self.names.get(each.name.lower(), "")) not in start:
                    raise RefugiaError(f"{each.name} has a start, but no equation. Add one.")
            start[variable] = float(each.text)
        return start

    def system(self, until: float) -> tuple[System, Definitions]:
        lines = self.lines
        rates = {each.name: self.parsed(each) for each in lines.rates}
        terms = {each.name: self.parsed(each) for each in lines.terms}
        values = {each.name: float(each.text) for each in lines.parameters}
        found = Definitions(rates, terms, values, self.start())
        for each in lines.auxiliary:
            found.show(each.name, self.parsed(each))
        try:
            pasts = {
                self.names[x.name.lower()]: self.parsed(x) for x in lines.pasts * lines.delayed
            }
            found.follow_pasts(pasts)
            found.work_out_once(lines.derived)
            found.follow_remainders()
            found.follow_divisions(until)
            signed = [True] * len(rates)
            parts = found.rates, [*found.values], found.terms, signed
            return make_system(*parts, lines.discrete), found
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

    def preset(self, each: Defined, model: Model, copies: dict[str, str]) -> Preset:
        pairs = ((self.names.get(name.lower(), ""), text) for name, text in pairs_in(each.text))
        values = {name: value for name, text in pairs if (value := value_of(text)) is not None}
        values |= {copy: values[name] for name, copy in copies.items() if name in values}
        start = {name: values.get(name, value) for name, value in model.start.items()}
        parameters = {name: value for name, value in values.items() if name in model.parameters}
        return Preset(each.name[:120], parameters, (start,))


def _read(text: str, name: str, model_id: str, comments_continue: bool) -> Model:
    lines = sort_lines(text, name, comments_continue)
    reader = _Reader(lines, name)
    until = abs(reader.option("total") or 20)
    system, found = reader.system(until)
    if (reader.option("dt") or 0) < 0 and not lines.discrete:
        line = 1 + text[: max(0, text.lower().find("dt=-"))].count("\n")
        raise fault_at(name, line, "Running backwards in time is not supported. Make dt positive.")
    values, start = tuple(found.values.values()), tuple(found.start.values())
    model = Model(model_id, until, system, values, (start,), About())
    meanings = reader.window(system.variables) | {
        parameter: Meaning(range=(min(value, 0.0), max(value, 0.0)))
        for parameter, value in found.values.items()
        if abs(value) == INFINITE
    }
    notes = (*lines.notes, *found.notes)[:_MOST_NOTES]
    about = About(
        model_id[:120],
        description=" ".join(notes),  # which, unlike the notes, reaches the page and its links
        meanings=meanings,
        presets=tuple(reader.preset(each, model, found.copies) for each in lines.sets[:24]),
        notes=notes,
        shown=tuple(name for name in found.shown if name in system.present_terms),
    )
    return replace(model, about=about)


def read_ode(text: str, name: str, model_id: str) -> Model:
    """Read an .ode file's text. `name` is what messages call the file."""
    # In XPPAUT, a comment with a backslash swallows the next line. That may not have been meant.
    if "\\" in text:
        with suppress(RefugiaError):
            return _read(text, name, model_id, comments_continue=True)
    return _read(text, name, model_id, comments_continue=False)
