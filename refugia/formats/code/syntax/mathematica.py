"""Mathematica."""

import re
from collections.abc import Iterator

from .tree import MATHEMATICA, Node, blank, parsed

_GRAMMAR = r"""
start: compound
?compound: setting | setting (";" setting?)+ -> block
?setting: piped | piped "=" setting -> assign | piped ":=" setting -> delayed
?piped: pure | piped "//" pure -> piped
?pure: replaced | pure "&" -> pure
?replaced: rule | replaced ("/." | "//.") rule -> replace
?rule: either | either ("->" | ":>" | "→") rule -> rule
?either: both | either OR both -> binary
?both: test | both AND test -> binary
?test: sum | test COMPARE sum -> binary
?sum: product | sum SIGN product -> binary
?product: signed | product TIMES signed -> binary | product dot -> beside
?signed: dot | (SIGN | NOT) signed -> unary
?dot: power | dot DOT power -> binary
?power: applied | applied POWER exponent -> binary
?exponent: power | SIGN exponent -> unary
?applied: postfix | postfix "@" applied -> call | postfix MAP applied -> binary
?postfix: atom | postfix "[" _arguments? "]" -> call | postfix "[[" _arguments "]" "]" -> index
    | postfix "'" -> prime
_arguments: compound ("," compound)*
?atom: NAME -> name | PATTERN -> pattern | NUMBER -> number | STRING -> string | SLOT -> slot
    | "(" compound ")" | "{" _arguments? "}" -> list
OR: "||"
AND: "&&"
NOT: "!"
COMPARE: /[<>=!]=|<(?!>)|>/
SIGN: /\+|-(?!>)/
TIMES: /\*|×|\/(?![.\/@])/
DOT: /\.(?![0-9])/
POWER: "^"
MAP: /\/@|@@|<>/
NUMBER: /(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:`[0-9.]*)?(?:\*\^-?[0-9]+)?/
PATTERN.2: /(?:[^\W\d_][^\W_]*|\\\[[A-Za-z]+\])_(?:\?\w+|Real|Integer)?(?!\w)/
NAME: /(?:[^\W\d_]|\$|\\\[[A-Za-z]+\])(?:\w|\\\[[A-Za-z]+\])*/
STRING: /"[^"]*"/
SLOT: /[#%][0-9]*/
%ignore /\s+/
"""
_TOKEN = re.compile(r'\(\*|\*\)|"[^"\n]*"|(?:In|Out)\[\d+\]:?=|\\\[(?:Equal|Rule)\]|/\.|\S|\n')
_SPELLED = {r"\[Equal]": "==", r"\[Rule]": "->"}


def _statements(text: str) -> Iterator[tuple[int, str]]:
    out, start, depth, comments, opened, last = list(text), 0, 0, 0, 0, ""
    for match in _TOKEN.finditer(text):
        word, at = match[0], match.start()
        if word == "(*":
            comments, opened = comments + 1, opened if comments else at
        elif comments:
            if word == "*)" and not (comments := comments - 1):
                out[opened : match.end()] = blank(text[opened : match.end()])
        elif word in _SPELLED or word.startswith("In["):
            out[at : match.end()] = _SPELLED.get(word, "").ljust(len(word))
        elif word in "\n;," and not depth:
            if word != "\n" or not (last in ("/.", *"+-*/^=>@") or last == "&&"):
                yield start, "".join(out[start:at])
                start, last = at + 1, ""
        else:
            depth = max(0, depth + (word in "([{") - (word in ")]}"))
            last = "&&" if word == last == "&" else word
    yield start, "".join(out[start:])


def _plain(name: str) -> str:
    def letter(match: re.Match[str]) -> str:
        word = match[1].removeprefix("Curly")
        special = {"Pi": "Pi", "ExponentialE": "E"}
        return special.get(word) or (word[7:] if word.startswith("Capital") else word.lower())

    return re.sub(r"\\\[([A-Za-z]+)\]", letter, {"π": "Pi", "ⅇ": "E"}.get(name, name))


def _tidied(node: Node) -> Node:
    parts = tuple(map(_tidied, node.parts))
    match node.kind:
        case "name" | "pattern":
            name = node.text.partition("_")[0] if node.kind == "pattern" else node.text
            return node.made(node.kind, text=_plain(name))
        case "number":
            return node.made("number", text=re.sub(r"`[0-9.]*", "", node.text).replace("*^", "e"))
        case "beside":
            return node.made("binary", *parts, text="*")
        case "piped":
            return node.made("call", *reversed(parts))
        case "call" if parts[0].text == "Subscript" and not any(x.parts for x in parts):
            return node.made("name", text="".join(each.text for each in parts[1:]))
    return node.made(node.kind, *parts, text={".": "%*%", "×": "*"}.get(node.text, node.text))


def read_mathematica(text: str) -> list[Node]:
    found = ((at, line) for at, line in _statements(text) if line.strip())
    return [_tidied(parsed(_GRAMMAR, line, at, MATHEMATICA)) for at, line in found]
