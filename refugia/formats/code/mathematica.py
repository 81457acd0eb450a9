"""Find the models in Mathematica's equations."""

from ...equations.calculus import jacobian
from ...equations.expression import TIME, ZERO, Expr, substitute, symbol
from ..typed.sheet import USUAL_SPAN
from .machine import Machine
from .rewriting import Rewriter, flat, head_of
from .solvers import Run, span_of, state_symbol
from .syntax.tree import Node, Unknown
from .values import Scope, Vector, joined, known, scalar

_FUNCTIONS = {
    **{x: x.lower() for x in "Exp Log Sqrt Sin Cos Tan Sinh Cosh Tanh Abs Sign Floor".split()},
    **{x: x.lower() for x in "Min Max Mod Log10 Log2 Power Ceiling ArcSin ArcCos ArcTan".split()},
    **{"UnitStep": "heaviside", "HeavisideTheta": "heaviside", "Total": "sum", "If": "ifelse"},
    "Boole": "double",
}


def _derivative(tree: Node) -> tuple[str, Node] | None:
    """The variable and the time, in x'[t], D[x[t], t] or Derivative[1][x][t]."""
    if tree.kind != "call" or len(tree.parts) < 2:
        return None
    head, first, *rest = tree.parts
    if head.kind == "prime" and head.parts[0].kind == "name":
        return head.parts[0].text, first
    if head.text == "D" and len(rest) == 1 and [x.text for x in first.parts[1:]] == [rest[0].text]:
        return head_of(first), rest[0]
    if head.kind == "call" and [x.text for x in head.parts[0].parts] == ["Derivative", "1"]:
        return head.parts[-1].text, first
    return None


class _Equations:
    def __init__(self, m: Machine, run: Run, lines: list[Node]) -> None:
        self.m, self.run, self.lines = m, run, lines
        found = [y for line in lines for x in line.walk() if (y := _derivative(x))]
        run.names = list(dict.fromkeys(name for name, _ in found))
        self.time = found[0][1].text if found else TIME
        self.starts_at: set[float] = set()
        self.scope = Scope(values={self.time: symbol(TIME)})
        for k, name in enumerate(run.names):
            self.scope.values |= {name: state_symbol(k), f"{name}'": symbol(f"'{k}")}

    def lowered(self, tree: Node) -> Node:
        """In the terms of the other languages."""
        self.m.spend(1)
        head, given = head_of(tree), tree.parts[1:]
        if found := _derivative(tree):
            head, given = f"{found[0]}'", (found[1],)
        if head.removesuffix("'") in self.run.names:
            if [(x.kind, x.text) for x in given] != [("name", self.time)]:
                raise Unknown(
                    f"Only {head}[{self.time}] is read here, with no delay. Write that.", tree.place
                )
            return tree.made("name", text=head)
        if tree.kind == "prime":
            raise Unknown(
                "Write a second derivative as two equations, with v[t] for x'[t].", tree.place
            )
        if tree.kind == "name" and tree.text in ("E", "Pi", "Infinity"):
            return tree.made("builtin", text={"E": "e", "Pi": "pi"}.get(tree.text, "inf"))
        if head == "Piecewise" and given and all(len(x.parts) == 2 for x in given[0].parts):
            result = self.lowered(given[1]) if given[1:] else tree.made("number", text="0")
            for value, test in (map(self.lowered, x.parts) for x in reversed(given[0].parts)):
                result = tree.made("call", tree.made("builtin", text="ifelse"), test, value, result)
            return result
        if tree.kind == "name" and tree.text == "True":
            return tree.made("number", text="1")
        if tree.kind == "call" and tree.parts[0].kind == "opaque":
            return tree.parts[0]
        parts = [self.lowered(each) for each in tree.parts]
        if head:
            parts[0] = tree.made("builtin", text=_FUNCTIONS.get(head, f"{head}[…]"))
            parts[1:] = parts[:0:-1] if head == "Log" else parts[1:]
        if (
            tree.kind == "binary"
            and tree.text in ("<", "<=", ">", ">=")
            and parts[0].text in ("<", "<=", ">", ">=")
        ):
            second = tree.made("binary", parts[0].parts[1], parts[1], text=tree.text)
            return tree.made("binary", parts[0], second, text="&")
        if tree.kind in ("pattern", "slot", "pure", "rule"):
            raise Unknown("This is not read in an equation. Write the formula out.", tree.place)
        return tree.made(tree.kind, *parts, text=tree.text)

    def values(self, tree: Node) -> list[Expr]:
        return [
            scalar(x) for x in joined([known(self.m.value(self.lowered(tree), self.scope))]).items
        ]

    def _start(self, line: Node) -> bool:
        """Also x[0] == y[0] == 1."""
        left, right = line.parts
        sides = [y for x in left.walk() if x.text == "==" for y in x.parts if y.text != "=="]
        targets = [y for x in sides or [left] for y in flat(x)]
        if not all(
            head_of(x) in self.run.names and len(x.parts) == 2 and x.parts[1].text != self.time
            for x in targets
        ):
            return False
        values = self.values(right)
        for target, value in zip(targets, values * len(targets), strict=False):
            self.starts_at.add(self.m.quantities.value(self.values(target.parts[1])[0]))
            try:
                self.run.start[self.run.names.index(head_of(target))] = self.m.quantities.value(
                    value
                )
            except Unknown:
                self.run.notes.append(
                    f"The start of {head_of(target)} has no value. Set it on the page."
                )
        return True

    def _rate(self, left: Expr, right: Expr, line: Node) -> tuple[str, Expr]:
        slopes = [name for name in left.names | right.names if name[0] == "'"]
        if len(slopes) != 1:
            cause = "Each equation needs one derivative, as in x'[t] == r x[t]. Rearrange this one."
            raise Unknown(cause, line.place)
        for one, other in ((left, right), (right, left)):
            if one.name == slopes[0] and one.name not in other.names:
                return one.name, other
        (factor,) = jacobian([left - right], slopes)
        if slopes[0] in factor.names or factor is ZERO:
            raise Unknown(
                "Rearrange this equation, with the derivative alone on the left.", line.place
            )
        return slopes[0], substitute([right - left], {slopes[0]: ZERO})[0] / factor

    def read(self) -> None:
        rates: dict[str, Expr] = {}
        for line in self.lines:
            if line.kind == "opaque":
                known(self.m.value(line, self.scope))
            if (line.kind, line.text) != ("binary", "=="):
                cause = (
                    "This is not an equation with ==, and events are not read. Mend or remove it."
                )
                raise Unknown(cause, line.place)
            if self._start(line):
                continue
            lefts, rights = map(self.values, line.parts)
            if len(lefts) != len(rights):
                raise Unknown("The two sides differ in length. Make them agree.", line.place)
            for name, rate in (self._rate(*x, line) for x in zip(lefts, rights, strict=True)):
                if rates.setdefault(name, rate) is not rate:
                    raise Unknown("This variable has two equations. Remove one.", line.place)
        if not rates or len(rates) != len(self.run.names) or len(self.starts_at) > 1:
            raise Unknown(
                "Give one equation such as x'[t] == r x[t] for each variable, "
                "and all the starts at one time."
            )
        self.run.rates = [rates[f"'{k}"] for k in range(len(rates))]


def _run(m: Machine, run: Run, lines: list[Node], span: Node | None) -> Run:
    equations = _Equations(m, run, lines)
    try:
        equations.read()
    except Unknown as failure:
        run.failure = failure
        return run
    if span and span.kind == "list" and len(span.parts) in (2, 3):
        try:
            ends = [equations.values(each)[0] for each in span.parts[1:]]
        except (Unknown, IndexError):
            ends = []
        span_of(m, run, Vector([ZERO, *ends][-2:]))
    first = next(iter(equations.starts_at), 0.0)
    if run.span and equations.starts_at:
        run.span = first, run.span[1]
    elif first:
        run.span = first, first + USUAL_SPAN
    return run


def mathematica_runs(m: Machine, statements: list[Node]) -> list[Run]:
    rewriter, results = Rewriter(m), []
    for m.statement in statements:
        if m.statement.kind == "opaque":
            for name in m.statement.parts[1:]:
                rewriter.values[name.text] = m.statement.made(
                    "opaque", m.statement.parts[0], text=m.statement.text
                )
        results.append(rewriter.rewritten(m.statement))
    runs = []
    for call, m.statement in rewriter.calls[:40]:
        lines = list(flat(call.parts[1])) if call.parts[1:] else []
        run = Run(head_of(call), call.place, m.statement)
        runs.append(_run(m, run, lines, call.parts[3] if call.parts[3:] else None))
    return runs or _unsolved(m, rewriter, statements, results)


def _unsolved(
    m: Machine, rewriter: Rewriter, statements: list[Node], results: list[Node]
) -> list[Run]:
    """With no solver, all the equations are one model, and a loose list of rules gives values."""
    m.statement = whole = Node("block", (0, 0))
    lines, rules = [], []
    reused = {y for x in statements for y in m.needs[x] if y is not x}
    for statement, result in zip(statements, results, strict=True):
        members = list(flat(result))
        if statement not in reused and any(x.text == "==" or x.kind == "rule" for x in members):
            rules += [x for x in members if x.kind == "rule"]
            lines += [x for x in members if x.kind != "rule"]
            m.needs[whole].add(statement)
        elif statement.kind == "opaque":
            lines.append(statement)
    if not lines:
        return []
    both = whole.made("replace", whole.made("list", *lines), whole.made("list", *rules))
    return [
        _run(
            m,
            Run("the equations", lines[0].place, whole),
            list(flat(rewriter.rewritten(both))),
            None,
        )
    ]
