"""Set out formulas for a reader: as rows of words and mathematics, and as LaTeX."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..equations.arithmetic import value_at
from ..equations.expression import ZERO, Expr, node, number, substitute, symbol
from ..equations.printing import Typesetter, to_text
from ..equations.relations import Relation, order
from ..model import Model
from ..numerics.bifurcation.diagram import Diagram
from ..numerics.bifurcation.normal_forms import Bifurcation, Change
from ..numerics.symbolic.describing import NEVER, Condition, EquilibriumFormula
from ..numerics.symbolic.formulas import Formulas, threshold_at
from ..numerics.symbolic.thresholds import ThresholdFormula
from .words import capital, figure, listed

_LONGEST_FILLED = 30  # nodes in a formula that is repeated with its values put in
_TESTS = {
    "trace": "The trace is negative",
    "determinant": "The determinant is positive",
    "minor 2": "a₁a₂ > a₃",
}


class Row(NamedTuple):
    """A statement. If it is a `condition`, it is met or not."""

    words: str
    relation: Relation | None
    condition: bool = False


def _who(model: Model, names: Sequence[str]) -> str:
    return listed([model.label(name) for name in names])


def title_of(model: Model, each: EquilibriumFormula) -> str:
    present = [name for name in model.variables if each._state[name] is not ZERO]
    if any(model.system.signed) or len(model.variables) == 1:
        return "a steady state" if present else "the origin"
    if len(present) == len(model.variables):
        return "coexistence"
    return f"{_who(model, present)} alone" if present else "extinction"


def _stability(model: Model, each: EquilibriumFormula, test: Condition) -> Row:
    who = _who(model, test.members)
    words = _TESTS.get(test.about) or f"{test.about.replace('minor', 'Hurwitz minor')} > 0"
    words = words.translate(str.maketrans("123456", "₁₂₃₄₅₆")) if words[0] == "a" else words
    if test.about == "eigenvalue":
        invades = test.members in each._rest.invasions
        words = capital(model, f"{who} cannot invade") if invades else f"A push in {who} shrinks"
    elif len(test.members) < len(model.variables):
        words += f", for {who}"
    return Row(words, test.relation, True)


def sections_of(model: Model, each: EquilibriumFormula) -> dict[str, list[Row]]:
    state = [Row("", Relation(symbol(k), "==", x)) for k, x in each._state.items() if x.name != k]
    if each._polynomial:
        root = model.symbol(next(iter(each._state)))
        state.insert(0, Row(f"{root} solves", Relation(each._polynomial, "==", ZERO)))
    exists = [
        Row(
            "The root is real" if x.about == "real" else f"{model.symbol(x.about)} is positive",
            x.relation,
            True,
        )
        for x in each._exists
        if x.relation
    ]
    stable = [_stability(model, each, test) for test in each._rest.stable or []]
    invasions = [
        Row(f"Rare {_who(model, names)} would grow at", Relation(symbol("lambda"), "==", rate))
        for names, rate in each._rest.invasions.items()
    ]
    return {
        "Where it is": state,
        "It exists when": exists or [Row("It always exists.", None)],
        "It is stable when": stable or [Row("The conditions are too long to write out.", None)],
        **({"Who can invade": invasions} if invasions else {}),
    }


def _filled_in(expr: Expr, values: dict[str, float]) -> Expr | None:
    """With numbers for its names, if that is short and says more than its value."""
    if not expr.args or expr.size > _LONGEST_FILLED or not expr.names:
        return None
    if not all(math.isfinite(values[name]) for name in expr.names):
        return None
    numbers = {name: number(float(f"{values[name]:.5g}")) for name in expr.names}
    return substitute([expr], numbers, node)[0]


def _threshold_rows(
    model: Model, parameter: str, point: Bifurcation, each: ThresholdFormula
) -> list[Row]:
    """The side with the cycles, the pair or the invasion: for this slider, then for others."""
    side = point._side if point.kind is Change.FOLD else -point._side
    invaders = {
        name: part > 0
        for name, part, signed in zip(
            model.variables, point._direction, model.system.signed, strict=True
        )
        if abs(part) > 1e-7 and not point.state[name] and not signed
    }
    words = (
        "The two equilibria exist when" if point.kind is Change.FOLD else "It is less stable when"
    )
    if point.kind is Change.HOPF:
        begin = point.criticality == "supercritical" and point._attracting
        words = "Cycles begin when" if begin else "Small swings grow when"
    elif point.kind is Change.TRANSCRITICAL and len(set(invaders.values())) == 1:
        # With mixed signs, the rate that crosses zero is not the one at which they invade.
        words = capital(model, f"{_who(model, [*invaders])} can invade when")
    there = model.parameters | {parameter: point.value}

    def change(name: str) -> float:
        step = 1e-6 * (abs(there[name]) or 1e-3)
        ends = [value_at(each._condition, there | {name: there[name] + x}) for x in (-step, step)]
        return ends[1] - ends[0]

    way = side * change(parameter)
    if not way:
        return [Row("The threshold is where", Relation(each._condition, "==", ZERO))]
    solved = {
        name: Relation(symbol(name), ">" if way * change(name) > 0 else "<", value)
        for name, value in each._solved.items()
        if change(name)
    }
    whole = Relation(each._condition, ">" if way > 0 else "<", ZERO)
    first = solved.pop(parameter, None) or whole
    # Elsewhere a divisor may have the other sign, and turn an inequality round.
    same = [
        x for x in solved.values() if holds(x, model.parameters) == holds(whole, model.parameters)
    ]
    return [Row(words, first, True), *(Row("The same, near there", x, True) for x in same[:2])]


def rows_at(model: Model, base: Model, diagram: Diagram, point: Bifurcation) -> list[Row]:
    """A diagram's threshold in the parameters, or why it has no formula."""
    if point.on_cycle or point.kind is Change.DEGENERATE:
        return []
    name, (low, high) = diagram.parameter, diagram.range
    there = model.with_parameters(**{name: point.value})
    found, each = threshold_at(there, base, point.kind, name, high - low)
    if each is None:
        return [Row(f"No formula is given for it. {found.message}", None)]
    return _threshold_rows(model, name, point, each)


def holds(relation: Relation, values: dict[str, float]) -> bool:
    return relation.holds(value_at(relation.left, values), value_at(relation.right, values))


def kind_name(kind: str) -> str:
    return kind.replace("hopf", "Hopf")


def formulas_message(found: Formulas) -> str:
    model, gaps = found._model, found._gaps
    if gaps.reason:
        return gaps.reason
    names = [
        model.symbol(x.name) if x.name else to_text(x).replace(" - ", " − ")
        for x in gaps.positive
        if x.names
    ]
    parts = ["By exact algebra, for all but special values"]
    parts += [f", with {listed(names)} positive"] * bool(names)
    held = [f"{model.symbol(name)} = {figure(value, 6)}" for name, value in gaps.held.items()]
    parts += [f", and with {listed(held)}."] if held else ["."]
    for groups, why in (
        (gaps.lines, "they may form a line"),
        (gaps.states, "the algebra is too large"),
        (gaps.undefined, "the rates divide by zero there"),
    ):
        if groups:
            who = "; ".join(_who(model, names) or "nothing" for names in groups[:4])
            parts.append(
                f" Equilibria of {who}{' and others' * (len(groups) > 4)} are left out: {why}."
            )
    large = [
        f"the {kind_name(kind)} condition of {title_of(model, found.equilibria[places[0]])}"
        for kind, places in gaps.thresholds
    ]
    large += [
        f"the stability of {title_of(model, x)}" for x in found.equilibria if x.stable is None
    ]
    large = list(dict.fromkeys(large))
    shown = large[:5] + [f"{len(large) - 5} more"] * (len(large) > 5)
    parts += [f" Too large to write out in the parameters: {listed(shown)}."] * bool(large)
    return "".join(parts)


def relation_in(setter: Typesetter, relation: Relation) -> str:
    sign = setter.operator("=" if relation.op == "==" else relation.op)
    return setter.row(setter.write(relation.left), sign, setter.write(relation.right))


def _with_value(setter: Typesetter, expr: Expr, values: dict[str, float], leads: bool) -> str:
    value = value_at(expr, values)
    written = (
        setter.number(f"{value:.5g}") if math.isfinite(value) else setter.function("undefined")
    )
    if leads or not (filled := _filled_in(expr, values)):
        return written
    return setter.row(setter.write(filled), setter.operator("="), written)


def set_out(setter: Typesetter, row: Row, values: dict[str, float]) -> tuple[str, str, str]:
    """The formula, the same with the values put in, and whether it is met."""
    if row.relation is None or row.relation is NEVER:
        return "", "", ("✗ never" if row.relation else "✓ always") * row.condition
    left, right = row.relation.left, row.relation.right
    general, shown = relation_in(setter, row.relation), _with_value(setter, right, values, False)
    if not row.condition:
        return general, setter.row(setter.operator("="), shown) if right.names else "", ""
    sign = setter.operator(order(value_at(left, values), value_at(right, values)))
    filled = setter.row(_with_value(setter, left, values, True), sign, shown)
    return general, filled, "✓ met" if holds(row.relation, values) else "✗ not met"


def jacobian_in(setter: Typesetter, each: EquilibriumFormula) -> str:
    matrix = setter.matrix([*map(setter.write, each._rest.jacobian)], len(each._state))
    return setter.row(setter.word("J"), setter.operator("="), matrix)


def _latex_text(words: str) -> str:
    """Labels are users' text, so all that LaTeX would act on is left out."""
    plain = words.translate(str.maketrans("₁₂₃₄₅₆", "123456", "\\{}$&#^_%~")).replace(">", "above")
    return rf"\text{{{plain}}}"


def rows_latex(model: Model, rows: Sequence[Row]) -> str:
    setter, lines = Typesetter(model.symbols), []
    for row in rows:
        said = _latex_text("always") if row.condition else ""
        if row.relation:
            said = (
                _latex_text("never") if row.relation is NEVER else relation_in(setter, row.relation)
            )
        lines.append(f"{_latex_text(row.words + ' ') if row.words else ''} & {said}")
    return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"


def equilibrium_latex(model: Model, each: EquilibriumFormula) -> str:
    sections = sections_of(model, each).items()
    rows = [row for title, own in sections for row in (Row(f"{title}:", None), *own)]
    return f"{rows_latex(model, rows)}\n\\[ {jacobian_in(Typesetter(model.symbols), each)} \\]"


def general_rows(found: Formulas) -> Iterator[Row]:
    """Each threshold, solved for the slider that makes it shortest."""
    model = found._model
    for each in found.thresholds:
        name = next(iter(each._solved), "")
        sides = (symbol(name), each._solved[name]) if name else (each._condition, ZERO)
        title = title_of(model, found.equilibria[each.equilibria[0]])
        words = f"{kind_name(each.kind).capitalize()} condition of {title}"
        yield Row(words, Relation(sides[0], "==", sides[1]))


def formulas_latex(found: Formulas) -> str:
    parts = [equilibrium_latex(found._model, each) for each in found.equilibria]
    parts += [rows_latex(found._model, [*general_rows(found)])] * bool(found.thresholds)
    return "\n\n".join(parts)
