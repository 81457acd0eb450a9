"""Expressions as people write them on paper. A doubtful reading is reported, or asked about."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...equations.balances import signed_terms
from ...equations.expression import TIME, ZERO, Expr, node, number, symbol
from ...equations.functions import WITH_DELAY, Function
from ...equations.lags import DELAY
from ...equations.parser import BRACKETS, Parser
from ...equations.printing import to_text
from ...equations.tokens import Token, plain_name
from ...errors import TextError
from .scan import JOIN, Traced
from .spelling import Spelling

_OTHER_NAMES = {"heaviside": "heav", "sgn": "sign", "lg": "log10"}
_CLOSING = tuple(BRACKETS.values())


class HandParser(Parser):
    def __init__(self, side: Traced, functions: Mapping[str, Function], spelling: Spelling) -> None:
        called = re.search(rf"{DELAY}{JOIN}? ?\(.*,", side.text)
        super().__init__(
            side.text, {DELAY: WITH_DELAY[DELAY], **functions} if called else functions
        )
        self.side, self.spelling, self.scan = side, spelling, spelling.scan
        self.bars = 0
        self.tokens = [part for token in self.tokens for part in self._spelled(token)]

    def _function_in(self, word: str, called: bool) -> tuple[str, str]:
        """What comes before a function's name in this word, and that name, if there is one."""
        if plain_name(word) in self.spelling.declared:
            return word, ""
        for name in (
            plain_name(word),
            *[word.lower(), _OTHER_NAMES.get(word.lower(), "")] * called,
        ):
            if name in self.functions:
                return "", name
        heads = range(1, len(word)) if called and not self.spelling.starred else ()
        cut = next((k for k in heads if plain_name(word[k:]) in self.functions), len(word))
        return (word[:cut], plain_name(word[cut:])) if cut <= 4 else (word, "")

    def _spelled(self, token: Token) -> list[Token]:
        if token.kind != "name":
            return [token]
        rest = self.text[token.end :]
        called = rest.lstrip(f" {JOIN}").startswith(("(", "[", "{"))
        word, function = self._function_in(token.text, called)
        at, delimited = self.side[token.start : token.end], rest.startswith(JOIN) and not function
        if word and function:
            self.spelling.products[f"{token.text} = {word} × {function}"] = None
        parts = []
        for part in self.spelling.factors(word, at, delimited) if word else ():
            kind = "raised" if part[0] == "^" else "number" if part.isdigit() else "name"
            text = self.spelling.name(part) if kind == "name" else part.lstrip("^")
            parts.append(replace(token, kind=kind, text=text))
        return parts + [replace(token, kind="function", text=function)] * bool(function)

    @property
    def _last(self) -> Token:
        return self.tokens[self.position - 1]

    def _gap(self, ahead: int = 0) -> str:
        """What stands before the next token, or before the one after it."""
        before, after = self.tokens[self.position + ahead - 1 :][:2]
        return self.text[before.end : after.start].replace(JOIN, "")

    def _ask(self, key: str, words: str, options: Sequence[str], first: Token) -> int:
        return self.scan.ask(key, words, options, self.side[first.start : self.next.end])

    def _is_juxtaposed(self) -> bool:
        token = self.next
        opens = token.text in (*BRACKETS, "√") or (token.text == "|" and not self.bars)
        return token.kind in ("name", "function") or opens

    def _run(self, left: Expr) -> Expr:
        """Times the factors that follow with no gap."""
        while self._is_juxtaposed() and not self._gap():
            left = node("*", left, self.power())
        return left

    def _terms_below_a_bar(self) -> int:
        """How many of the next terms are a denominator whose bar was lost."""
        last, token, variables = self._last, self.next, self.spelling.variables
        if token.kind not in ("name", "number") or last.kind not in ("name", "number", "raised"):
            return 0
        spaced = self._gap() and self.spelling.products and last.kind != "number"
        out_of_order = last.text in variables and token.text not in (*variables, TIME)
        if not (token.kind == "number" or spaced or out_of_order or "\n" in self._gap()):
            return 0
        depth, terms = 0, 1
        for each in self.tokens[self.position :]:
            depth += (each.text in BRACKETS) - (each.text in _CLOSING)
            if depth < 0:
                break
            terms += depth == 0 and each.text in ("+", "-")
        counts = [k for k in (2, 1, 3) if k <= terms] + [0] * (token.kind == "name")
        ways = ["no fraction, but a product", "one term below the bar", "two terms", "three terms"]
        words = "A fraction bar may have been lost in copying. Which is meant? To say so, write /."
        key = f"bar {last.text} {token.text} {counts}"
        return counts[self._ask(key, words, [ways[k] for k in counts], last)]

    def _denominator(self, terms: int) -> Expr:
        total = self._run(self.power())
        for _ in range(terms - 1):
            if self.next.text not in ("+", "-"):
                raise self.next.mistake("This fraction is unclear. Write it with / and brackets.")
            total = node(self.take().text, total, self._run(self.power()))
        return total

    def _divisor(self, first: Token, left: Expr) -> Expr:
        right = self.signed()
        if not self._is_juxtaposed():
            return right
        written = self.text[first.start : self.next.end].strip()[-60:]
        if not self._gap():
            options = ["all of it: put it in brackets", "only the first factor: write * after it"]
            words = f"In {written}, what stands below the bar?"
            if not self._ask(f"below {to_text(right):.40} {self.next.text}", words, options, first):
                return self._run(right)
        elif self._last.text not in _CLOSING:
            reading = f"({to_text(node('/', left, right)):.60}) × …"
            remedy = "To divide by both, put them in brackets."
            self.scan.notes.append(f"“{written}” is read as {reading} {remedy}")
        return right

    def product(self) -> Expr:
        first, left, divided = self.next, self.signed(), False
        while True:
            terms = self._terms_below_a_bar() if self.scan.lost_bars and not divided else 0
            divided = terms > 0
            if terms:
                left = node("/", left, self._denominator(terms))
            elif self._is_juxtaposed():
                left = node("*", left, self.signed())
            elif self.next.text not in ("*", "/"):
                return left
            elif self.take().text == "*":
                left = node("*", left, self.signed())
            else:
                left = node("/", left, self._divisor(first, left))

    def _is_eulers(self, exponent: Expr, token: Token) -> bool:
        spelling = self.spelling
        if "e" in spelling.variables or ("e" in spelling.declared and not exponent.names):
            return False
        if "e" in spelling.declared:
            options = ["the exponential: write exp(…)", "a power of the slider e"]
            return not self._ask("e", "e has a value here. What is e^?", options, token)
        self.scan.notes.append("“e^” is read as exp. For a power of a slider e, add a line e = 1.")
        return True

    def raised(self, base: Expr, exponent: Expr, token: Token) -> Expr:
        is_e, last = base is symbol("e"), self._last
        goes_on = self._is_juxtaposed() or (is_e and self.next.text == "/")
        if token.text == "^" and goes_on and not self._gap() and last.text not in _CLOSING:
            options = ["at the next gap: put it in brackets", "at once: write * after it"]
            if last.kind == "number" and not is_e:
                self.scan.notes.append(
                    f"In “^{last.text}{self.next.text}”, only {last.text} is the exponent."
                )
            elif not self._ask(f"exponent {is_e}", "Where does this exponent end?", options, token):
                exponent = self._run(exponent)
                if is_e and self.next.text == "/" and not self._gap():
                    exponent = node(self.take().text, exponent, self._run(self.power()))
        if is_e and self._is_eulers(exponent, token):
            return node("exp", exponent)
        return super().raised(base, exponent, token)

    def _function(self, token: Token) -> Expr:
        power = None
        if self.next.kind == "raised" or self.next.text == "^":
            mark = self.take()
            power = number(int(mark.text)) if mark.kind == "raised" else self.atom()
            if power is not number(2) and power is not number(3):
                raise token.mistake(f"Write the power last, as in {token.text}(x)^2, or use asin.")
        count, make = self.functions[token.text]
        if self.next.text in BRACKETS:
            result = self.call(token, token.text)
        elif count != 1 or self.next.kind not in ("name", "number"):
            raise token.mistake(f"{token.text} needs brackets, as in {token.text}(x).")
        else:
            inside = self._run(self.power())
            options = ["at the gap", "at the end of the term"]
            words = f"Where does the argument of {token.text} end? Brackets would say."
            goes_on = self._is_juxtaposed() or self.next.text in ("*", "/")
            if goes_on and self._ask(f"argument {token.text}", words, options, token):
                op = "*" if self._is_juxtaposed() else self.take().text
                inside = node(op, inside, self.product())
            result = make(inside)
        return node("^", result, power) if power else result

    def atom(self) -> Expr:
        if self.next.kind == "function":
            return self._function(self.take())
        if self.next.text != "|":
            return super().atom()
        opening, self.bars = self.take(), self.bars + 1
        inside = self.expression()
        if self.take().text != "|":
            raise opening.mistake("This '|' is never closed. Add another.")
        self.bars -= 1
        return node("abs", inside)

    def _earlier(self, token: Token) -> Expr:
        """As in x(t - tau)."""
        _, *parts = signed_terms(super().atom())
        length = sum((part if sign < 0 else -part for sign, part in parts), ZERO)
        return node(DELAY, symbol(token.text), length)

    def _before_bracket(self, token: Token) -> Expr:
        name, spelling = token.text, self.spelling
        ahead = [each.text for each in self.tokens[self.position :][:3]]
        is_new = name not in spelling.declared and name not in spelling.known
        if ahead == ["(", TIME, ")"] and name in spelling.declared:
            self.position += 3
        elif (
            ahead[1:2] == [TIME]
            and ahead[2] == "-"
            and name in spelling.variables | spelling.changing
        ):
            return self._earlier(token)
        elif ahead[1] in (*spelling.variables, TIME) and ahead[2] in (")", ",") and is_new:
            remedy = f"Add a line such as {name}({ahead[1]}) = …, or write * to multiply."
            raise token.mistake(f"The function {name} is not defined. {remedy}")
        elif name in ("H", "Theta") and is_new:
            options = [f"a product: write {name}*(…)", "a step from 0 to 1: write heav(…)"]
            if self._ask(f"step {name}", f"What is {name}(…)?", options, token):
                return self.call(token, "heav")
        elif len(name) > 2 and is_new and name.isalpha() and name in spelling.whole_names:
            raise token.mistake(f"There is no function '{name}'. To multiply, write {name}*(…).")
        elif name not in spelling.variables and not self._gap():
            spelling.products[f"{name}(…) = {name} × (…)"] = None
        return symbol(name)

    def named(self, token: Token) -> Expr:
        if self.next.text in BRACKETS and self.tokens[self.position + 2 :]:
            return self._before_bracket(token)
        sunk = token.text == "e" and self.next.text == "-" and not (self._gap() or self._gap(1))
        if sunk and not self.spelling.starred and "e" not in self.spelling.declared:
            options = ["the exponential: write exp(-…)", "a difference: write e - …"]
            if not self._ask("e-", "Has this e lost its raised exponent?", options, token):
                self.take()
                return node("exp", self._run(node("neg", self.power())))
        return symbol(token.text)


def read_side(
    side: Traced, functions: Mapping[str, Function], spelling: Spelling
) -> tuple[Expr, list[str]]:
    """The expression, and its names in order. A mistake is placed in the text as typed."""
    if macro := re.search(r"\\[a-zA-Z]+", side.text):
        words = f"Refugia does not know {macro[0]}. Write out what it stands for."
        raise side[macro.start() : macro.end()].mistake(words)
    try:
        parser = HandParser(side, functions, spelling)
        return parser.parse(), [each.text for each in parser.tokens if each.kind == "name"]
    except TextError as error:
        at = min(error.column, len(side.text) - 1)
        raise side[at : at + error.length].mistake(str(error)) from None
