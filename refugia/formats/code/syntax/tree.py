"""The syntax tree that all the languages share."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from lark import Lark, Token, UnexpectedInput
from lark.visitors import Transformer_NonRecursive

from ...typed.sheet import Place

PYTHON, R, MATLAB, MATHEMATICA = "Python", "R", "MATLAB", "Mathematica"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"


@dataclass(frozen=True, eq=False)
class Node:
    """By `kind`, the `text` and the `parts` are:

    number, string, name, builtin: the text     binary, unary: the operator; the operands
    call, index: the subject, then arguments    named, field: the name; the value or the subject
    list, matrix, row, block: the members       slice, range: the ends and the step, as written
    assign: the target and the value            function: a list of parameters, and the body
    if: the test and the branches               for: the target, the values and the body
    opaque: why it is not read; the names that it may set
    """

    kind: str
    place: Place
    text: str = ""
    parts: tuple[Node, ...] = ()

    def made(self, kind: str, *parts: Node, text: str = "") -> Node:
        """Another node at the same place."""
        return Node(kind, self.place, text, parts)

    def walk(self) -> Iterator[Node]:
        waiting = [self]
        while waiting:
            yield (each := waiting.pop())
            waiting += reversed(each.parts)


class Unknown(Exception):
    """What could not be worked out. It is kept as a value, and matters only if a rate needs it."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause)
        self.place = place


class Misfit(Unknown):
    """Lengths that don't agree."""


class TooMuch(Exception):
    """The program takes more work than a visitor is allowed."""


def unparsed(text: str, start: int, at: int, language: str) -> Node:
    """A statement with a mistake at `at`. Whatever it seems to set is unknown from there on."""
    place = (start, len(text))
    lefts = re.findall(r"(?:^|[\n;{:])([^\n;{=<]{1,200})(?:<<?-|=(?!=))", text)
    lefts = [re.sub(r"(?<=\w)(?:[\[($].*|:\s*\w+\s*$)", "", left) for left in lefts]
    found = [name for left in lefts for name in re.findall(r"[^\W\d][\w.]*", left)]
    found += re.findall(r"(?:\bdef\s|->)\s*([\w.]+)", text)
    names = {*found, *(name.partition(".")[0] for name in found if language != R)}
    cause = f"This is not valid {language}. Look for a missing bracket, comma or operator."
    where = Node("mistake", (min(at, start + len(text) - 1), 1))
    return Node("opaque", place, cause, (where, *(Node("name", place, x) for x in sorted(names))))


class _Builder(Transformer_NonRecursive):
    def __init__(self, offset: int) -> None:
        super().__init__()
        self.offset = offset

    def __default__(self, data: Any, children: list[Any], meta: Any) -> Node:
        start, end = getattr(meta, "start_pos", 0), getattr(meta, "end_pos", 0)
        text = "".join(each for each in children if isinstance(each, Token))
        quoted = data in ("string", "named") and text.startswith(("'", '"'))
        text = text[1:-1] if quoted else text.strip("`")
        parts = tuple(each for each in children if isinstance(each, Node))
        return Node(str(data), (self.offset + start, end - start), text, parts)


@cache
def _parser(grammar: str) -> Lark:
    return Lark(grammar, parser="lalr", propagate_positions=True, maybe_placeholders=False)


def parsed(grammar: str, text: str, start: int, language: str) -> Node:
    """One statement, by a grammar whose rules are named for the kinds of node."""
    start, text = start + len(text) - len(text.lstrip()), text.strip()
    try:
        tree: Node = _Builder(start).transform(_parser(grammar).parse(text)).parts[0]
    except UnexpectedInput as error:
        return unparsed(text, start, start + max(error.pos_in_stream or 0, 0), language)
    return Node(tree.kind, (start, len(text)), tree.text, tree.parts)


def blank(text: str) -> str:
    """Spaces in its place, so that all that follows keeps its offset."""
    return re.sub(r"[^\n]", " ", text)
