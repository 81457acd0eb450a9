"""XPPAUT's dialect of expressions, which ignores case and has a precedence of its own."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from ...equations.expression import ONE, Expr, node, symbol
from ...equations.functions import FUNCTIONS, WITH_DELAY, Function, compare, truth
from ...equations.lags import DELAY
from ...equations.parser import COMPARISONS, Parser
from ...equations.tokens import Token
from .arithmetic import remainder

_SHARED = (
    "sin cos tan asin acos atan atan2 sinh cosh tanh exp ln log log10 sqrt abs heav sign min max"
)
BUILT_IN: dict[str, Function] = {name: FUNCTIONS[name] for name in _SHARED.split()}
BUILT_IN |= {"flr": FUNCTIONS["floor"], "mod": (2, remainder), DELAY: (2, WITH_DELAY[DELAY][1])}
UNSUPPORTED = {
    **dict.fromkeys(("ran", "normal", "poisson"), "Random numbers (noise)"),
    **dict.fromkeys(("sum", "shift", "ishift", "del_shft"), "Sums over arrays"),
    **dict.fromkeys(
        ("besselj", "bessely", "besseli", "erf", "erfc", "lgamma"), "Special functions"
    ),
}


def unsupported(what: str) -> str:
    return f"{what} are not supported. Refugia reads rates of change, delays and maps."


class OdeParser(Parser):
    """As in XPPAUT: | binds like +, & like *, and comparisons like ^, all from the left."""

    def __init__(
        self, text: str, names: Mapping[str, str], function: Callable[[str], Function | None]
    ) -> None:
        super().__init__(text, {})
        self.names, self.function = names, function

    def expression(self) -> Expr:
        left = self.product()
        while self.next.text in ("+", "-", "|"):
            op, right = self.take().text, self.product()
            left = node("max", truth(left), truth(right)) if op == "|" else node(op, left, right)
        return left

    def product(self) -> Expr:
        left = self.signed()
        while self.next.text in ("*", "/", "&"):
            op, right = self.take().text, self.signed()
            left = node("*", truth(left), truth(right)) if op == "&" else node(op, left, right)
        return left

    def signed(self) -> Expr:
        if self.next.text.lower() != "not":
            return super().signed()
        # It binds like a minus sign, so not(a)<b is not(a<b).
        self.tokens[self.position] = replace(self.next, text="+")
        return node("-", ONE, truth(super().signed()))

    def power(self) -> Expr:
        left = self.atom()
        while self.next.text in ("^", *COMPARISONS):
            token = self.take()
            right = self.signed() if self.next.text == "-" else self.atom()
            left = (
                self.raised(left, right, token)
                if token.text == "^"
                else compare(token.text, left, right)
            )
        return left

    def _bracketed(self, word: str) -> Expr:
        if word and self.take().text.lower() != word:
            raise self.next.mistake("Write a choice as if(test)then(a)else(b).")
        if (opening := self.take()).text != "(":
            raise opening.mistake("Write a choice as if(test)then(a)else(b).")
        inside = self.expression()
        self.close(opening)
        return inside

    def named(self, token: Token) -> Expr:
        name = token.text.lower()
        if name == "if":
            return node("choose", *map(self._bracketed, ("", "then", "else")))
        if self.next.text != "(":
            if name not in self.names:
                raise token.mistake(f"{token.text} is not defined. Give it a value with `par`.")
            return symbol(self.names[name])
        if function := self.function(name):
            self.functions = {name: function}
            return self.call(token, name)
        if name in UNSUPPORTED:
            raise token.mistake(unsupported(f"{UNSUPPORTED[name]}, such as {name},"))
        raise token.mistake(f"There is no function {token.text}. To multiply, write *.")
