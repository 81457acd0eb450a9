"""The editor's text: equations, named terms, values and starts, one after another."""

import itertools
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from ...equations.arithmetic import constant_value, value_at
from ...equations.expression import TIME, Expr, node, substitute, symbol
from ...equations.functions import FUNCTIONS, Function, defined_function
from ...equations.printing import to_text
from ...equations.tokens import NAME, plain_name
from ...errors import TextError
from ...model import Model
from .characters import cleaned, without_invisibles
from .doubts import Doubts
from .handwriting import read_side
from .latex import from_latex, is_latex
from .left_sides import Statement, definitions, solved
from .quantities import amount_and_unit
from .scan import JOIN, Scan, Traced
from .sheet import Worksheet, left_side
from .spelling import DERIVATIVE, Spelling
from .statements import NUMBER, SPAN, statements
from .steps import as_rates

_SPAN_NAMES = r"[tT]_?(?:max|end|f|final)|until"
_MOST_STATEMENTS = 300
_BEFORE_THE_START = (
    r"t ?[≤<]=? ?0(?![.\d])|t ?(?:∈|in) ?\[-[^\]\n]{1,20}, ?0\]|-\w{1,9} ?[≤<]=? ?t ?[≤<]=? ?0"
)
_CONSTANT_PAST = rf"({NAME})\(t\) ?= ?({NUMBER}),? *(?:for|when|if)? *(?:{_BEFORE_THE_START})"


def _names_in(side: Traced) -> set[str]:
    return set(map(plain_name, re.findall(NAME, side.text)))


def _with_differentials(found: list[Statement]) -> Iterator[Statement]:
    """dN = … is a rate, if N is used and dN is not."""
    for each in found:
        name = each.name[1:]
        if each.kind == "value" and re.fullmatch(rf"d{NAME}", each.name) and _names_in(each.right):
            used = any(each.name in _names_in(o.right) for o in found if o is not each)
            defined = any(other.name == name and other.kind != "start" for other in found)
            if not used and not defined and any(name in other.right.text for other in found):
                each = Statement("rate", name, each.left.sub(".+", DERIVATIVE), each.right)
        yield each


def _time_of(found: list[Statement], scan: Scan) -> str:
    timed = {plain_name(each.time): each for each in found if each.time}
    if len(timed) > 1:
        words = f"The derivatives are by {' and '.join(timed)}. Write them all by one time, t."
        raise [*timed.values()][-1].left.mistake(words)
    time = next(iter(timed), TIME)
    if time != TIME:
        scan.notes.append(f"“{time}” is read as the time, t.")
    return time


def _spelling_of(found: list[Statement], scan: Scan, known: Collection[str]) -> Spelling:
    formulas = [each for each in found if re.search(r"[^\W\d_eE]", each.right.text)]
    signs = r"(?<!\*)\*(?!\*)" if scan.is_latex else r"(?<!\*)\*(?!\*)|[^\d\s] ?[·×⋅∙]"
    signed = [
        each.right.text
        for each in formulas
        if not each.right.text[0].isdigit() or each.kind == "rate"
    ]
    starred = any(re.search(signs, text) for text in signed)
    if starred and not any("*" in text for text in signed):
        starred = not any(re.search(rf"[\w)] +[^\W\d]|[^\W\d]{JOIN}?\(|\)\w", s) for s in signed)
    spelling = Spelling(scan, known, starred, _time_of(found, scan))
    spelling.alone = {name for each in formulas for name in _names_in(each.right)}
    return spelling


def _function(each: Statement, body: Expr) -> Function:
    slots = [f"#{k}" for k in range(len(each.arguments))]
    named = dict(zip(each.arguments, map(symbol, slots), strict=True))
    return defined_function(slots, substitute([body], named, node)[0])


def _in_order_of_use(found: list[Statement]) -> list[Statement]:
    """Functions come first, each after those that it calls."""
    functions = [each for each in found if each.kind == "function"]
    ordered: list[Statement] = []
    while functions:
        calls = (
            any(f"{o.name}(" in f.right.text for o in functions if o is not f) for f in functions
        )
        ordered.append(functions.pop(next((k for k, waits in enumerate(calls) if not waits), 0)))
    return ordered + [each for each in found if each.kind != "function"]


class _Reader:
    def __init__(self, found: list[Statement], scan: Scan, known: Collection[str]) -> None:
        self.scan, self.sheet, self.functions = scan, Worksheet(), dict(FUNCTIONS)
        self.spelling = spelling = _spelling_of(found, scan, known)
        self.seen: dict[str, None] = {}
        self.starts: dict[str, tuple[Expr, Statement]] = {}
        self.points = any(re.search(r"\d\.\d", each.right.text) for each in found)
        self.used = {n for s in found if s.kind in ("rate", "function") for n in _names_in(s.right)}
        for each in sorted(found, key=lambda each: each.kind != "rate"):
            if each.kind in ("rate", "value") and plain_name(each.name) != spelling.time:
                spelling.declare(each.name, each.kind == "rate")
        self.used |= {plain_name(a) for word in self.used for a in spelling.atoms(word)}
        self.variables = [spelling.name(each.name) for each in found if each.kind == "rate"]
        spelling.changing = {
            spelling.name(each.name)
            for each in found
            if each.kind == "value"
            and {plain_name(a) for word in _names_in(each.right) for a in spelling.atoms(word)}
            & spelling.variables
        }
        spelling.settle_notation(each.right for each in found if each.kind == "rate")

    def _read(self, side: Traced, arguments: Collection[str] = ()) -> Expr:
        for k, name in enumerate(self.variables if re.search(r"'|/ ?d", side.text) else ()):
            derivative = rf"(?<!\w)d{name}{JOIN}?/d(?:t|{self.spelling.time})\b|{name}'(?:\(t\))?"
            side = side.sub(derivative, f" {DERIVATIVE}{k} ")
        variables = self.spelling.variables
        self.spelling.variables = variables | {*arguments}
        expr, names = read_side(side, self.functions, self.spelling)
        self.spelling.variables = variables
        self.seen |= dict.fromkeys(names)
        return expr

    def take(self, each: Statement) -> None:
        sheet, name, right = self.sheet, self.spelling.name(each.name), each.right
        if name == TIME:
            if each.kind == "rate":
                raise each.left.mistake(f"{each.name} is the time. Give the variable another name.")
            return self.scan.pass_over(Traced.joined([each.left, right]))
        if name in (self.starts if each.kind == "start" else sheet.places):
            raise each.left.mistake(f"{name} is defined twice. Remove or rename one.")
        if each.kind == "start":
            right = right.sub(r" ?[>≥]=? ?0$", "")
        if each.kind in ("value", "start"):
            right, unit = amount_and_unit(right, self.scan, self.variables, self.used, self.points)
            sheet.units |= {name: unit} if unit else {}
        expr = self._read(right, each.arguments)
        if each.kind == "start":
            self.starts[name] = expr, each
            return
        sheet.places[name] = each.left.place
        if each.kind == "function":
            self.functions[name] = _function(each, expr)
        elif each.kind == "rate":
            rate = solved(self._read(each.left), expr, each)
            sheet.rates[name] = node("*", symbol(name), rate) if each.per_head else rate
        elif not expr.names and math.isfinite(value := constant_value(expr)):
            sheet.values[name] = value
        else:
            sheet.terms[name] = expr

    def _put_in_derivatives(self) -> None:
        sheet = self.sheet
        for _ in self.variables:
            rates = {f"{DERIVATIVE}{k}": sheet.rates[x] for k, x in enumerate(self.variables)}
            for table in (sheet.rates, sheet.terms):
                for name, expr in table.items():
                    if expr.names & rates.keys() and expr.size < 5000:
                        (table[name],) = substitute([expr], rates, node)
        for name, expr in (sheet.rates | sheet.terms).items():
            if any(each.startswith(DERIVATIVE) for each in expr.names):
                words = "These derivatives define each other. Solve for each one first."
                raise TextError(words, *sheet.places[name])

    def _enter_starts(self) -> None:
        sheet = self.sheet
        for name, (expr, each) in self.starts.items():
            known = {key: sheet.values[key] for key in expr.names if key in sheet.values}
            if name in sheet.rates and expr.op == "symbol" and not known:
                self.scan.pass_over(Traced.joined([each.left, each.right]))  # as in x(0) = x₀
                continue
            value = value_at(expr, known) if len(known) == len(expr.names) else math.nan
            if name not in sheet.rates or not math.isfinite(value):
                raise each.left.mistake("A start is a number for a variable that has an equation.")
            sheet.start[name] = value

    def finish(self) -> Worksheet:
        sheet, spelling = self.sheet, self.spelling
        if not sheet.rates:
            raise TextError("Give at least one rate of change, such as dx/dt = r x.", 0, 0)
        self._put_in_derivatives()
        self._enter_starts()
        used = {name for expr in (sheet.rates | sheet.terms).values() for name in expr.names}
        others = {*sheet.rates, *sheet.terms, TIME, *({"pi"} - {*sheet.values, *spelling.known})}
        sheet.parameters = [name for name in self.seen if name in used - others]
        used |= {name for expr, _ in self.starts.values() for name in expr.names}
        sheet.readings = [*dict.fromkeys(self.scan.notes), *_slips(sheet, used, spelling.known)]
        sheet.readings += spelling.account()
        if self.scan.lost_bars:
            sheet.readings.append("Copying may have lost fraction bars. Check the equations above.")
        if sheet.units:
            units = "; ".join(f"{name} ({unit})" for name, unit in sheet.units.items())
            sheet.readings.append(f"Read as units, which are shown but not converted: {units}.")
        return sheet


def read_worksheet(typed: str, known: Collection[str], doubts: Doubts) -> Worksheet:
    scan, text = Scan(doubts), without_invisibles(Traced(typed, range(len(typed))))
    found: list[Statement] = []
    until = None
    stepped = as_rates(text, scan, is_latex(typed))
    text = stepped.text if stepped else text
    text = cleaned(from_latex(text, scan) if is_latex(typed) else text).sub(
        _CONSTANT_PAST, r"\1(0) = \2"
    )
    for each in statements(text, scan):
        if span := re.fullmatch(SPAN, each.text):
            until = float(span[1])
        else:
            found += definitions(each, scan)
        if len(found) > _MOST_STATEMENTS:
            raise each.mistake(f"There are over {_MOST_STATEMENTS} definitions. Keep one model.")
    found = list(_with_differentials(found))
    reader = _Reader(found, scan, known)
    for statement in _in_order_of_use(found):
        reader.take(statement)
    sheet = reader.finish()
    until = sheet.until or until
    if until is not None and not 0 < until < math.inf:
        raise TextError("The time span must be a number above 0.", 0, 0)
    for copy, name in stepped.copies.items() if stepped else ():
        sheet.start |= (
            {copy: sheet.start[name]} if name in sheet.start and copy not in sheet.start else {}
        )
    return replace(sheet, until=until, discrete=bool(stepped), passed_over=scan.passed_over(typed))


def _slips(sheet: Worksheet, used: set[str], known: Collection[str]) -> Iterator[str]:
    """What is allowed, but was probably not meant as written."""
    for name, value in sheet.values.items():
        variable = re.sub(r"_?(?:0|init)$", "", name)
        if name in used:
            continue
        if variable in sheet.rates and variable not in sheet.start:
            sheet.start[variable] = value
            yield f"“{name}” is read as the start, {variable}(0)."
        elif re.fullmatch(_SPAN_NAMES, name):
            sheet.until = value
            yield f"“{name}” is read as the time span."
        elif variable not in sheet.rates:
            yield f"“{name}” is not used in any equation."
    for name, variable in itertools.product(sheet.parameters, sheet.rates):
        if name.lower() == variable.lower() and name not in (*sheet.values, *known):
            yield f"“{name}” is a slider, and not the variable {variable}: capitals count."


def worksheet_of(model: Model) -> str:
    system = model.system
    rates = zip(system.variables, system.written, strict=True)
    lines = [f"{left_side(name, system.discrete)} = {to_text(rate)}" for name, rate in rates]
    return "\n".join(lines + [f"{name} = {to_text(expr)}" for name, expr in system.terms.items()])
