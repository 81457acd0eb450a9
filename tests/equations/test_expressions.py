import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from refugia.equations.arithmetic import value_at
from refugia.equations.calculus import derivatives, per_capita
from refugia.equations.mathml import MathML
from refugia.equations.native import NativeFunction
from refugia.equations.parser import parse
from refugia.equations.printing import Typesetter, to_text
from refugia.errors import TextError
from refugia.numerics.solvers.evaluation import evaluate

X, Y = sympy.symbols("x y", real=True)
LEAVES = st.sampled_from([("x", X), ("y", Y), ("2", sympy.Integer(2)), ("0.5", sympy.S.Half)])
UNARY = {
    "sin": sympy.sin,
    "cos": sympy.cos,
    "atan": sympy.atan,
    "tanh": sympy.tanh,
    "-": lambda a: -a,
}
UNARY |= {
    "log(2 + sin": lambda a: sympy.log(2 + sympy.sin(a)),
    "exp(cos": lambda a: sympy.exp(sympy.cos(a)),
}


def applied(name, a):
    return f"{name}({a[0]}){')' * name.count('(')}", UNARY[name](a[1])


def joined(op, a, b):
    return {
        "+": (f"({a[0]}) + ({b[0]})", a[1] + b[1]),
        "-": (f"({a[0]}) - ({b[0]})", a[1] - b[1]),
        "*": (f"({a[0]})*({b[0]})", a[1] * b[1]),
        "/": (f"({a[0]})/(1 + ({b[0]})^2)", a[1] / (1 + b[1] ** 2)),
        "^": (f"sqrt(2 + ({a[0]})**2)^sin({b[0]})", sympy.sqrt(2 + a[1] ** 2) ** sympy.sin(b[1])),
    }[op]


PAIRS = st.recursive(
    LEAVES,
    lambda inner: (
        st.builds(applied, st.sampled_from(list(UNARY)), inner)
        | st.builds(joined, st.sampled_from("+-*/^"), inner, inner)
    ),
    max_leaves=6,
)


def native(expr, x=0.7, y=1.3):
    return evaluate(NativeFunction([expr], "xy", []), [x, y], np.empty(0))[0]


@given(PAIRS)
def test_values_derivatives_and_quotients_agree_with_sympy(pair):
    expr, exact = parse(pair[0]), pair[1]
    quotient = (exact - exact.subs(X, 0)) / X
    ours = [expr, *derivatives([expr], "x"), per_capita(expr, "x")]
    for mine, theirs in zip(ours, [exact, exact.diff(X), quotient], strict=True):
        expected = pytest.approx(float(theirs.subs({X: 0.7, Y: 1.3})), rel=1e-10, abs=1e-12)
        assert native(mine) == expected
        assert value_at(mine, {"x": 0.7, "y": 1.3}) == expected


@given(PAIRS)
def test_printed_text_reads_back_and_mathml_is_well_formed(pair):
    expr = parse(pair[0])
    assert parse(to_text(expr)) is expr
    assert ElementTree.fromstring(MathML().rate("x", expr)).tag == "mrow"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8/4/2", 1),
        ("1 - 2 - 3", -4),
        ("1.5e2 + .5", 150.5),
        ("min(3, 1, 2) + max(1, 2) + abs(-4)", 7),
        ("log10(1000) + ln(exp(2))", 5),
        ("tan(1) + asin(0.5) + acos(0.5)", math.tan(1) + math.pi / 2),
        ("mod(-1, 3) + heav(0) + sign(-2) + (2 > 2) + (2 >= 2)", 3),
    ],
)
def test_precedence_and_functions(text, value):
    assert native(parse(text)) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("x + ", 4, "stops short"),
        ("(x + 1", 0, "never closed"),
        ("x + 1)", 5, "closes nothing"),
        ("2 x", 2, "operator is missing"),
        ("K(1 - x)", 0, "K*(...)"),
        ("x $ 2", 2, "no meaning"),
        ("0,5*x", 1, "with a point"),
        ("9^9^9^9", 3, "too large"),
        ("1e999", 0, "out of range"),
        ("exp(1, 2)", 0, "takes 1 value"),
        ("(" * 100 + "x", 40, "nested"),
        ("__import__('os')", 0, "no meaning"),
    ],
)
def test_a_mistake_is_placed_and_explained(text, column, words):
    with pytest.raises(TextError, match=re.escape(words)) as caught:
        parse(text)
    assert caught.value.column == column


def test_latex():
    written = Typesetter().write(parse("sigma1*x*(1 - x/K)^2*3 - lambda"))
    assert written == (r"{\sigma }_{1}\,x\,{\left(1 - \frac{x}{K}\right)}^{2} \cdot 3 - \lambda")
