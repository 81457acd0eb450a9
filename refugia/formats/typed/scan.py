"""Text that remembers where it came from, and what one reading of it has met so far."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ...errors import TextError
from .doubts import Doubts
from .sheet import Place

JOIN = "\u200b"  # ends a name, as a subscript does on paper, but leaves no gap


@dataclass(frozen=True)
class Traced:
    """Rewritten text. Each character has its offset in what the user typed."""

    text: str
    origins: Sequence[int]

    @staticmethod
    def at(text: str, origin: int) -> Traced:
        return Traced(text, [origin] * len(text))

    @staticmethod
    def joined(parts: Iterable[Traced]) -> Traced:
        parts = list(parts)
        return Traced("".join(p.text for p in parts), [k for p in parts for k in p.origins])

    def __getitem__(self, span: slice) -> Traced:
        return Traced(self.text[span], self.origins[span])

    def __bool__(self) -> bool:
        return bool(self.text)

    @property
    def place(self) -> Place:
        first, last = min(self.origins, default=0), max(self.origins, default=-1)
        return first, last + 1 - first

    def mistake(self, words: str) -> TextError:
        return TextError(words, *self.place)

    def within(self, before: str, after: str = "") -> Traced:
        first, length = self.place
        ends = Traced.at(before, first), Traced.at(after, first + max(length - 1, 0))
        return Traced.joined([ends[0], self, ends[1]])

    def strip(self, characters: str = f" \n{JOIN}") -> Traced:
        first = len(self.text) - len(self.text.lstrip(characters))
        return self[first : len(self.text.rstrip(characters))]

    def sub(self, pattern: str, new: str | Callable[[re.Match[str]], str]) -> Traced:
        parts, done = [], 0
        for match in re.finditer(pattern, self.text):
            text = match.expand(new) if isinstance(new, str) else new(match)
            old = self.origins[min(match.start(), len(self.text) - 1) :][: len(match[0]) or 1]
            origins = [old[min(k, len(old) - 1)] for k in range(len(text) - 1)]
            parts += [self[done : match.start()], Traced(text, [*origins, old[-1]][: len(text)])]
            done = match.end()
        return Traced.joined([*parts, self[done:]]) if parts else self

    def split(self, pattern: str, outside_brackets: bool = True) -> Iterator[Traced]:
        done = seen = depth = 0
        for match in re.finditer(pattern, self.text):
            depth += depth_of(self.text[seen : match.start()]) * outside_brackets
            seen = match.start()
            if depth <= 0:
                yield self[done : match.start()].strip()
                done = match.end()
        yield self[done:].strip()


def depth_of(text: str) -> int:
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))


@dataclass
class Scan:
    doubts: Doubts
    is_latex: bool = False
    lost_bars: bool = False  # a copy from a PDF or a web page has no fraction bars
    whole: set[str] = field(default_factory=set)  # names that the text marks as one word
    defined: set[str] = field(default_factory=set)  # names that seem to stand on a left side
    variables: set[str] = field(default_factory=set)  # those of them that seem to have a rate
    notes: list[str] = field(default_factory=list)
    unused: list[Place] = field(default_factory=list)

    def ask(self, key: str, words: str, options: Sequence[str], at: Traced) -> int:
        return self.doubts.ask(key, words, options, at.place)

    def pass_over(self, part: Traced) -> None:
        if part := part.strip(f" \n{JOIN},.;"):
            self.unused.append(part.place)

    def passed_over(self, typed: str) -> list[str]:
        """As typed, with the pieces of one sentence put together again."""
        spans: list[list[int]] = []
        for first, length in sorted(self.unused):
            gap = typed[spans[-1][1] : first] if spans else "\n"
            if re.fullmatch(r"[ ,.;$]*(?:[a-zA-Z]{2,7}[ ,$]*){0,2}", gap[:40]) and len(gap) < 40:
                spans[-1][1] = max(spans[-1][1], first + length)
            else:
                spans.append([first, first + length])
        return [" ".join(typed[first:end].split())[:200] for first, end in spans]
