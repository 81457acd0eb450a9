"""Write one of a program's models as a worksheet, with names that Refugia allows."""

import re
from collections import Counter

from ...equations.expression import TIME, Expr, fold, node, number, substitute, symbol, walk
from ...equations.functions import FUNCTIONS
from ...equations.tokens import LONGEST_NAME, is_name, plain_name
from ..typed.doubts import Doubts
from ..typed.sheet import Worksheet
from .quantities import Quantities, is_surely_rate, variable_of
from .solvers import Run


class _Names:
    def __init__(self, sheet: Worksheet) -> None:
        self.sheet, self.taken = sheet, {TIME, "pi", *FUNCTIONS}

    def claim(self, written: str) -> str:
        plain = plain_name(written)
        stem = re.sub(r"\W", "_", plain)[: LONGEST_NAME - 5].strip("_")
        name = stem = stem if is_name(stem) else re.sub(r"[^a-zA-Z0-9_]", "", f"p{stem}")
        count = 1
        while name in self.taken:
            name = f"{stem}_{(count := count + 1)}"
        if name != plain:
            why = "is in use" if name != stem else "can't be used as it is"
            self.sheet.readings.append(f"The name {written[:40]} {why}, so {name} stands for it.")
        self.taken.add(name)
        return name


def _in_order(run: Run, quantities: Quantities, doubts: Doubts) -> list[Expr]:
    """A solver goes by position, though the rates' names may say otherwise."""
    keys = run.rate_keys or [""] * len(run.rates)
    labels = [
        key or quantities.rate_names.get(x, "") for key, x in zip(keys, run.rates, strict=True)
    ]
    meant = [x if x in run.names else variable_of(x) for x in labels]
    if (
        meant == run.names
        or sorted(meant) != sorted(run.names)
        or len({*meant} - {""}) < len(meant)
    ):
        return run.rates
    words = (
        f"The variables are in the order {', '.join(run.names)}, "
        f"but the rates are returned as {', '.join(labels)}. Which goes with which?"
    )
    options = ["by position, as the program runs", "by name, as if returned in the same order"]
    if doubts.ask("order of rates", words, options, run.place):
        return [run.rates[meant.index(name)] for name in run.names]
    return run.rates


def _timed(run: Run, sheet: Worksheet) -> dict[str, Expr]:
    """A run here starts at zero. The result stands for the program's time."""
    first, last = run.span or (0, 0)
    if last > first:
        sheet.until = min(last - first, 1e300)
    elif run.span:
        sheet.readings.append("The time span does not run forward, and is left out.")
    if not first or last <= first:
        return {}
    sheet.readings.append(f"The text's time starts at {first:g}, which is t = 0 here.")
    return {TIME: node("+", symbol(TIME), number(first))}


def sheet_of(run: Run, quantities: Quantities, doubts: Doubts) -> Worksheet:
    sheet = Worksheet(readings=list(dict.fromkeys(run.notes)))
    names, rates = _Names(sheet), []
    for rate in _in_order(run, quantities, doubts):
        found = quantities.of(rate)  # in dx = 0, dx is no parameter
        is_fixed = found and (found.numbered or is_surely_rate(found.name))
        rates.append(
            number(found.value) if is_fixed and found and found.value is not None else rate
        )
    used = {key for rate in rates for key in rate.names}
    parameters = {key: x for key, x in quantities.table.items() if key in used}
    single = len(rates) == 1
    numbered = [
        run.stem if single else f"{run.stem}{k + quantities.base}" for k in range(len(rates))
    ]
    variables = [names.claim(x or y) for x, y in zip(run.names, numbered, strict=True)]
    meanings = {f"@{k}": symbol(name) for k, name in enumerate(variables)} | _timed(run, sheet)
    for key, each in parameters.items():
        sheet.parameters.append(name := names.claim(each.name))
        meanings[key], sheet.places[name] = symbol(name), each.place
        if each.value is not None:
            sheet.values[name] = each.value

    # A formula stays a named term where its name stands for it alone.
    inner = [x for x in walk(rates) if x in quantities.labels and x not in rates]
    counts = Counter(plain_name(quantities.labels[x][0]) for x in inner)
    terms = {
        x
        for x in inner
        if counts[label := plain_name(quantities.labels[x][0])] == 1
        and label not in names.taken
        and is_name(label)
    }

    def written(expr: Expr, args: list[Expr]) -> Expr:
        result = node(expr.op, *args) if args else substitute([expr], meanings)[0]
        if expr not in terms:
            return result
        label, place = quantities.labels[expr]
        sheet.terms[name := names.claim(label)] = result
        sheet.places[name] = place
        return symbol(name)

    sheet.rates = dict(zip(variables, fold(rates, written), strict=True))
    sheet.places |= dict.fromkeys(variables, run.place)
    sheet.start = {variables[k]: value for k, value in run.start.items()}
    return sheet
