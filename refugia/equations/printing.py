"""Write expressions as text that the parser reads back, and as LaTeX."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from .expression import Expr
from .tokens import GREEK, plain_name

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_RANKS = {"+": _SUM, "-": _SUM, "neg": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}


def literal(value: Fraction) -> str:
    """The shortest decimal of the nearest float."""
    return repr(float(value)).removesuffix(".0")


def rank(expr: Expr) -> int:
    return _SUM if expr.value < 0 else _RANKS.get(expr.op, _ATOM)


def to_text(expr: Expr, functions: Mapping[str, str] | None = None) -> str:
    """Plain text. `functions` gives a format string for any that another dialect spells apart."""

    def write(expr: Expr, least: int = _SUM) -> str:
        text = bare(expr)
        return f"({text})" if rank(expr) < least else text

    def bare(expr: Expr) -> str:
        match expr.op, expr.args:
            case "number", _:
                return literal(expr.value)
            case "symbol" | "pi", _:
                return expr.name or "pi"
            case "neg", (a,):
                return f"-{write(a, _POWER)}"
            case "+" | "-", (a, b):
                return f"{write(a)} {expr.op} {write(b, _PRODUCT)}"
            case "*" | "/", (a, b):
                return f"{write(a, _SUM if a.op == 'neg' else _PRODUCT)}{expr.op}{write(b, _POWER)}"
            case "^", (a, b):
                return f"{write(a, _ATOM)}^{write(b, _ATOM)}"
        args = [write(arg) for arg in expr.args]
        if functions and expr.op in functions:
            return functions[expr.op].format(*args)
        return f"{expr.op}({', '.join(args)})"

    return write(expr)


def split_name(name: str) -> tuple[str, str]:
    """A name's main part and its subscript: sigma1 and sigma_1 are both (sigma, 1)."""
    match = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))", plain_name(name))
    return (match[1], match[2] or match[3]) if match else (plain_name(name), "")


@lru_cache(maxsize=4096)
def display_name(name: str) -> str:
    """A name as plain Unicode, for sentences and axes: sigma1 is σ₁."""
    main, below = split_name(name)
    if below and not below.isdigit():
        below = f"_{below}"
    elif below:
        below = below.translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
    return GREEK.get(main, main) + below


def to_label(expr: Expr, symbols: Mapping[str, str]) -> str:
    """One line of plain Unicode, for an axis or a legend: u + (a/e)·v."""

    def write(expr: Expr, least: int = _SUM) -> str:
        match expr.op, expr.args:
            case "symbol", _:
                text = display_name(symbols.get(expr.name) or expr.name)
            case "+" | "-", (a, b):
                text = f"{write(a)} {'+' if expr.op == '+' else '−'} {write(b, _PRODUCT)}"
            case "*", (a, b):
                text = f"{write(a, _POWER if a.op == '/' else _PRODUCT)}·{write(b, _POWER)}"
            case "/", (a, b):
                text = f"{write(a, _PRODUCT)}/{write(b, _POWER)}"
            case _:
                text = to_text(expr).replace("*", "·").replace("-", "−")
        return f"({text})" if rank(expr) < least else text

    return write(expr)


class Typesetter:
    """The rules of mathematical layout. Its methods write LaTeX; a subclass may write another."""

    def __init__(
        self, symbols: Mapping[str, str] | None = None, stepped: Sequence[str] = ()
    ) -> None:
        """`stepped` are the variables of a map, which carry their time below."""
        self.symbols, self.stepped = symbols or {}, stepped

    def word(self, text: str) -> str:
        if text in GREEK:
            return "o" if text == "omicron" else f"\\{text} "
        text = re.sub(r"\W", "", text).replace("_", r"\_")
        return text if len(text) == 1 or text.isdigit() else rf"\mathit{{{text}}}"

    def digits(self, text: str) -> str:
        return text

    def operator(self, text: str) -> str:
        return {"·": r" \cdot ", "×": r" \times ", "": r"\,"}.get(text, f" {text} ")

    def row(self, *parts: str) -> str:
        return "".join(parts).strip()

    def script(self, base: str, script: str, raised: bool) -> str:
        return f"{{{base}}}{'^' if raised else '_'}{{{script}}}"

    def fraction(self, top: str, bottom: str) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def root(self, inside: str) -> str:
        return rf"\sqrt{{{inside}}}"

    def fenced(self, inside: str, fences: str = "()") -> str:
        return rf"\left{fences[0]}{inside}\right{fences[1]}"

    def function(self, name: str) -> str:
        return rf"\operatorname{{{name}}}"

    def matrix(self, entries: Sequence[str], columns: int) -> str:
        rows = (" & ".join(entries[at : at + columns]) for at in range(0, len(entries), columns))
        return "\\begin{pmatrix} " + " \\\\ ".join(rows) + " \\end{pmatrix}"

    def summand(self, expr: Expr, written: str) -> str:
        """A hook for marking one term of a sum."""
        return written

    def name(self, name: str) -> str:
        main, below = split_name(self.symbols.get(name) or name)
        if below in ("bar", "hat", "tilde"):
            return self.accent(self.word(main), below)
        if below == "star":
            return self.script(self.word(main), self.operator("*"), True)
        return self.script(self.word(main), self.word(below), False) if below else self.word(main)

    def accent(self, base: str, kind: str) -> str:
        return rf"\{kind}{{{base}}}"

    def number(self, text: str) -> str:
        if text.startswith("-"):
            return self.row(self.operator("-"), self.number(text[1:]))
        mantissa, _, exponent = text.partition("e")
        if not exponent:
            return self.digits(text)
        power = self.script(self.digits("10"), self.number(str(int(exponent))), True)
        return self.row(self.digits(mantissa), self.operator("×"), power)

    def write(self, expr: Expr, least: int = _SUM) -> str:
        written = self._bare(expr)
        return self.fenced(written) if rank(expr) < least else written

    def rate(self, variable: str, expr: Expr) -> str:
        top = self.row(self.function("d"), self.name(variable))
        left = self.fraction(top, self.row(self.function("d"), self.word("t")))
        if variable in self.stepped:
            later = self.row(self.word("t"), self.operator("+"), self.digits("1"))
            left = self.script(self.name(variable), later, False)
        return self.row(left, self.operator("="), self._term(expr))

    def definition(self, name: str, expr: Expr) -> str:
        return self.row(self.name(name), self.operator("="), self._term(expr))

    def _term(self, expr: Expr, least: int = _SUM) -> str:
        written = self.write(expr, least)
        return written if expr.op in ("+", "-") else self.summand(expr, written)

    def _product(self, a: Expr, b: Expr) -> str:
        first = b
        while first.op in ("*", "^"):
            first = first.args[0]
        joint = "·" if first.op == "number" and rank(b) > _SUM else ""
        left = self.write(a, _SUM if a.op == "neg" else _PRODUCT)
        right = self.fenced(self.write(b)) if _leads_with_minus(b) else self.write(b, _PRODUCT)
        called = bool(first.args) and first.op not in (*_RANKS, "sqrt", "abs", "delay")
        return self.row(left, self.operator(joint) * (1 + 2 * called), right)

    def _bare(self, expr: Expr) -> str:
        match expr.op, expr.args:
            case "number", _:
                return self.number(f"{float(expr.value):.10g}")
            case "symbol", _ if expr.name in self.stepped:
                return self.script(self.name(expr.name), self.word("t"), False)
            case "symbol" | "pi", _:
                return self.name(expr.name or "pi")
            case "delay", (a, length, *_):
                when = self.row(self.word("t"), self.operator("-"), self.write(length, _PRODUCT))
                if a.name:
                    return self.row(self.name(a.name), self.fenced(when))
                return self.script(self.fenced(self.write(a)), when, False)
            case "neg", (a,):
                return self.row(self.operator("-"), self.write(a, _PRODUCT))
            case "+" | "-", (a, b):
                right = self._term(b, _POWER if _leads_with_minus(b) else _PRODUCT)
                return self.row(self._term(a), self.operator(expr.op), right)
            case "*", (a, b):
                return self._product(a, b)
            case "/", (a, b):
                return self.fraction(self.write(a), self.write(b))
            case "^", (a, b):
                return self.script(self.write(a, _ATOM), self.write(b), True)
            case "sqrt", (a,):
                return self.root(self.write(a))
            case "abs", (a,):
                return self.fenced(self.write(a), "||")
        parts = [part for arg in expr.args for part in (self.operator(","), self.write(arg))]
        name = "ln" if expr.op == "log" else expr.op
        return self.row(self.function(name), self.fenced(self.row(*parts[1:])))


def _leads_with_minus(expr: Expr) -> bool:
    while expr.op == "*":
        expr = expr.args[0]
    return expr.op == "neg"
