"""Write a model as an XPPAUT .ode file."""

import itertools
import re
from collections.abc import Iterable, Mapping

from ...equations.arithmetic import value_at
from ...equations.expression import TIME, Expr, fold, node, number, symbol
from ...equations.lags import DELAY, on_variables
from ...equations.printing import to_text
from ...equations.tokens import plain_name
from ...model import Model
from .expressions import BUILT_IN, UNSUPPORTED

_LONGEST_NAME = 9
_LONGEST_FORMULA = 900  # XPPAUT reads about 1,000 characters of a line
_RESERVED = {*BUILT_IN, *UNSUPPORTED, TIME, *(f"arg{k}" for k in range(1, 21))}
_RESERVED |= {*"pi not if then else of set int start end done hom_bcs nxxqq".split()}
_RESERVED |= {f"mouse_{part}" for part in ("x", "y", "vx", "vy")}
_SPELLINGS = {"choose": "(if({0})then({1})else({2}))", "floor": "flr({0})", "log": "ln({0})"}
_SPELLINGS |= {DELAY: "delay({0},{1})", "minus": "(-{0})", "bracket": "({0})"}
_LOOSE = ("+", "-", "*", "/")
_HARMLESS = str.maketrans("\\[]", " ()")


def _acceptable(names: Iterable[str]) -> dict[str, str]:
    """Short plain names that still differ when case is ignored."""
    renamed, taken = {}, set(_RESERVED)
    for name in names:
        stem = re.sub(r"^(?![A-Za-z])", "v", re.sub(r"[^A-Za-z0-9_]", "", plain_name(name)))
        numbered = (f"{stem[: _LONGEST_NAME - 4]}_{k}" for k in itertools.count(2))
        choices = itertools.chain([stem[:_LONGEST_NAME]], numbered)
        renamed[name] = next(choice for choice in choices if choice.lower() not in taken)
        taken.add(renamed[name].lower())
    return renamed


def _formula(expr: Expr, names: Mapping[str, str]) -> str:
    """XPPAUT takes a minus sign only at the start of a formula or a bracket."""

    def enclosed(part: Expr, args: list[Expr]) -> Expr:
        if part.name:
            return symbol(names.get(part.name, part.name))
        if part.value < 0:
            return node("minus", number(-part.value))
        if part.op == "neg":
            return node("minus", node("bracket", *args) if args[0].op in _LOOSE else args[0])
        return node(part.op, *args) if args else part

    return to_text(fold([expr], enclosed)[0], _SPELLINGS).replace(" ", "")


def _shortened(roots: list[Expr]) -> tuple[list[Expr], dict[str, Expr]]:
    """The formulas, and the parts of them that need lines of their own."""
    parts: dict[str, Expr] = {}

    def shortened(expr: Expr, args: list[Expr]) -> Expr:
        whole = node(expr.op, *args) if args else expr
        if _length(whole) < _LONGEST_FORMULA // 4:
            return whole
        parts[name := f"part {len(parts) + 1}"] = whole
        return symbol(name)

    if all(_length(root) <= _LONGEST_FORMULA for root in roots):
        return roots, parts
    return fold(roots, shortened), parts


def _length(expr: Expr) -> int:
    """At least the number of characters that it is written with."""
    return len(_formula(expr, dict.fromkeys(expr.names, "n" * _LONGEST_NAME)))


def _comment(text: str) -> str:
    """In XPPAUT, a backslash would swallow the next line, and square brackets make an array."""
    return f"# {' '.join(text.translate(_HARMLESS).split())}"


def _options(model: Model) -> list[str]:
    system, until = model.system, model.until
    if system.discrete:
        return [
            f"@ total={until // 1:.0f},dt=1,maxstor={until + 10:.0f},bounds=1e300",
            "@ meth=discrete",
        ]
    if not system.lags:
        span = f"@ total={until!r},dt={until / 2000:.12g},maxstor=10000,bounds=1e30"
        return [span, "@ meth=8,toler=1e-11,atoler=1e-40"]
    # XPPAUT keeps a past only for methods with a fixed step, and only as far back as it is told.
    longest = max(value_at(lag.length, model.parameters) for lag in system.lags)
    span = f"@ total={until!r},dt={until / 100_000:.12g},nout=50,maxstor=10000,bounds=1e30"
    return [span, f"@ meth=rk4,delay={3 * longest + until / 100:.6g}"]


def write_ode(model: Model) -> str:
    system, shown = model.system, model.about.shown
    whole = [*system.full, *(system.expand(symbol(x)) for x in shown)]
    formulas, parts = _shortened(on_variables(whole, system.variables))
    names = _acceptable([*system.variables, *system.parameters, *shown, *parts])
    ending = "(t+1)" if system.discrete else "'"
    left = [names[x] + ending for x in system.variables] + [f"aux {names[x]}" for x in shown]
    lines = [_comment(model.title)]
    if not all(system.signed):
        lines.append("# Refugia holds an emptied population at zero. XPPAUT lets it go negative.")
    lines += [f"# {new} is {old}" for old, new in names.items() if new != old and old not in parts]
    lines += [f"par {names[name]}={value!r}" for name, value in model.parameters.items()]
    lines += [f"{names[name]}={_formula(expr, names)}" for name, expr in parts.items()]
    lines += [f"{x}={_formula(expr, names)}" for x, expr in zip(left, formulas, strict=True)]
    for name, past in {lag.variable: lag.past for lag in system.lags}.items():
        written = repr(model.start[name]) if past.name == name else _formula(past, names)
        lines.append(f"{names[name]}(0)={written}")
    lines += [f"init {names[name]}={value!r}" for name, value in model.start.items()]
    return "\n".join([*lines, *_options(model), "done", ""])
