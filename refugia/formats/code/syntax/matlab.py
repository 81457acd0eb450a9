"""MATLAB and Octave."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from .tree import MATLAB, NUMBER, Node, blank, parsed

_GRAMMAR = r"""
start: statement
?statement: expr | postfix "=" expr -> assign | postfix UPDATE expr -> update
?expr: either | "@" "(" parameters ")" expr -> function | "@" NAME -> name
parameters: (argument ("," argument)*)? -> list
?either: both | either OR both -> binary
?both: test | both AND test -> binary
?test: span | test COMPARE span -> binary
?span: sum | sum ":" sum (":" sum)? -> range
?sum: product | sum SIGN product -> binary
?product: signed | product TIMES signed -> binary
?signed: power | (SIGN | NOT) signed -> unary
?power: postfix | power POWER exponent -> binary | power TRANSPOSE -> unary
?exponent: postfix | SIGN exponent -> unary
?postfix: atom | postfix "(" (argument ("," argument)*)? ")" -> call
    | postfix "{" argument ("," argument)* "}" -> index | postfix "." NAME -> field
?argument: expr | ":" -> nothing | NOT -> nothing | NAME "=" expr -> named
?atom: NAME -> name | NUMBER -> number | STRING -> string | "(" expr ")"
    | "[" row? (";" row?)* "]" -> matrix | "{" row? (";" row?)* "}" -> matrix
row: (expr | ignored) ("," (expr | ignored)?)*
ignored: NOT -> nothing
UPDATE.2: /[-+*\/]=/
OR: /\|\|?/
AND: /&&?/
NOT: /[~!]/
COMPARE: /[<>=~!]=|[<>]/
SIGN: /[-+]/
TIMES: /\.?[*\/\\]/
POWER: /\.?\^/
TRANSPOSE: /\.?'/
NUMBER: /(?:[0-9]+(?:\.(?![*\/^'])[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?/
NAME: /[^\W\d]\w*/
STRING: /"[^"]*"/
%ignore /\s+/
"""
_TOKEN = re.compile(rf"""[%#].*|\.\.\..*\n?|"[^"\n]*"|(?!\d+\.\.\.){NUMBER}|\w+|[ \t]+|\n|.""")
_QUOTED = re.compile(r"'(?:[^'\n]|'')*'")
_STARTS_ELEMENT = re.compile(r"""(?:[ \t]|\.\.\..*\n)*+(?:[\w(\[{'"@]|\.\d|[-+~](?![\s=]))""")
_OPENERS = ("function", "if", "for", "parfor", "while", "switch", "try")
_END = re.compile(r"end(?:function|if|for|while|switch|_try_catch)?")
_HEADER = re.compile(r"(?:\[?\s*(\w*)[\w\s,~]*+\]?\s*=\s*)?(\w+)\s*(?:\(([^()]*)\))?")


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """In brackets, spaces that part elements become commas, and lines' ends semicolons."""
    out, start, at, after_value = list(text), 0, 0, False
    opened: list[str] = []
    while match := _TOKEN.match(text, at):
        word, listing = match[0], opened[-1:] in (["["], ["{"])
        if word == "'" and not after_value and (quoted := _QUOTED.match(text, at)):
            word = '"' + quoted[0][1:-1].replace('"', "'") + '"'
            out[at : at + len(word)] = word
        if word[0] in "%# \t" or word.startswith("..."):
            out[at : at + len(word)] = blank(word)
            if listing and after_value and _STARTS_ELEMENT.match(text, at):
                out[at], after_value = ",", False
        elif word in "\n;," and (not opened or (word == "\n" and not listing)):
            # A bracket left open spoils one line, unless that plainly goes on.
            if not opened or after_value:
                yield start, "".join(out[start:at])
                start, opened, after_value = at + 1, [], False
        else:
            after_value = word[-1].isalnum() or word[-1] in "_)]}'\"" or word[0].isdigit()
            if word == "\n":
                out[at] = ";"
            elif word in "([{":
                opened.append("@" if text[at - 1 : at] == "@" else word)
            elif word in ")]}" and opened:
                after_value = opened.pop() != "@"
        at += len(word)
    yield start, "".join(out[start:])


@dataclass
class _Block:
    word: str
    head: Node
    output: Node | None = None
    body: list[Node] = field(default_factory=list)
    branches: list[tuple[Node, list[Node]]] = field(default_factory=list)

    def closed(self, end: int) -> Node:
        here = Node("block", (self.head.place[0], end - self.head.place[0]))
        body = here.made("block", *_functions_first(self.body))
        if self.word == "function":
            name, parameters = self.head.parts
            last = here.made("return", *[self.output] if self.output else [])
            function = here.made("function", parameters, here.made("block", *body.parts, last))
            return here.made("assign", name, function, text="function")
        if self.word in ("if", "switch"):
            result = here.made("block")
            for test, lines in reversed(self.branches):
                result = here.made("if", test, here.made("block", *lines), result)
            return result
        if self.word in ("for", "parfor") and self.head.kind == "assign":
            return here.made("for", *self.head.parts, body)
        return body if self.word == "try" else here.made("while", body)

    def branch(self, test: Node) -> None:
        self.body = []
        self.branches.append((test, self.body))


def _functions_first(lines: list[Node]) -> list[Node]:
    return sorted(lines, key=lambda each: (each.kind, each.text) != ("assign", "function"))


def _function(rest: str, here: Node) -> _Block:
    header = _HEADER.fullmatch(rest.strip()[:500])
    output, name, parameters = header.groups("") if header else ("", "", "")
    names = [here.made("name", text=x.strip()) for x in parameters.split(",") if x.strip()]
    head = here.made("list", here.made("name", text=name), here.made("list", *names))
    return _Block("function", head, here.made("name", text=output) if output else None)


def _simple(text: str, at: int) -> Node:
    if re.match(r"\w+\s+(?:[a-zA-Z]|-\w+$)", text) and "=" not in text:  # as in `hold on`
        return Node("block", (at, len(text)))
    return parsed(_GRAMMAR, text, at, MATLAB)


def read_matlab(text: str) -> list[Node]:
    text = re.sub(r"(?ms)^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}|\Z)", lambda x: blank(x[0]), text)
    text = re.sub(r"(?m)^>>", "  ", text)
    lines = [(at + len(x) - len(x.lstrip()), x.strip()) for at, x in _statements(text) if x.strip()]
    words = [re.split(r"\W", line, maxsplit=1)[0] for _, line in lines]
    # Either every function of a file has an `end`, and they may nest, or none has.
    nested = sum(bool(_END.fullmatch(x)) for x in words) >= sum(x in _OPENERS for x in words)
    stack = [_Block("", Node("block", (0, 0)))]

    def close(end: int) -> None:
        done = stack.pop().closed(end)
        stack[-1].body.append(done)

    for (at, line), word in zip(lines, words, strict=True):
        here, rest, top = Node("block", (at, len(line))), line[len(word) :], stack[-1]
        if word == "function":
            while len(stack) > 1 and not nested:
                close(at)
            stack.append(_function(rest, here))
        elif word in _OPENERS:
            rest = re.sub(r"^(\s*)\((\w+\s*=[^=].*)\)$", r"\1 \2", rest)
            head = _simple(blank(word) + rest, at) if rest else here
            stack.append(_Block(word, here.made(head.kind, *head.parts, text=head.text)))
            if word == "if":
                stack[-1].branch(head)
        elif word in ("elseif", "case") and top.word in ("if", "switch"):
            test = _simple(blank(word) + rest, at)
            top.branch(here.made("binary", top.head, test, text="==") if word == "case" else test)
        elif word in ("else", "otherwise") and top.word in ("if", "switch"):
            top.branch(here.made("number", text="1"))
            top.body += [_simple(blank(word) + rest, at)] if rest else []
        elif word == "catch" and top.word == "try":
            top.word = "while"
        elif _END.fullmatch(line) and len(stack) > 1:
            close(at + len(line))
        elif word == "global":
            top.body.append(here.made("global", *(here.made("name", text=x) for x in rest.split())))
        elif line == "return":
            outputs = [each.output for each in stack if each.output]
            top.body.append(here.made("return", *outputs[-1:]))
        else:
            top.body.append(
                here.made("break") if line in ("break", "continue") else _simple(line, at)
            )
    while len(stack) > 1:
        close(len(text))
    return _functions_first(stack[0].body)
