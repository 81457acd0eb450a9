"""R."""

import re
from collections.abc import Iterator

from .tree import NUMBER, Node, R, blank, parsed

_GRAMMAR = rf"""
start: expr
?expr: value | value "=" expr -> assign
?value: onward | onward "<-" value -> assign | onward "<<-" value -> assign_outside
?onward: formula | onward "->" formula -> assign_right
?formula: either | formula TILDE either -> binary | TILDE either -> unary
?either: both | either OR both -> binary
?both: denial | both AND denial -> binary
?denial: test | NOT denial -> unary
?test: sum | sum COMPARE sum -> binary
?sum: product | sum SIGN product -> binary
?product: special | product TIMES special -> binary
?special: span | special SPECIAL span -> binary
?span: signed | span ":" signed -> range
?signed: power | SIGN signed -> unary
?power: postfix | postfix POWER signed -> binary
    | ("function" | "\\") "(" parameters ")" value -> function
    | "if" "(" expr ")" expr ["else" expr] -> if
    | "for" "(" name "in" expr ")" expr -> for
    | "while" "(" expr ")" expr -> while | "repeat" expr -> while
?postfix: atom | postfix "(" _arguments ")" -> call
    | postfix "[" _arguments "]" -> index | postfix "[[" _arguments "]" "]" -> index
    | postfix ("$" | "@") NAME -> field
?atom: name | NUMBER "L"? -> number | STRING -> string | "(" expr ")"
    | "{{" expr? (";" expr?)* "}}" -> block
name: NAME
parameters: _arguments -> list
_arguments: argument ("," argument)*
?argument: value | (NAME | STRING) "=" value -> named | -> nothing
TILDE: "~"
OR: /\|\|?/
AND: /&&?/
NOT: "!"
COMPARE: /[<>=!]=|<(?!<?-)|>/
SIGN: /\+|-(?!>)/
TIMES: /\*(?!\*)|\//
SPECIAL.2: /%[^% ]*%|\|>/
POWER: /\^|\*\*/
NUMBER.2: /{NUMBER}/
NAME: /(?:[^\W\d]|\.)[\w.]*|`[^`]*`/
STRING: /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/s
%ignore /\s+/
"""
_TOKEN = re.compile(
    r"""#.*|"(?:[^"\\]|\\.){0,999}"|'(?:[^'\\\n]|\\.){0,999}'|[\w.]+:::?|%[^%\s]{0,9}%|[\w.]+|\S|\n"""
)
_HEADS = ("function", "if", "for", "while", "\\")
_ELSE = re.compile(r"(?:\s|#.*\n){0,200}+else\b")


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Inside braces, a line's end that ends a statement becomes a semicolon."""
    out, start, last, unfinished = list(text), 0, "", False
    opened: list[str] = []
    for match in _TOKEN.finditer(text):
        word, at = match[0], match.start()
        if word[0] == "#" or word.endswith("::"):
            out[at : match.end()] = blank(word)
        elif word in "\n;":
            waits = unfinished or _ELSE.match(text, at) or opened[-1:] not in ([], ["{"])
            if word == "\n" and waits:
                continue
            if opened:
                out[at] = ";"
            else:
                yield start, "".join(out[start:at])
                start = at + 1
        else:
            unfinished = word[-1] in "+-*/^<>=&|~,%!$:" or word in ("else", "repeat")
            if word in ("(", "[", "{"):
                opened.append("head" if last in _HEADS else word)
            elif word in (")", "]", "}") and opened:
                unfinished = opened.pop() == "head"
            last = word
    yield start, "".join(out[start:])


def _tidied(node: Node) -> Node:
    parts = tuple(map(_tidied, node.parts))
    if node.kind in ("call", "list"):
        parts = tuple(each for each in parts if each.kind != "nothing")
    match node.kind, node.text:
        case "assign_right", _:
            return node.made("assign", *reversed(parts))
        case "assign_outside", _:
            return node.made("assign", *parts, text="outside")
        case "call", _ if parts[0].text == "return" and len(parts) == 2:
            return node.made("return", parts[1])
        case "name", "break" | "next":
            return node.made("break")
        case "binary", "%>%" | "|>" if parts[1].kind == "call":
            return node.made("call", parts[1].parts[0], parts[0], *parts[1].parts[1:])
    return node.made(node.kind, *parts, text=node.text)


def read_r(text: str) -> list[Node]:
    if re.search(r"(?m)^> ", text):
        text = re.sub(r"(?m)^[>+](?= |$)", " ", text)
    return [_tidied(parsed(_GRAMMAR, x, at, R)) for at, x in _statements(text) if x.strip()]
