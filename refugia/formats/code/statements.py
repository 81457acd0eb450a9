"""What each kind of node means."""

import math
from fractions import Fraction

from ...equations.expression import ONE, PI, TIME, ZERO, Expr, node, number, symbol
from ...equations.functions import compare
from .library import apply, is_known_function, steps
from .machine import Handler, Machine, Returned
from .solvers import SOLVERS
from .syntax.tree import MATLAB, PYTHON, Node, R, Unknown
from .values import (
    EULER,
    Builtin,
    Function,
    Scope,
    Steps,
    Value,
    Vector,
    joined,
    known,
    scalar,
    transposed,
    vector,
)

_LONGEST_LOOP, _MOST_LAPS, _FIRST_LAPS = 24, 150, 4
_CONSTANTS = {"pi": PI, "TRUE": ONE, "FALSE": ZERO, "true": ONE, "false": ZERO, "NULL": None}
_NOT_NUMBERS = ("Inf", "inf", "NA", "NaN", "nan", "rand", "randn")


def _number(m: Machine, tree: Node, scope: Scope) -> Value:
    if not math.isfinite(value := float(tree.text)) or value > 1e300:
        raise Unknown("This number is too large. Use a smaller one.")
    return number(Fraction(repr(value)))


def _name(m: Machine, tree: Node, scope: Scope) -> Value:
    name = tree.text
    if scope.holder(name):
        return m.look_up(name, scope)
    if name == "end" and m.ends:
        return number(m.ends[-1])
    if name in _CONSTANTS or name in _NOT_NUMBERS:
        return _builtin(m, tree, scope)
    return symbol(TIME) if name == TIME else m.quantities.add(name, None, tree.place)


def _builtin(m: Machine, tree: Node, scope: Scope) -> Value:
    if tree.text in _NOT_NUMBERS:
        raise Unknown(f"{tree.text} is no fixed, finite number. Give one, such as 1e6.")
    return EULER if tree.text == "e" else _CONSTANTS.get(tree.text, Builtin(tree.text))


def _unary(m: Machine, tree: Node, scope: Scope) -> Value:
    value = known(m.value(tree.parts[0], scope))
    if tree.text.endswith("'"):
        return value if isinstance(value, Steps) else transposed(value)
    if tree.text == "-":
        return m.arithmetic.each(lambda x: node("neg", x), value)
    return value if tree.text == "+" else m.arithmetic.each(lambda x: compare("==", x, ZERO), value)


def _binary(m: Machine, tree: Node, scope: Scope) -> Value:
    a, b = (m.value(each, scope) for each in tree.parts)
    lists = [x for x in (a, b) if isinstance(x, Vector) and x.kind in ("list", "table")]
    if m.language == PYTHON and lists:
        other = b if lists[0] is a else a
        if tree.text == "+" and len(lists) == 2:
            return Vector(a.items + b.items, "list")
        if tree.text == "*" and isinstance(other, Expr):
            return Vector(lists[0].items * min(m.quantities.whole(other), 999), "list")
        if tree.text == "|":
            return Vector(list((merged := a.named | b.named).values()), "table", list(merged))
    return m.arithmetic.binary(tree.text, a, b)


def _arguments(m: Machine, trees: tuple[Node, ...], scope: Scope) -> Vector:
    """In order, with the keywords as keys."""
    items, keys = [], []
    for each in trees:
        wrapped = each.kind in ("named", "spread", "keywords")
        value = m.value(each.parts[0] if wrapped else each, scope)
        if each.kind in ("spread", "keywords"):
            if not m.quantities.unset(value):
                items += vector(value).items
                keys += [key if each.kind == "keywords" else "" for key in vector(value).keys]
        else:
            items.append(value)
            keys.append(each.text if wrapped else "")
    return Vector(items, "list", keys)


def _list(m: Machine, tree: Node, scope: Scope) -> Value:
    members = _arguments(m, tree.parts, scope)
    if not tree.text:
        return members
    last = dict(zip(members.keys, members.items, strict=True))
    return Vector(list(last.values()), "table", list(last))


def _matrix(m: Machine, tree: Node, scope: Scope) -> Value:
    rows: list[Value] = []
    for row in tree.parts:
        cells = [m.value(each, scope) for each in row.parts]
        if len(tree.parts) == len(cells) == 1:
            return cells[0]
        tall = [x for x in cells if isinstance(x, Vector) and x.kind != "row" and x.items[1:]]
        if tall and len(cells) > 1:
            raise Unknown("Columns set side by side are not read. Write the matrix by rows.")
        rows += tall[0].items if tall else [Vector(joined(cells).items, "row")]
    if len(rows) == 1:
        return rows[0]
    return Vector([x.items[0] if isinstance(x, Vector) and len(x.items) == 1 else x for x in rows])


def _range(m: Machine, tree: Node, scope: Scope) -> Value:
    first, *step, last = (m.quantities.value(m.value(each, scope)) for each in tree.parts)
    return steps(first, last, step[0] if step else -1 if last < first and m.language == R else 1)


def _slice(m: Machine, tree: Node, scope: Scope) -> Value:
    ends = (m.value(each, scope) for each in tree.parts)
    return slice(*(None if end is None else m.quantities.whole(end) for end in ends))


def _member(m: Machine, subject: Value, tree: Node, scope: Scope) -> Value:
    m.ends.append(subject.count if isinstance(subject, Steps) else len(vector(subject).items))
    try:
        return m.members.get(subject, [m.value(x, scope) for x in tree.parts[1:]], tree.place)
    finally:
        m.ends.pop()


def _field(m: Machine, tree: Node, scope: Scope) -> Value:
    subject = known(m.value(tree.parts[0], scope))
    if (
        m.language == PYTHON
        and tree.text not in vector(None if isinstance(subject, Steps) else subject).keys
    ):
        if tree.text == "T" and not m.quantities.unset(subject):
            return transposed(subject)
        if tree.text in ("size", "shape"):
            return apply(m, Builtin(tree.text), Vector([subject]), tree.place)
    return m.members.get(subject, [tree.text], tree.place)


def _with(m: Machine, tree: Node, scope: Scope) -> Value:
    _, data, body = tree.parts
    inner = Scope(scope, scope.is_model)
    members = vector(m.value(data, scope))
    for each in members.items:
        if isinstance(each, Unknown) and not members.keys[members.items.index(each)]:
            raise each
    for name, value in members.named.items():
        inner.values[name] = m.bind(name, value, inner, data.place, True)
    return m.value(body.parts[0] if body.kind == "named" else body, inner)


def _call(m: Machine, tree: Node, scope: Scope) -> Value:
    head, name = tree.parts[0], tree.parts[0].text
    if m.language == R and name == "with" and len(tree.parts) == 3:
        return _with(m, tree, scope)
    if head.kind == "field" and m.language == PYTHON:
        subject = m.value(head.parts[0], scope)
        is_member = isinstance(subject, Vector) and name in subject.keys
        callee = subject.named[name] if is_member else Builtin(name, subject)
    elif head.kind == "name" and not scope.holder(name):
        is_list = m.language == MATLAB and not is_known_function(name) and name not in SOLVERS
        is_list &= all(x.kind == "number" for x in tree.parts[1:]) and len(tree.parts) > 1
        is_list &= len(name) < 3 or name.startswith(("par", "theta", "coef", "state"))
        callee = m.quantities.add(name, None, head.place) if is_list else Builtin(name)
    else:
        callee = m.value(head, scope)
    if isinstance(callee, Expr | Vector | Steps):
        if m.language == MATLAB:
            return _member(m, callee, tree, scope)
        if m.language == R and head.kind == "name":
            callee = Builtin(name)  # a parameter may be called c
    arguments = _arguments(m, tree.parts[1:], scope)
    if m.language == R and name in ("attach", "list2env", "assign"):
        first, *rest = map(known, arguments.items)
        for key, value in ({first: rest[0]} if name == "assign" else vector(first).named).items():
            m.assign(tree.made("name", text=str(key)), value, m.top if name == "attach" else scope)
        return ONE
    result = None
    try:
        return (result := apply(m, known(callee), arguments, tree.place))
    except Unknown as failure:
        result = failure
        raise
    finally:
        if isinstance(callee, Builtin) and name in _CHANGING and head.kind == "field":
            _changed(m, head.parts[0], result, scope)


_CHANGING = "append extend update insert pop remove reverse sort clear fill setdefault".split()


def _changed(m: Machine, owner: Node, result: Value, scope: Scope) -> None:
    if isinstance(result, Unknown) or m.frames[-1].guard:
        cause = "This change to a list is not read. Write the list out."
        m.forget(owner, Unknown(cause, owner.place), scope)
    elif holder := scope.holder(owner.text):
        holder.sources.setdefault(owner.text, set()).add(m.statement)


def _function(m: Machine, tree: Node, scope: Scope) -> Value:
    named = [x for x in tree.parts[0].parts if x.kind == "named" and m.language == PYTHON]
    if m.language == MATLAB and tree.parts[1].kind != "block":
        # An anonymous function keeps the values of the moment when it was made.
        m.spend(len(scope.values) // 50)
        scope = Scope(scope, False, dict(scope.values), dict(scope.sources))
    function = Function(tree, scope, {x.text: m.value(x.parts[0], scope) for x in named})
    m.functions.append(function)
    return function


def _class(m: Machine, tree: Node, scope: Scope) -> Value:
    """Only as a table of values."""
    inner = Scope(scope)
    _block(m, tree, inner)
    if any(isinstance(each, Function) for each in inner.values.values()):
        raise Unknown("A class with methods is not read. Write the rates as a plain function.")
    return Vector(list(inner.values.values()), "table", list(inner.values))


def _assign(m: Machine, tree: Node, scope: Scope) -> Value:
    target, source = tree.parts
    if tree.kind == "update":
        source = tree.made("binary", target, source, text=tree.text.rstrip("="))
    value = m.value(source, scope)
    if tree.text == "outside":
        scope = (scope.parent and scope.parent.holder(target.text)) or m.top
    m.assign(target, value, scope, rename=source.kind in ("index", "field", "call"))
    return value


def _block(m: Machine, tree: Node, scope: Scope) -> Value:
    value = None
    for each in tree.parts:
        runs, value = len(m.runs), m.value(each, scope)
        if each.kind == "opaque" and m.state and m.language != PYTHON and len(each.parts) < 2:
            raise Returned(value)  # perhaps the rest of a formula, from the line before
        if isinstance(value, Unknown) and len(m.runs) == runs and each.kind not in ("if", "for"):
            m.skipped[each] = None
        if m.state and each.kind in ("unary", "binary") and each is not tree.parts[-1]:
            cause = "This line is not joined to the one before. End that one with its operator"
            raise Returned(Unknown(f"{cause}, or put the whole formula in brackets.", each.place))
    return value


def _return(m: Machine, tree: Node, scope: Scope) -> Value:
    value = m.value(tree.parts[0], scope) if tree.parts else None
    raise Returned(value.copy() if isinstance(value, Vector) and m.frames[-1].guard else value)


def _if(m: Machine, tree: Node, scope: Scope) -> Value:
    test, branches = m.value(tree.parts[0], scope), (*tree.parts[1:], tree.made("block"))[:2]
    try:
        test = ZERO if test is None else scalar(test)
        # In the rates a test of a parameter is kept, so that it follows the slider.
        if not test.names or (not m.state and TIME not in test.names):
            return m.value(branches[not m.quantities.value(test)], scope)
    except Unknown as failure:
        test = Unknown(str(failure), failure.place or tree.parts[0].place)
    frame, results, returns = m.frames[-1], [], []
    outer = frame.guard
    for k, branch in enumerate(branches):
        guard = test if not k or isinstance(test, Unknown) else node("choose", test, ZERO, ONE)
        frame.guard = guard if outer is None else m.arithmetic.either(outer, guard, ZERO)
        try:
            results.append(m.value(branch, scope))
        except Returned as returned:
            returns.append((frame.guard, returned.value))
        finally:
            frame.guard = outer
    if not results:
        raise Returned(m.arithmetic.either(test, returns[0][1], returns[1][1]))
    frame.early += returns
    return results[0] if returns else m.arithmetic.either(test, *results)


def _pass_over(m: Machine, tree: Node, scope: Scope) -> Value:
    """A loop that is too long, or anything that is not read."""
    cause = "This loop is not followed, but the rates depend on it. Write out what it gives."
    mistakes = [each.place for each in tree.parts if each.kind == "mistake"]
    failure = Unknown(tree.text if tree.kind == "opaque" else cause, (*mistakes, tree.place)[0])
    for each in tree.walk():
        m.spend(1)
        if each.kind in ("assign", "update", "for") or (
            each.kind == "field" and each.text in _CHANGING
        ):
            m.forget(each.parts[0], failure, scope)
        elif each.kind == "opaque":
            m.forget(each, failure, scope)
        elif each.kind == "return" and m.state:
            raise Returned(failure)
    return failure


def _for(m: Machine, tree: Node, scope: Scope) -> Value:
    target, source, body = tree.parts
    inside = list(body.walk())
    m.spend(len(inside) // 10)
    if isinstance(values := m.value(source, scope), Steps):
        values = Steps(values.first, values.step, min(values.count, _LONGEST_LOOP + 1), values.end)
    if isinstance(values, Unknown) or m.quantities.unset(values):
        return _pass_over(m, tree, scope)
    whole = vector(values)
    items = whole.keys if whole.kind == "table" else list(whole.items)
    m.laps += 0 if m.state else len(items)
    short = len(items) <= _LONGEST_LOOP and (m.state is not None or m.laps <= _MOST_LAPS)
    short &= all(x.kind != "break" for x in inside) and not (
        whole.is_matrix and m.language != PYTHON and whole.kind != "list"
    )
    solves = any(each.text in SOLVERS for each in inside)
    for item in items if short else items[: _FIRST_LAPS * solves]:
        if m.state and target.kind == "name":
            scope.values[target.text] = item  # a counter is no parameter
        else:
            m.assign(target, item, scope)
        m.value(body, scope)
    return None if short else _pass_over(m, tree, scope)


def _each(m: Machine, tree: Node, scope: Scope) -> Value:
    target, source, member, *tests = tree.parts
    items, inner = [], Scope(scope)
    for item in vector(m.value(source, scope)).items[:]:
        m.laps += not m.state
        if m.laps > _MOST_LAPS and not m.state:
            raise Unknown("This list is too long to follow. Write out what it gives.")
        if target.kind == "name":
            inner.values[target.text] = item
        else:
            m.assign(target, item, inner)
        if all(m.quantities.value(m.value(test, inner)) for test in tests):
            items.append(m.value(member, inner))
    return Vector(items, "list")


HANDLERS: dict[str, Handler] = {
    "number": _number,
    "string": lambda m, tree, scope: tree.text,
    "nothing": lambda m, tree, scope: None,
    "name": _name,
    "builtin": _builtin,
    "unary": _unary,
    "binary": _binary,
    "list": _list,
    "matrix": _matrix,
    "range": _range,
    "slice": _slice,
    "index": lambda m, tree, scope: _member(m, known(m.value(tree.parts[0], scope)), tree, scope),
    "field": _field,
    "call": _call,
    "function": _function,
    "class": _class,
    "assign": _assign,
    "update": _assign,
    "labelled": lambda m, tree, scope: m.bind(
        tree.text, m.value(tree.parts[0], scope), scope, tree.place, False
    ),
    "global": lambda m, tree, scope: scope.shared.update(each.text for each in tree.parts),
    "block": _block,
    "return": _return,
    "if": _if,
    "for": _for,
    "each": _each,
    "opaque": _pass_over,
}
