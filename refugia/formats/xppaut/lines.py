"""Sort the lines of an XPPAUT file into what they define."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...errors import RefugiaError
from ..documents import fault_at
from .expressions import unsupported

_NAME = r"[A-Za-z]\w*"
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_REFUSED_LINES = {
    r"#include\b": "Included files",
    r"[^#\"@]*\bdelay\s*\(": "Delays",
    r"%|[^#\"@]*\[[^#]*\]|spec\w*\s+\w": "Arrays",
    r"w\w*\s+\w": "Wiener processes (noise)",
    r"m\w*\s+\w": "Markov chains (noise)",
    r"t\w*\s+\w": "Tables",
    r"g\w*\s+[-+\w]": "Global events",
    r"v\w*\s+\w|[^#\"]*\bint\s*[{\[]|\w+\s*\(\s*t\s*\)\s*=.*\bint\b": "Integral equations",
    r"0\s*=|sol\w*\s+\w": "Algebraic equations",
    r"export\s*\{|@.*\bdll_": "Compiled libraries",
    r"opt\w*\s+\w": "Option files",
    r"\w+\s*\(\s*t\s*\+\s*1\s*\)|@.*\bmeth\w*\s*=\s*d": "Maps (discrete time)",
}


@dataclass(frozen=True)
class Defined:
    name: str
    text: str
    line: int
    arguments: tuple[str, ...] = ()


@dataclass
class OdeLines:
    rates: list[Defined] = field(default_factory=list)
    parameters: list[Defined] = field(default_factory=list)
    terms: list[Defined] = field(default_factory=list)  # numbers, and fixed and derived quantities
    functions: list[Defined] = field(default_factory=list)
    auxiliary: list[Defined] = field(default_factory=list)
    starts: list[Defined] = field(default_factory=list)
    sets: list[Defined] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)


def _joined(text: str) -> Iterator[tuple[int, str]]:
    held, first = "", 0
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = line.strip().rstrip("\x1a")
        if line.endswith("\\") and (held or not line.startswith("#")):
            held, first = held + line[:-1], first or number
        else:
            yield first or number, held + line
            held, first = "", 0


def pairs_in(text: str) -> list[tuple[str, str]]:
    """Names and values, apart by spaces, commas or semicolons. A name alone is zero."""
    tight = "=".join(part.strip() for part in text.split("="))
    parts = (part.partition("=") for part in re.split(r"[\s,;]+", tight) if part)
    return [(name, value if sign else "0") for name, sign, value in parts]


def _numbers(text: str, line: int) -> list[Defined]:
    for name, value in (pairs := pairs_in(text)):
        if not re.fullmatch(NUMBER, value) or not abs(float(value)) <= 1e300:
            raise RefugiaError(
                f"{name:.40} must be a plain number, such as 0.5, not '{value:.40}'."
            )
    return [Defined(name.removesuffix("(0)"), value, line) for name, value in pairs]


def _read_command(word: str, rest: str, line: int, into: OdeLines) -> None:
    if word.startswith(("par", "const")) or word in ("p", "pa"):
        into.parameters += _numbers(rest, line)
    elif word.startswith("num") or word == "n":
        into.terms += _numbers(rest, line)
    elif word.startswith("ini") or word == "i":
        into.starts += _numbers(rest, line)
    elif word.startswith("au") or word == "a":
        name, _, formula = rest.partition("=")
        into.auxiliary.append(Defined(re.sub(r"\W", "", name), formula, line))
    elif word == "set":
        name, _, values = rest.partition("{")
        into.sets.append(Defined(name.strip(), values.rstrip("} "), line))
    elif word not in ("b", "bdry", "bndry", "bound", "boundary", "only"):  # none changes an orbit
        raise RefugiaError(f"'{word:.40}' is no command that Refugia knows. Make it a # comment.")


def _read_line(text: str, line: int, into: OdeLines) -> None:
    left, sign, right = (part.strip() for part in text.partition("="))
    if text.startswith("@"):
        into.options |= {name.lower(): value for name, value in pairs_in(text[1:])}
    elif sign and (match := re.fullmatch(rf"({_NAME})\s*'|[dD]({_NAME})\s*/\s*[dD][tT]", left)):
        into.rates.append(Defined(match[1] or match[2], right, line))
    elif match := re.fullmatch(r"([A-Za-z]+)\s+([^\s=(].*)", text):
        _read_command(match[1].lower(), match[2], line, into)
    elif sign and re.fullmatch(rf"{_NAME}\s*\(\s*0\s*\)", left):
        into.starts += _numbers(re.sub(r"\s*\(\s*0\s*\)", "", text), line)
    elif sign and (match := re.fullmatch(rf"({_NAME})\s*\(([\w\s,]+)\)", left)):
        arguments = tuple(part.strip().lower() for part in match[2].split(","))
        into.functions.append(Defined(match[1], right, line, arguments))
    elif sign and re.fullmatch(rf"!?\s*{_NAME}", left):
        into.terms.append(Defined(left.lstrip("! "), right, line))
    else:
        raise RefugiaError("This is no equation, value or option. Make it a # comment.")


def sort_lines(text: str, name: str) -> OdeLines:
    lines, faults = OdeLines(), []
    for number, line in _joined(text):
        if len(line) > 4000:
            raise fault_at(name, number, "This line is too long. Give parts of it names.")
        if re.fullmatch(r"d|done\b(?!\s*[='(]).*", line, re.IGNORECASE):
            break
        for pattern, what in _REFUSED_LINES.items():
            if re.match(pattern, line, re.IGNORECASE):
                raise fault_at(name, number, unsupported(what))
        try:
            if (code := line.partition("#")[0].strip()) and not code.startswith('"'):
                _read_line(code, number, lines)
        except RefugiaError as error:
            faults.append(fault_at(name, number, error))
    # A feature that is refused by name explains more than the odd lines that come with it.
    if faults:
        raise faults[0]
    return lines
