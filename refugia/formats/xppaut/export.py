"""Write a model as an XPPAUT .ode file."""

import itertools
import re
from collections.abc import Iterable

from ...equations.expression import TIME, Expr, fold, node, substitute, symbol
from ...equations.printing import to_text
from ...equations.tokens import plain_name
from ...model import Model
from .expressions import BUILT_IN, UNSUPPORTED

_LONGEST_NAME = 9
_LARGEST_FORMULA = 40  # XPPAUT reads about 1,000 characters of a line
_RESERVED = {*BUILT_IN, *UNSUPPORTED, TIME, *(f"arg{k}" for k in range(1, 21))}
_RESERVED |= {*"pi if then else of set int start end done hom_bcs nxxqq".split()}
_RESERVED |= {f"mouse_{part}" for part in ("x", "y", "vx", "vy")}
_SPELLINGS = {"choose": "(if({0})then({1})else({2}))", "floor": "flr({0})", "log": "ln({0})"}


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


def write_ode(model: Model) -> str:
    system = model.system
    parts: dict[str, Expr] = {}

    def shortened(expr: Expr, args: list[Expr]) -> Expr:
        whole = node(expr.op, *args) if args else expr
        if whole.size < _LARGEST_FORMULA // 2:
            return whole
        parts[name := f"part {len(parts) + 1}"] = whole
        return symbol(name)

    short = all(rate.size <= 2 * _LARGEST_FORMULA for rate in system.rates)
    rates = list(system.rates) if short else fold(system.rates, shortened)
    names = _acceptable([*system.variables, *system.parameters, *parts])
    symbols = {old: symbol(new) for old, new in names.items()}

    def written(expr: Expr) -> str:
        return to_text(substitute([expr], symbols, node)[0], _SPELLINGS).replace(" ", "")

    lines = [f"# {' '.join(model.title.split())}".rstrip("\\")]
    if not all(system.signed):
        lines.append("# Refugia holds an emptied population at zero. XPPAUT lets it go negative.")
    lines += [f"# {new} is {old}" for old, new in names.items() if new != old and old not in parts]
    lines += [f"par {names[name]}={value!r}" for name, value in model.parameters.items()]
    lines += [f"{names[name]}={written(expr)}" for name, expr in parts.items()]
    lines += [
        f"{names[n]}'={written(rate)}" for n, rate in zip(system.variables, rates, strict=True)
    ]
    lines += [f"init {names[name]}={value!r}" for name, value in model.start.items()]
    lines.append(f"@ total={model.until!r},dt={model.until / 2000:.12g},maxstor=10000,bounds=1e30")
    return "\n".join([*lines, "@ meth=8,toler=1e-11,atoler=1e-40", "done", ""])
