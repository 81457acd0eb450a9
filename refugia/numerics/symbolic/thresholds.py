"""Where an eigenvalue's real part passes zero, as a condition on the parameters alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ...equations.expression import Expr
from ...equations.parser import LONGEST_EXPRESSION
from ...equations.printing import to_text
from ...equations.rational import OutOfReachError, Polynomial
from .describing import Description
from .linearising import Block
from .ratios import Ratio, uses

_MOST_TERMS = 400


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdFormula:
    """It is a threshold only where its equilibrium exists. A `hopf` one also needs swings."""

    kind: str
    equilibria: tuple[int, ...]  # their places in the list
    _condition: Expr
    _solved: dict[str, Expr] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"ThresholdFormula({self.kind}: {self.condition})"

    @property
    def condition(self) -> str:
        return to_text(self._condition)

    @property
    def solved(self) -> dict[str, str]:
        return {name: to_text(value) for name, value in self._solved.items()}


def _open_factors(each: Description, polynomial: Polynomial) -> list[Polynomial]:
    """Those that change its sign, and are neither known to have one nor poles of the state."""
    algebra, family = each.system.algebra, each.family
    poles = [value.bottom for value in each.state.values()]
    poles += [divisor.top for divisor in each.system.divisors]
    if family.root is not None:
        poles.append(algebra.coefficients(family.polynomial, family.root)[-1])
    excluded = [factor for pole in poles for factor, _ in algebra.factors(pole)[1]]
    return [x for x in each.signs.split(algebra.ratio(polynomial))[1] if x not in excluded]


def _zeros(each: Description, ratio: Ratio) -> Iterator[Polynomial]:
    """Factors in the parameters that vanish where this quantity does, at some root."""
    algebra, family = each.system.algebra, each.family
    for factor in each.signs.split(algebra.ratio(ratio.top))[1]:
        for part in _open_factors(each, family.put_in(algebra.ratio(factor)).top):
            if family.root is None or not uses(part, [family.root]):
                yield part
            else:
                yield from _open_factors(
                    each, algebra.resultant(family.polynomial, part, family.root)
                )


def _can_swing(each: Description, block: Block) -> bool:
    if len(block.members) != 2:
        return len(block.members) > 2 and not each.is_invader(block)
    (_, b), (c, _) = block.matrix
    return each.sign(b * c) <= 0 and each.sign(block.coefficients[1]) >= 0


def _can_fold(each: Description) -> bool:
    """A signed variable can be zero, and so can its square."""
    present = (block for block in each.blocks if not each.is_invader(block))
    signed = not all(each.system.positive[k] for k in each.system.variables)
    return signed or not all(each.sign(block.coefficients[-1]) for block in present)


def _sought(each: Description, kind: str) -> Iterator[Polynomial]:
    family, algebra = each.family, each.system.algebra
    for block in each.blocks:
        if kind == "hopf" and _can_swing(each, block):
            yield from _zeros(each, block.minor(len(block.members) - 1))
        # Two roots of one polynomial meet in a fold, and a species that is present leaves by the
        # invasion of another equilibrium.
        elif kind == "transcritical" and (each.is_invader(block) or family.root is None):
            yield from _zeros(each, block.coefficients[-1])
    if kind == "fold" and family.root is not None and _can_fold(each):
        slope = family.polynomial.derivative(family.root)
        yield from _open_factors(each, algebra.resultant(family.polynomial, slope, family.root))


def thresholds_of(
    described: Sequence[tuple[Description, tuple[int, ...]]],
) -> tuple[list[ThresholdFormula], list[tuple[str, tuple[int, ...]]]]:
    """Those found, and those too large, for families with their equilibria's places."""
    found: list[tuple[str, Polynomial, Description, tuple[int, ...]]] = []
    too_large = []
    for kind in ("transcritical", "fold", "hopf"):
        for each, places in described:
            try:
                for factor in _sought(each, kind):
                    crossing = [
                        k for k, x in enumerate(found) if x[:2] == ("transcritical", factor)
                    ]
                    if kind == "fold" and crossing:
                        found[crossing[0]] = ("pitchfork", *found[crossing[0]][1:])
                    elif all(other[:2] != (kind, factor) for other in found):
                        found.append((kind, factor, each, places))
            except (OutOfReachError, ZeroDivisionError):
                too_large.append((kind, places))
    written = []
    for kind, factor, each, places in found:
        try:
            condition = each.writer.polynomial(factor) if len(factor) <= _MOST_TERMS else None
            if condition is None or len(to_text(condition)) > LONGEST_EXPRESSION:
                raise OutOfReachError
            solved = {x.name: value for x, _, value in each.writer.solutions(factor, each.signs)}
            written.append(ThresholdFormula(kind, places, condition, solved))
        except OutOfReachError:
            too_large.append((kind, places))
    return written, list(dict.fromkeys(too_large))
