"""What a statement defines: a rate, a start, a value or a function."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...equations.expression import ONE, Expr, node, symbol
from ...equations.tokens import NAME, plain_name
from .scan import JOIN, Scan, Traced
from .spelling import DERIVATIVE, is_word
from .statements import EQUALS

_TIME = r"(?:tau|[a-zA-Zτ])"
_OF_TIME = r"(?: ?\( ?(?:tau|[tTτs]) ?\))?"
_VARIABLE = rf"(?P<log>(?:ln|log) ?)?(?P<open>\()?(?P<name>{NAME}){_OF_TIME}(?(open)\))"
_PER_TIME = rf"[d∂] ?(?P<time>{_TIME})\b"
_DERIVATIVES = (
    rf"[d∂] ?(?P<name>{NAME}) ?/ ?(?P<log>(?P<open>\()?(?P=name) ?[*·]? ?){_PER_TIME}(?(open)\))",
    rf"[d∂] ?{_VARIABLE} ?/ ?{_PER_TIME}",
    rf"(?P<both>\()?[d∂] ?/ ?{_PER_TIME}(?(both)\)) ?{_VARIABLE}",
    rf"(?:[d∂]/[d∂]|[∂D]_)(?P<time>[tT]) ?{_VARIABLE}",
    rf"(?P<name>[α-ω](?![a-zA-Z])\w*|(?![α-ω]){NAME}){_OF_TIME}'{_OF_TIME}",
)
_AS_IN_CODE = rf"d(?P<name>{NAME}?)_?dt|(?P<dotted>{NAME}?)_?(?:dot|prime)"
_OTHERS = {
    "start": rf"({NAME}) ?\( ?(?:t ?= ?0|0(?:\.0)?|t_?0) ?\)",
    "value": rf"({NAME})(?: ?\(t\))?",
    "function": rf"({NAME}) ?\( ?({NAME}(?: ?, ?{NAME})*) ?\)",
}


@dataclass(frozen=True)
class Statement:
    kind: str  # "rate", or one of `_OTHERS`
    name: str
    left: Traced  # for a rate, with DERIVATIVE standing for it
    right: Traced
    arguments: tuple[str, ...] = ()
    time: str = ""  # its name, if the derivative gives one
    per_head: bool = False


def _is_label(text: str, scan: Scan) -> bool:
    return any(is_word(word, scan.defined) for word in re.findall(NAME, text))


def _rate(left: Traced, right: Traced, scan: Scan) -> Statement | None:
    if code := re.fullmatch(_AS_IN_CODE, left.text):
        return Statement("rate", code["name"] or code["dotted"], left.sub(".+", DERIVATIVE), right)
    tries = (
        re.search(edge + form, left.text) for edge in (r"(?<!\w)", "") for form in _DERIVATIVES
    )
    match = next(filter(None, tries), None)
    if not match:
        return None
    before, after = left[: match.start()].strip(), left[match.end() :]
    if _is_label(before.text, scan):
        scan.pass_over(before)
        before = before[:0]
    times = "·" if re.search(r"[\w)\]]$", before.text) else ""
    itself = left[match.start() : match.end()].sub("(?s).+", f"{times}{DERIVATIVE} ")
    found = match.groupdict()
    left = Traced.joined([before, itself, after])
    time, per_head = found.get("time") or "", bool(found.get("log"))
    return Statement("rate", match["name"], left, right, time=time, per_head=per_head)


def _defined_by(left: Traced, right: Traced, scan: Scan) -> Statement:
    left = left.sub(JOIN, "").sub(r"\s+", " ").sub(r"^[d∂] (?=\w)", "d")
    if re.search(r"''|[d∂] ?(?:²|\^\(?2\)?|2)\w* ?\w*/", left.text):
        raise left.mistake("Write a second derivative as two equations: x' = v, and v' = ….")
    if re.search(r"[({] ?[tnk] ?\+ ?1 ?[)}]", left.text):
        raise left.mistake("Write a step of a map with its variable alone on the left: x(t+1) = ….")
    if len(left.text) < 200 and (rate := _rate(left, right, scan)):
        return rate
    for kind, pattern in _OTHERS.items() if len(left.text) < 200 else ():
        match = re.search(rf"(?:^|(?<= )){pattern}$", left.text)
        bracketed = kind == "value" and re.search(rf"(?<= )\(({NAME})\)$", left.text)
        if (match := bracketed or match) and (
            not match.start() or _is_label(left.text[: match.start()], scan)
        ):
            scan.pass_over(left[: match.start()])
            arguments = re.findall(NAME, match[2]) if kind == "function" else []
            named = tuple(map(plain_name, arguments))
            return Statement(kind, match[1], left[match.start() :], right, named)
    raise left.mistake("Left of the = should stand dx/dt, x', x(0), or one name.")


def definitions(text: Traced, scan: Scan) -> Iterator[Statement]:
    """One for each left side of a chain such as a = b = 1."""
    first, *others = text.split(EQUALS)
    if not others:
        raise text.mistake("A bracket before this = is never closed. Close it.")
    if not first:
        raise text[:1].mistake("Left of the = should stand dx/dt, x', x(0), or one name.")
    others[-1] = others[-1] or Traced.at(" ", text.origins[-1])
    statement = _defined_by(first, others[-1], scan)
    if statement.kind == "rate":
        # In dx/dt = f(x, y) = r x, the middle only gives the right side a name.
        real = [each for each in others if not re.fullmatch(_OTHERS["function"], each.text)]
        statement = replace(statement, right=(real or others)[0] or others[-1])
    yield statement
    for each in others:
        if each is statement.right:
            continue
        names_too = any(re.fullmatch(form, each.strip().text) for form in _OTHERS.values())
        if statement.kind != "rate" and names_too:
            yield _defined_by(each, statement.right, scan)
        else:
            scan.pass_over(each)


def solved(left: Expr, right: Expr, statement: Statement) -> Expr:
    """The derivative, from an equation in which it is only scaled or shifted."""
    while left is not symbol(DERIVATIVE):
        holding = [DERIVATIVE in arg.names for arg in left.args]
        if left.op == "neg":
            left, right = left.args[0], node("neg", right)
            continue
        if (
            left.op not in ("+", "-", "*", "/")
            or sum(holding) != 1
            or (left.op, holding[1]) == ("/", True)
        ):
            raise statement.left.mistake("Move everything but the derivative to the right side.")
        op, inner, other = left.op, left.args[holding[1]], left.args[holding[0]]
        if op == "*" and other.op == "/" and other.args[0] is ONE:
            right = node("*", other.args[1], right)
        elif op == "-" and holding[1]:
            right = node("-", other, right)
        elif op == "/":
            right = node("*", other, right)
        else:
            right = node({"+": "-", "-": "+", "*": "/"}[op], right, other)
        left = inner
    return right
