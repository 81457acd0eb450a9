"""Expressions as people write them on paper. Every doubtful reading is reported."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from ...equations.expression import TIME, Expr, node, symbol
from ...equations.functions import Function
from ...equations.parser import BRACKETS, Parser
from ...equations.printing import to_text
from ...equations.tokens import GREEK, Token, plain_name

_WORDS = sorted(GREEK, key=len, reverse=True)
_FACTOR = rf"(?:{'|'.join(_WORDS)}|[^\W\d_])(?:_?\d+)?"
_MOST_NEW_FACTORS = 2


def _factors(name: str, variables: Collection[str], declared: Collection[str]) -> list[str]:
    """axy as a, x, y: declared names and a letter or two, ending in a variable. Or none."""
    whole = sorted((each for each in declared if len(each) > 1), key=len, reverse=True)
    parts = re.findall("|".join([*(rf"{re.escape(w)}(?!\d)" for w in whole), _FACTOR]), name)
    new = [part for part in parts if part not in declared]
    likely = not new or (parts[-1] in variables and len(new) <= _MOST_NEW_FACTORS)
    return parts if "".join(parts) == name and len(parts) > 1 and likely else []


class HandParser(Parser):
    def __init__(
        self,
        text: str,
        functions: Mapping[str, Function],
        variables: Collection[str],
        declared: Collection[str],
    ) -> None:
        super().__init__(text, functions)
        self.variables, self.declared = {*variables, TIME}, {*declared, *variables, TIME, "pi"}
        self.readings: list[str] = []
        self.products: list[str] = []  # routine readings, which are reported together
        self.whole_names: list[str] = []
        self.bars = 0
        self.tokens = [part for token in self.tokens for part in self._spelled(token)]

    def _spelled(self, token: Token) -> list[Token]:
        if token.kind != "name":
            return [token]
        name = plain_name(token.text)
        if name in self.declared or name in self.functions:
            return [replace(token, text=name)]
        called = self.text[token.end :].lstrip().startswith("(")
        tail = next((f for f in self.functions if called and len(f) > 2 and name.endswith(f)), "")
        if tail and re.fullmatch(_FACTOR, name.removesuffix(tail)):
            parts = [name.removesuffix(tail), tail]
        else:
            parts = _factors(name, self.variables, self.declared)
        if parts:
            self.products.append(f"{token.text} = {' × '.join(parts)}")
        elif name[:-1] in self.variables and name[-1].isdigit():
            self.readings.append(
                f"“{name}” is read as one name. For a power, write {name[:-1]}^{name[-1]}."
            )
        elif not re.fullmatch(rf"{_FACTOR}(_\w+)?", name):
            self.whole_names.append(token.text)
        return [replace(token, text=part) for part in parts or [name]]

    def _is_juxtaposed(self) -> bool:
        token = self.next
        opens = token.text in (*BRACKETS, "√") or (token.text == "|" and not self.bars)
        return token.kind == "name" or opens

    def _written(self, first: Token) -> str:
        return self.text[first.start : self.tokens[self.position - 1].end].strip()[:60]

    def product(self) -> Expr:
        first, left, op = self.next, self.signed(), "*"
        while self.next.text in ("*", "/") or self._is_juxtaposed():
            after_division = op == "/" and self._is_juxtaposed()
            op = "*" if self._is_juxtaposed() else self.take().text
            before, right = left, self.signed()
            left = node(op, before, right)
            if after_division:
                reading = f"({to_text(before):.60}) × {to_text(right):.60}"
                remedy = "To divide by both, put them in brackets."
                self.readings.append(f"“{self._written(first)}” is read as {reading}. {remedy}")
        return left

    def raised(self, base: Expr, exponent: Expr, token: Token) -> Expr:
        last = self.tokens[self.position - 1]
        if token.text == "^" and self.next.kind == "name" and self.next.start <= last.end:
            if last.text not in BRACKETS.values() and (
                base.op != "symbol" or last.kind != "number" or base.name not in self.variables
            ):
                raise token.mistake("Where does this exponent end? Put it in brackets: e^(-a x).")
            if last.kind == "number":
                self.readings.append(
                    f"In “^{last.text}{self.next.text}”, only {last.text} is the exponent."
                )
        if base is symbol("e") and "e" not in self.declared:
            self.readings.append("“e^” is read as exp. To make e a slider, add a line e = 1.")
            return node("exp", exponent)
        return super().raised(base, exponent, token)

    def atom(self) -> Expr:
        if self.next.text != "|":
            return super().atom()
        opening, self.bars = self.take(), self.bars + 1
        inside = self.expression()
        if self.take().text != "|":
            raise opening.mistake("This '|' is never closed. Add another.")
        self.bars -= 1
        return node("abs", inside)

    def named(self, token: Token) -> Expr:
        name, ahead = token.text, [each.text for each in self.tokens[self.position :][:3]]
        if name in self.functions and name not in self.declared:
            if ahead[0] not in BRACKETS:
                raise token.mistake(f"{name} needs brackets, as in {name}(x).")
            return self.call(token, name)
        if ahead[0] in BRACKETS:
            if ahead == ["(", TIME, ")"] and name in self.declared:
                self.position += 3
            elif ahead[1:2] == [TIME] and name in self.variables:
                raise token.mistake(f"Delays are not supported. To multiply, write {name}*(t…).")
            elif name not in self.variables:
                self.products.append(f"{name}(…) = {name} × (…)")
        return symbol(name)
