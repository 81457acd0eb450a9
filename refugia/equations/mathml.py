"""Typeset as MathML, which browsers draw and read aloud without a script."""

from collections.abc import Mapping, Sequence
from html import escape

from .expression import Expr
from .printing import Typesetter
from .tokens import GREEK

_MARKS = {"bar": "¯", "hat": "ˆ", "tilde": "˜"}


class MathML(Typesetter):
    """Each name and each term says which names it holds, so a slider can light up its own."""

    def word(self, text: str) -> str:
        return self.digits(text) if text.isdigit() else f"<mi>{escape(GREEK.get(text, text))}</mi>"

    def digits(self, text: str) -> str:
        return f"<mn>{escape(text)}</mn>"

    def operator(self, text: str) -> str:
        if not text:
            return '<mspace width="0.08em"/>'
        return f"<mo>{escape(text.replace('-', '−'))}</mo>"

    def row(self, *parts: str) -> str:
        return f"<mrow>{''.join(parts)}</mrow>"

    def script(self, base: str, script: str, raised: bool) -> str:
        tag = "msup" if raised else "msub"
        return f"<{tag}>{base}{script}</{tag}>"

    def accent(self, base: str, kind: str) -> str:
        return f'<mover accent="true">{base}<mo stretchy="false">{_MARKS[kind]}</mo></mover>'

    def fraction(self, top: str, bottom: str) -> str:
        return f"<mfrac>{top}{bottom}</mfrac>"

    def root(self, inside: str) -> str:
        return f"<msqrt>{inside}</msqrt>"

    def fenced(self, inside: str, fences: str = "()") -> str:
        tall = "<mfrac>" in inside or "<mtable" in inside
        left, right = (f'<mo stretchy="{str(tall).lower()}">{fence}</mo>' for fence in fences)
        return self.row(left, inside, right)

    def function(self, name: str) -> str:
        return f'<mi mathvariant="normal">{escape(name)}</mi>'

    def summand(self, expr: Expr, written: str) -> str:
        return f'<mrow data-uses="{escape(" ".join(sorted(expr.names)))}">{written}</mrow>'

    def name(self, name: str) -> str:
        return f'<mrow data-name="{escape(name)}">{super().name(name)}</mrow>'

    def matrix(self, entries: Sequence[str], columns: int) -> str:
        cells = [f"<mtd>{entry}</mtd>" for entry in entries]
        rows = ("".join(cells[at : at + columns]) for at in range(0, len(cells), columns))
        return self.fenced(f"<mtable>{''.join(f'<mtr>{row}</mtr>' for row in rows)}</mtable>")


def _width(expr: Expr) -> float:
    """Roughly, in letters."""
    if not expr.args:
        return 1.3 if expr.name else len(f"{float(expr.value):.10g}")
    parts = [_width(arg) for arg in expr.args]
    extra = {"+": 2.5, "-": 2.5, "*": 0.3, "^": 0}.get(expr.op, 3)
    return max(parts) if expr.op == "/" else sum(parts) + extra


class Folding(MathML):
    """Breaks long sums and products into lines, as paper can't scroll."""

    def __init__(
        self, symbols: Mapping[str, str], columns: int = 1, stepped: Sequence[str] = ()
    ) -> None:
        super().__init__(symbols, stepped)
        self.room = 60 / columns

    def _bare(self, expr: Expr) -> str:
        family = ("+", "-") if expr.op in ("+", "-") else ("*",)
        if expr.op not in family or _width(expr) <= self.room:
            return super()._bare(expr)
        parts = []
        while expr.op in family:
            parts.append((expr.op.replace("*", "·"), expr.args[1]))
            expr = expr.args[0]
        lines, used = [""], 0.0
        for sign, part in [("", expr), *reversed(parts)]:
            if used and used + _width(part) > self.room:
                lines, used = [*lines, ""], 0.0
            bracketed = part.op in ("+", "-", "neg") or part.value < 0
            written = self.fenced(self.write(part)) if bracketed else self.write(part)
            lines[-1] += self.operator(sign) + written
            used += _width(part) + 2.5
        rows = "".join(f"<mtr><mtd>{line}</mtd></mtr>" for line in lines)
        return f'<mtable class="folded" displaystyle="true">{rows}</mtable>'
