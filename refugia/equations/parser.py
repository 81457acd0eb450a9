"""Read one expression. Text is only ever matched against this grammar, never run."""

import math
from collections.abc import Mapping
from fractions import Fraction

from ..errors import TextError
from .arithmetic import constant_value
from .expression import Expr, node, number, symbol
from .functions import WITH_DELAY, Function, compare
from .tokens import Token, tokenize

LONGEST_EXPRESSION = 2000
DEEPEST_NESTING = 40
LARGEST_EXPONENT = 100
COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")
BRACKETS = {"(": ")", "[": "]", "{": "}"}


class Parser:
    """Recursive descent. Other dialects override single rules."""

    def __init__(self, text: str, functions: Mapping[str, Function] = WITH_DELAY) -> None:
        if len(text) > LONGEST_EXPRESSION:
            raise TextError(
                f"An expression may have {LONGEST_EXPRESSION} characters. "
                "Give parts of it names of their own.",
                LONGEST_EXPRESSION,
            )
        self.text = text
        self.tokens = tokenize(text)
        self.functions = functions
        self.position = 0
        self.nesting = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        token = self.next
        self.position += token.kind != "end"
        return token

    def parse(self) -> Expr:
        expr = self.expression()
        if self.next.kind != "end":
            raise self.unexpected()
        return expr

    def unexpected(self) -> TextError:
        token = self.next
        if token.text in BRACKETS.values():
            return token.mistake(f"This '{token.text}' closes nothing. Remove it, or open one.")
        if token.text == ",":
            return token.mistake("A comma can't stand here. Write decimals with a point: 0.5.")
        if token.kind == "operator" and token.text not in BRACKETS:
            return token.mistake(f"'{token.text}' can't stand here. Remove it, or add brackets.")
        return token.mistake(f"An operator is missing before '{token.text}'. Write * to multiply.")

    def expression(self) -> Expr:
        left = self.sum()
        if self.next.text in COMPARISONS:
            return compare(self.take().text, left, self.sum())
        return left

    def sum(self) -> Expr:
        left = self.product()
        while self.next.text in ("+", "-"):
            left = node(self.take().text, left, self.product())
        return left

    def product(self) -> Expr:
        left = self.signed()
        while self.next.text in ("*", "/"):
            left = node(self.take().text, left, self.signed())
        return left

    def signed(self) -> Expr:
        self.nesting += 1
        if self.nesting > DEEPEST_NESTING:
            raise self.next.mistake(
                f"This is nested more than {DEEPEST_NESTING} deep. Name some of its parts."
            )
        if self.next.text in ("+", "-"):
            expr = self.signed() if self.take().text == "+" else node("neg", self.signed())
        else:
            expr = self.power()
        self.nesting -= 1
        return expr

    def power(self) -> Expr:
        base = self.atom()
        token = self.next
        if token.kind == "raised":
            return self.raised(base, number(int(self.take().text)), token)
        if token.text == "^":
            self.take()
            return self.raised(base, self.signed(), token)
        return base

    def raised(self, base: Expr, exponent: Expr, token: Token) -> Expr:
        expr = node("^", base, exponent)
        if not exponent.names:
            if not abs(constant_value(exponent)) <= LARGEST_EXPONENT:
                raise token.mistake(
                    f"This exponent is too large. Keep it within ±{LARGEST_EXPONENT}."
                )
            if not base.names and not math.isfinite(constant_value(expr)):
                raise token.mistake("This power is not a finite real number. Check its values.")
        return expr

    def atom(self) -> Expr:
        token = self.take()
        if token.kind == "number":
            return self.literal(token)
        if token.kind == "name":
            return self.named(token)
        if token.text == "√":
            return node("sqrt", self.signed())
        if token.text in BRACKETS:
            inside = self.expression()
            self.close(token)
            return inside
        if token.kind == "end":
            raise token.mistake("The expression stops short. A number or a name should follow.")
        raise token.mistake(f"A number or a name should come before '{token.text}'.")

    def literal(self, token: Token) -> Expr:
        _, _, exponent = token.text.lower().partition("e")
        if abs(int(exponent or 0)) > 300 or float(token.text) > 1e300:
            raise token.mistake("This number is out of range. Stay between 1e-300 and 1e300.")
        return number(Fraction(token.text))

    def named(self, token: Token) -> Expr:
        if self.next.text not in BRACKETS:
            return symbol(token.text)
        if token.text not in self.functions:
            raise token.mistake(
                f"There is no function '{token.text}'. To multiply, write {token.text}*(...). "
                f"The functions are: {', '.join(self.functions)}."
            )
        return self.call(token, token.text)

    def call(self, token: Token, name: str) -> Expr:
        opening, (count, make) = self.take(), self.functions[name]
        args = [self.expression()]
        while self.next.text == ",":
            self.take()
            args.append(self.expression())
        self.close(opening)
        if len(args) != count and (count is not None or len(args) < 2):
            wanted = "1 value" if count == 1 else f"{count or '2 or more'} values"
            raise token.mistake(f"{name} takes {wanted} in its brackets, not {len(args)}.")
        return make(*args)

    def close(self, opening: Token) -> None:
        closing = BRACKETS[opening.text]
        if self.next.text == closing:
            self.take()
        elif self.next.kind == "end" or self.next.text in BRACKETS.values():
            raise opening.mistake(f"This '{opening.text}' is never closed. Add a '{closing}'.")
        else:
            raise self.unexpected()


def parse(text: str) -> Expr:
    return Parser(text).parse()
