"""Maps as people write them: x(t+1), x_{n+1} or x[n+1]. The rest is then read as for rates."""

import re
from typing import NamedTuple

from .scan import JOIN, Scan, Traced

_LOWERED = dict(zip("ₜₙₖᵢ₊₋", "tnki+-", strict=True))
_DIGITS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_NAME = r"[^\W\d_]\w{0,60}[^\W_](?=[(\[])|[^\W\d_]{1,60}(?:_?\d{1,9}|_\{\d{1,9}\})?"
_WHEN = r" ?([tnki]) ?(?:([-+−]) ?(\d) ?)?"
_INDEX = rf"(?:_ ?\{{{_WHEN}\}}|[_ ]?\({_WHEN}\)|\[{_WHEN}\]|_([tnki])()()(?![a-z\d](?!_)))"
_IS = r"(?= *&? *:?=(?!=))"
_BEGINS = r"(?:^|(?<=[\n;,$&{:])|(?<=\\\\)|(?<=\\\[)|(?<=\\\()|(?<=[^-+*/^] )|(?<=\}))\\?"
_DERIVATIVE = r"\bd ?\w+ ?/ ?d ?\w\b|\w' *=|\\dot|\\frac\{d"
_DEEPEST = 5


class Stepped(NamedTuple):
    text: Traced
    copies: dict[str, str]  # each variable that was added to hold an earlier value, and whose


def _when(match: re.Match[str]) -> tuple[str, int]:
    groups = match.groups()[1:]
    letter, sign, count = next(groups[k : k + 3] for k in range(0, len(groups), 3) if groups[k])
    return letter, int(count or 0) * (1 if sign == "+" else -1)


def _plainer(text: Traced) -> Traced:
    """With subscripts that were lowered, joined by a comma or flattened, put in braces."""

    def lowered(match: re.Match[str]) -> str:
        return f"_{{{''.join(_LOWERED.get(x, x) for x in match[0]).translate(_DIGITS)}}}"

    text = text.sub(r"[ₜₙₖᵢ](?:[₊₋][₁-₉])?", lowered)
    for _ in range(2):  # as in {{x}_{1}}_{t}
        text = text.sub(r"(?<![\w}])\{(\\?[^\W\d_]+(?:_\{\d+\})?) ?\}(?=_)", r"\1")
    text = text.sub(r"_\{(\d+), ?([tnk](?: ?[-+] ?\d)?)\}", r"\1_{\2}")
    text = text.sub(r"\\left\(( ?[tnk] ?(?:[-+] ?\d ?)?)\\right\)", r"(\1)")
    for name, letter in re.findall(r"(?m)^ *([^\W\d_])_?([tnk]) ?\+ ?1 *=", text.text)[:12]:
        text = text.sub(rf"{name}_?{letter} ?\+ ?1(?= *=)", f"{name}_{{{letter}+1}}")
        text = text.sub(rf"{name}{letter}", f"{name}_{{{letter}}}")
    return text


def _left_sides(text: str) -> tuple[dict[str, int], str]:
    """The variables, each with the step that its left side stands for; and the name of time."""
    lefts = [(m[1], *_when(m)) for m in re.finditer(rf"{_BEGINS}({_NAME}){_INDEX}{_IS}", text)]
    ahead = [left for left in lefts if left[2] > 0]
    if not ahead and not re.search(_DERIVATIVE, text):
        earlier = [m[1] for m in re.finditer(rf"({_NAME}){_INDEX}", text) if _when(m)[1] < 0]
        looks_back = any(word.endswith(name) for name, _, _ in lefts for word in earlier)
        ahead = [left for left in lefts if not left[2]] * looks_back
    return {name: step for name, _, step in ahead}, ahead[0][1] if ahead else ""


def as_rates(typed: Traced, scan: Scan, is_latex: bool) -> Stepped | None:
    """With each next value written as a derivative, or None if this is no map."""
    text = _plainer(typed)
    steps, time = _left_sides(text.text)
    if not steps:
        return None
    if mixed := re.search(_DERIVATIVE, text.text):
        words = "This is a rate, but another line is a step of a map. Write them all one way."
        raise text[mixed.start() : mixed.end()].mistake(words)
    starred, lags = "*" in text.text, dict[str, int]()

    def held(name: str, depth: int) -> str:
        plain = re.sub(r"\W|_", "", name)
        return (
            name if not depth else f"{plain}_{{lag{depth}}}" if is_latex else f"{plain}_lag{depth}"
        )

    def rewritten(match: re.Match[str]) -> str:
        name, (letter, step) = match[1], _when(match)
        depth, rest = steps[name] - 1 - step, text.text[match.end() :]
        if letter != time:
            return match[0]
        if not -1 <= depth <= _DEEPEST:
            words = f"A step may look back {_DEEPEST} steps, and not ahead."
            raise text[match.start() : match.end()].mistake(words)
        lags[name] = max(lags.get(name, 0), depth)
        before = text.text[max(match.start() - 1, 0) : match.start()]
        if depth < 0:
            defines = re.match(_IS, rest) and before != "\\"
            return f"d{name}/d{time}" if defines else f"{name}'"
        return f"{JOIN * before.isalpha()}{held(name, depth)}{JOIN}"

    names = "|".join(map(re.escape, sorted(steps, key=len, reverse=True)))
    edge = r"(?<!\w)" if starred else ""
    read = text.sub(rf"{edge}({names}){_INDEX}", rewritten).sub(rf"\b({names})\[0\]", r"\1(0)")
    copies = {}
    for name, depth in ((name, k) for name, most in lags.items() for k in range(1, most + 1)):
        line = f"d{held(name, depth)}/d{time} = {held(name, depth - 1)}"
        read = Traced.joined([read, Traced.at(f"\n{line}", typed.origins[-1])])
        copy = re.sub("[{}]", "", held(name, depth))
        copies[copy] = name
        scan.notes.append(
            f"“{copy}” is added, to hold {name} from {depth} step{'s' * (depth > 1)} before."
        )
    return Stepped(read, copies)
