"""Split an equation's text into numbers, names and operators, keeping their places."""

import re
import unicodedata
from dataclasses import dataclass

from ..errors import TextError

LONGEST_NAME = 40

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
).split()
_GREEK_LETTERS = "αβγδεζηθικλμνξοπρστυφχψω"
GREEK = dict(zip(_GREEK_NAMES, _GREEK_LETTERS, strict=True))
GREEK |= {
    name.capitalize(): GREEK[name].upper()
    for name in "gamma delta theta lambda xi pi sigma phi psi omega".split()
}
_SPELLED = {letter: name for name, letter in GREEK.items()}

_OPERATORS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("·×⋅∙∗•", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    "**": "^",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LETTER = rf"[^\W\d_{_RAISED}₀-₉]"
NAME = rf"{_LETTER}[^\W{_RAISED}]*"
_TOKEN = re.compile(
    r"(?P<space>[\s\u200b\ufeff]+)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<raised>⁻?[{_RAISED}]+)"
    rf"|(?P<name>{NAME})"
    r"|(?P<operator>\*\*|<=|>=|==|!=|[-+*/^(),<>&|\[\]{}√−–—‐‑·×⋅∙∗•÷⁄∕≤≥≠])"
)


@dataclass(frozen=True)
class Token:
    kind: str  # "number", "name", "raised", "operator" or "end"
    text: str
    start: int
    end: int

    def mistake(self, message: str) -> TextError:
        return TextError(message, self.start, max(1, self.end - self.start))


def plain_name(name: str) -> str:
    """Spell a name in one way: β₁ is beta1, and an italic letter from a PDF is the plain one."""
    return "".join(_SPELLED.get(letter, letter) for letter in unicodedata.normalize("NFKC", name))


def is_name(text: str) -> bool:
    return len(text) <= LONGEST_NAME and re.fullmatch(NAME, text) is not None


def tokenize(text: str) -> list[Token]:
    tokens = []
    position = 0
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            raise TextError(
                f"The character {text[position]!r} has no meaning in an equation. "
                "Use numbers, names, + - * / ^ and brackets.",
                position,
            )
        kind, word = match.lastgroup or "", match.group()
        if kind in ("raised", "number"):
            word = unicodedata.normalize("NFKC", word).replace("−", "-")
        token = Token(kind, _OPERATORS.get(word, word), position, match.end())
        if kind != "space":
            if len(word) > LONGEST_NAME:
                raise token.mistake(f"This {kind} is over {LONGEST_NAME} characters. Shorten it.")
            tokens.append(token)
        position = match.end()
    return [*tokens, Token("end", "", len(text), len(text))]
