"""The functions that the languages bring, as far as models use them."""

import math
from collections.abc import Callable
from functools import partial

from ...equations.expression import ONE, TWO, ZERO, Expr, node, number
from ...equations.functions import FUNCTIONS
from ..typed.sheet import Place
from .machine import Machine
from .solvers import SOLVERS, solve
from .syntax.tree import MATLAB, PYTHON, R, Unknown
from .values import (
    LONGEST_VECTOR,
    Builtin,
    Function,
    Partial,
    Steps,
    Value,
    Vector,
    joined,
    known,
    operate,
    transposed,
    vector,
)


def _log(x: Expr, base: Expr | None = None) -> Expr:
    return node("/", node("log", x), node("log", base)) if base else node("log", x)


def _step(x: Expr, at_zero: Expr | None = None) -> Expr:
    return node("heav", x)


def _ceiling(x: Expr) -> Expr:
    return node("neg", node("floor", node("neg", x)))


_EACH: dict[str, Callable[..., Expr]] = {
    **{
        name: make
        for name, (count, make) in FUNCTIONS.items()
        if count and name not in ("choose", "heav", "ln")
    },
    **dict.fromkeys(("fabs", "absolute"), FUNCTIONS["abs"][1]),
    **dict.fromkeys(("pow", "power"), partial(operate, "^")),
    **dict.fromkeys(("maximum", "pmax", "fmax"), partial(FUNCTIONS["max"][1])),
    **dict.fromkeys(("minimum", "pmin", "fmin"), partial(FUNCTIONS["min"][1])),
    **dict.fromkeys(("ifelse", "where", "if_else"), lambda a, b, c: node("choose", a, b, c)),
    **dict.fromkeys(("ceil", "ceiling"), _ceiling),
    "log": _log,
    "log2": lambda x: _log(x, TWO),
    "log1p": lambda x: _log(node("+", ONE, x)),
    "expm1": lambda x: node("-", node("exp", x), ONE),
    "square": lambda x: node("^", x, TWO),
    "multiply": partial(operate, "*"),
    "arctan2": FUNCTIONS["atan2"][1],
    "heaviside": _step,
    "clip": lambda x, low, high: node("min", node("max", x, low), high),
}
_SAME = (
    "as.list as.numeric as.vector as.double unlist unname drop invisible float float64 double "
    "num2cell flatten ravel squeeze tolist"
).split()
_ARRAYS = "array asarray copy tuple list values".split()
_FILLED = {"zeros": ZERO, "ones": ONE, "empty": ZERO, "numeric": ZERO, "nan": ZERO}
_OTHERS = "min max sum prod size numel length linspace struct deal dot diag eye cd".split()


def is_known_function(name: str) -> bool:
    return name in (*_EACH, *_SAME, *_FILLED, *_OTHERS)


def steps(first: float, end: float, step: float, closed: bool = True) -> Steps:
    gaps = (end - first) / step
    count = math.floor(gaps + 1e-9) + 1 if closed else math.ceil(gaps - 1e-9)
    return Steps(first, step, max(count, 0), end)


def _sequence(m: Machine, name: str, given: list[Value], named: dict[str, Value]) -> Steps:
    if name in ("seq_len", "seq_along"):
        last = len(vector(given[0]).items) if name == "seq_along" else m.quantities.whole(given[0])
        return steps(1, last, 1)
    aliases = {"start": "from", "stop": "to", "step": "by", "num": "count"}
    named = {"count" if k.startswith("len") else aliases.get(k, k): x for k, x in named.items()}
    order = ["from", "to", "count" if name == "linspace" else "by"]
    if len(given) == 1 and "to" not in named and name != "linspace":
        order = ["from"] if "count" in named else ["to"]
    named |= dict(zip([key for key in order if key not in named], given, strict=False))
    numbers = {
        k: m.quantities.value(x) for k, x in named.items() if k in ("from", "to", "by", "count")
    }
    first = numbers.get("from", m.quantities.base)
    if name == "linspace" or "count" in numbers:
        count = int(numbers.get("count", 50 if m.language == PYTHON else 100))
        end = numbers.get("to", first + (count - 1) * numbers.get("by", 1))
        return Steps(first, (end - first) / max(count - 1, 1), count, end)
    return steps(first, numbers["to"], numbers.get("by", 1), closed=m.language != PYTHON)


def _filled(m: Machine, value: Expr, sizes: list[Value]) -> Vector:
    rows, *rest = (min(m.quantities.whole(x), LONGEST_VECTOR + 1) for x in joined(sizes).items)
    columns = rest[0] if rest else rows if m.language == MATLAB else 1
    if 1 in (rows, columns):
        return Vector([value] * (rows * columns), "row" if columns > 1 else "array")
    m.spend(rows)
    return Vector([Vector([value] * columns, "row") for _ in range(rows)])


def _r_matrix(m: Machine, given: list[Value], named: dict[str, Value]) -> Vector:
    order = [key for key in ("data", "nrow", "ncol", "byrow") if key not in named]
    named = named | dict(zip(order, given, strict=False))
    items = joined([named["data"]]).items
    rows, columns = (m.quantities.whole(named.get(key, ZERO)) for key in ("nrow", "ncol"))
    rows = rows or len(items) // (columns or 1)
    columns = columns or len(items) // rows
    if len(items) == 1:
        return _filled(m, items[0], [number(rows), number(columns)])
    if len(items) != rows * columns or rows < 0:
        raise Unknown("The numbers don't fill this matrix. Check nrow and ncol.")
    flag = named.get("byrow", ZERO)
    by_row = unset.name == "T" if (unset := m.quantities.unset(flag)) else m.quantities.value(flag)
    lines = [items[k * columns :][:columns] if by_row else items[k::rows] for k in range(rows)]
    return Vector([Vector(line, "row") for line in lines])


def _as_array(value: Value, depth: int = 0) -> Value:
    if not isinstance(value, Vector) or depth > 1:
        return value
    return Vector([_as_array(each, depth + 1) for each in value.items])


def _table(pairs: dict[str, Value]) -> Vector:
    return Vector(list(pairs.values()), "table", list(pairs))


def _container(m: Machine, name: str, arguments: Vector) -> Value:
    """None if the function makes no list."""
    given = [x for key, x in zip(arguments.keys, arguments.items, strict=True) if not key]
    named = arguments.named
    match name, given:
        case "c", _:
            return joined(arguments.items, arguments.keys)
        case ("list" | "data.frame" | "deal", _) if m.language != PYTHON:
            return arguments
        case "dict" | "SimpleNamespace", [] | [Vector(kind="table")]:
            return _table((given[0].named if given else {}) | named)
        case "struct", _:
            return _table(dict(zip(map(str, given[::2]), given[1::2], strict=True)) | named)
        case "setNames", [values, names]:
            return Vector(vector(values).items[:], keys=list(map(str, vector(names).items)))
        case "concatenate" | "hstack" | "vertcat", _:
            return joined(given)
        case "rbind", [Vector(), *_]:
            return Vector([Vector(vector(row).items[:], "row") for row in given])
        case "matrix", _ if m.language == R:
            return _r_matrix(m, given, named)
        case "rep", [value, count] if not named:
            return joined([value] * min(m.quantities.whole(count), LONGEST_VECTOR + 1))
        case "zeros_like" | "empty_like", [like]:
            return m.arithmetic.each(lambda _: ZERO, like)
        case "diag", [Vector(items=items, is_matrix=False)]:
            m.spend(len(items))
            rest = [ZERO] * len(items)
            return Vector(
                [Vector([*rest[:k], x, *rest[k + 1 :]], "row") for k, x in enumerate(items)]
            )
        case "zip", _:
            rows = zip(*(vector(each).items for each in given), strict=False)
            return Vector([Vector(list(row), "list") for row in rows], "list")
        case "enumerate", [values] if not named:
            pairs = enumerate(vector(values).items)
            return Vector([Vector([number(k), x], "list") for k, x in pairs], "list")
        case "items", [Vector() as table]:
            return Vector([Vector(list(pair), "list") for pair in table.named.items()], "list")
        case "partial", [function, *rest]:
            return Partial(function, rest, named)
        case "odeset", _:
            return _table({str(key).lower(): ONE for key in [*given[::2], *named]})
        case "append", [Vector(kind="list") as whole, item] if m.language == PYTHON:
            whole.items, whole.keys = Vector([*whole.items, item]).items, [*whole.keys, ""]
            return whole
        case "update", [Vector(kind="table") as whole, *others]:
            merged = whole.named | (vector(others[0]).named if others else {}) | named
            if others and not all(vector(others[0]).keys):
                return None
            whole.items, whole.keys = list(merged.values()), list(merged)
            return whole
    return None


def _builtin(m: Machine, name: str, given: list[Value], named: dict[str, Value]) -> Value:
    named = {key: value for key, value in named.items() if key not in ("dtype", "use.names")}
    if name in ("seq", "linspace", "arange", "range", "seq_len", "seq_along"):
        return _sequence(m, name, given, named)
    if name == "log" and list(named) == ["base"]:
        given, named = [*given, named["base"]], {}
    match name, [known(each) for each in given] if not named else None:
        case _, [*values] if name in _EACH:
            if name in FUNCTIONS and name != "log" and len(values) != FUNCTIONS[name][0]:
                raise Unknown(f"{name} is given the wrong number of values. Check them.")
            return m.arithmetic.each(_EACH[name], *values)
        case _, [Vector(is_matrix=True) as value] if name in ("flatten", "ravel", "as.vector"):
            return joined(value.items if m.language == PYTHON else transposed(value).items)
        case _, [value] if name in _SAME:
            return value
        case _, [value] if name in _ARRAYS:
            if not isinstance(value, Vector):
                return value
            return (
                value.copy()
                if name == "copy"
                else _as_array(value)
                if "array" in name
                else Vector(value.items[:], "list")
            )
        case _, [_, *_] if name in _FILLED:
            return _filled(m, _FILLED[name], given)
        case "min" | "max", [Steps() as times]:
            return number((min if name == "min" else max)(times.first, times.end))
        case "min" | "max", [a, b] if m.language == MATLAB:
            return m.arithmetic.each(partial(node, name), a, b)
        case "min" | "max" | "sum" | "prod", [first, *rest]:
            if m.language != R and (
                vector(first).is_matrix
                or (rest and name in ("sum", "prod"))
                or (rest and isinstance(first, Vector))
            ):
                raise Unknown(f"{name} along rows or columns is not read. Write it out.")
            result, *others = joined(given).items
            for each in others:
                make = partial(node, {"sum": "+", "prod": "*"}.get(name, name))
                result = m.arithmetic.each(make, result, each)
            return result
        case "dot" | "matmul", [a, b]:
            return m.arithmetic.product(a, b)
        case "t" | "transpose", [value]:
            return transposed(value)
        case "len" | "length" | "numel" | "size" | "shape", [value] if not m.quantities.unset(
            value
        ):
            count = number(value.count if isinstance(value, Steps) else len(vector(value).items))
            if not isinstance(value, Steps) and vector(value).is_matrix and name != "len":
                raise Unknown("The size of a matrix is not read. Give the number.")
            if name == "size" and m.language == MATLAB:
                return Vector([ONE, count] if vector(value).kind == "row" else [count, ONE], "row")
            return Vector([count]) if name == "shape" else count
        case "int" | "round", [value]:
            return number(
                round(x) if (x := m.quantities.value(value)) and name == "round" else int(x)
            )
        case "get", [Vector() as table, str(key), *default]:
            return table.named[key] if key in table.keys else default[0]
        case "strcmp", [str(a), str(b)]:
            return number(int(a == b))
    raise Unknown(
        f"The function {name[:40]} is not one that can be read here. "
        "Paste its definition too, or write its formula out."
    )


def apply(m: Machine, callee: Value, arguments: Vector, place: Place) -> Value:
    if isinstance(callee, Builtin) and callee.subject is not None and callee.name not in SOLVERS:
        arguments = Vector([known(callee.subject), *arguments.items], keys=["", *arguments.keys])
    given = [x for key, x in zip(arguments.keys, arguments.items, strict=True) if not key]
    named = arguments.named
    m.spend(len(arguments.items) // 4)
    if isinstance(callee, Partial):
        named = callee.keywords | named
        keys = [""] * (len(callee.arguments) + len(given)) + list(named)
        both = Vector([*callee.arguments, *given, *named.values()], keys=keys)
        return apply(m, known(callee.function), both, place)
    if isinstance(callee, Function):
        return m.call(callee, given, named, place)
    if isinstance(callee, Vector) and callee.kind == "table" and not given:
        return _table(callee.named | named)
    if not isinstance(callee, Builtin):
        raise Unknown("This is not a function. To multiply, put * before the bracket.")
    if callee.name in SOLVERS:
        return solve(m, partial(apply, m), callee.name, given, named, place)
    made = _container(m, callee.name, arguments)
    return _builtin(m, callee.name, given, named) if made is None else made
