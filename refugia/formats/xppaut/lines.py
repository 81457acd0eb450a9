"""Sort the lines of an XPPAUT file into what they define."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...errors import RefugiaError
from ..documents import fault_at
from .expressions import unsupported

_NAME = r"[A-Za-z]\w*"
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
INFINITE = 1e30  # stands for inf, and is the largest value that the page takes
# XPPAUT passes over these, as over any line whose first letter starts none of its commands.
_REMARK = (
    r"%(?!\s*\[)|;|//|[-*_~:!+.<>][^=]*$|[\W_]+$"
    r"|(?!const|exp)[cefhj-lqrux-z][a-z]*(\s+[a-z][^=']*)?$"
)
_REFUSED_LINES = {
    r"#include\b": "Included files",
    r"%\s*\[|[^#\"@]*\[[^#]*\]|spec\w*\s+\w": "Arrays",
    r"w\w*\s+\w": "Wiener processes (noise)",
    r"m\w*\s+\w": "Markov chains (noise)",
    r"t\w*\s+\w": "Tables",
    r"g\w*\s+[-+\w]": "Global events",
    r"v\w*\s+\w|[^#\"]*\bint\s*[{\[]|\w+\s*\(\s*t\s*\)\s*=.*\bint\b": "Integral equations",
    r"0\s*=|sol\w*\s+\w": "Algebraic equations",
    r"export\s*\{|@.*\bdll_": "Compiled libraries",
    r"opt\w*\s+\w": "Option files",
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
    derived: list[str] = field(default_factory=list)  # the terms that are worked out only once
    functions: list[Defined] = field(default_factory=list)
    auxiliary: list[Defined] = field(default_factory=list)
    starts: list[Defined] = field(default_factory=list)
    pasts: list[Defined] = field(default_factory=list)  # x(0)=…, which a delay reads too
    sets: list[Defined] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    stepped: bool = False  # whether some equation gives x(t+1)
    delayed: bool = False

    @property
    def discrete(self) -> bool:
        method = next((x for name, x in self.options.items() if name.startswith("meth")), "")
        return self.stepped or method.lower().startswith(("d", "0"))


def _joined(text: str, comments_continue: bool) -> Iterator[tuple[int, str]]:
    """A backslash ends a line's text, and joins the next line to it."""
    held, first = "", 0
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = line.strip().rstrip("\x1a")
        before, backslash, _ = line.partition("\\")
        if backslash and (comments_continue or not re.search(r'[#%"]', held + before)):
            held, first = held + before, first or number
        else:
            yield first or number, held + line
            held, first = "", 0


def pairs_in(text: str) -> list[tuple[str, str]]:
    """Names and values, apart by spaces, commas or semicolons. A name alone is zero."""
    tight = "=".join(part.strip() for part in text.split("="))
    parts = (part.partition("=") for part in re.split(r"[\s,;]+", tight) if part)
    return [(name, value if sign else "0") for name, sign, value in parts]


def value_of(text: str) -> float | None:
    """A plain number, or one so large that it stands for infinity."""
    if not re.fullmatch(rf"{NUMBER}|[-+]?inf(inity)?", text, re.IGNORECASE):
        return None
    return float(text) if abs(float(text)) <= 1e300 else math.copysign(INFINITE, float(text))


def _numbers(text: str, line: int, into: OdeLines) -> list[Defined]:
    found = []
    for name, written in pairs_in(text):
        if (value := value_of(written)) is None:
            raise RefugiaError(
                f"{name:.40} must be a plain number, such as 0.5, not '{written:.40}'."
            )
        if value != float(written):
            into.notes.append(f"{name:.40} is infinite in the file, and {value:g} here.")
        found.append(Defined(name.removesuffix("(0)"), repr(value), line))
    return found


def _read_command(word: str, rest: str, line: int, into: OdeLines) -> None:
    initial = word[0] if len(word) == 1 or "=" in rest else ""  # XPPAUT looks no further
    if word.startswith(("par", "const")) or word == "pa" or initial == "p":
        into.parameters += _numbers(rest, line, into)
    elif word.startswith("num") or initial == "n":
        into.terms += _numbers(rest, line, into)
    elif word.startswith("ini") or initial == "i":
        into.starts += _numbers(rest, line, into)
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
    elif sign and (match := re.fullmatch(rf"({_NAME})\s*\(\s*[tT]\s*\+\s*1\s*\)", left)):
        into.rates.append(Defined(match[1], right, line))
        into.stepped = True
    elif match := re.fullmatch(r"([A-Za-z]+)\s+([^\s=(].*)", text):
        _read_command(match[1].lower(), match[2], line, into)
    elif sign and re.fullmatch(rf"{_NAME}\s*\(\s*0\s*\)", left):
        name = left.partition("(")[0].strip()
        if into.delayed and "=" not in right and value_of(right) is None:
            # XPPAUT starts at the number that the formula begins with.
            leading = re.match(NUMBER, right)
            into.starts += _numbers(f"{name}={leading[0] if leading else 0}", line, into)
            into.pasts.append(Defined(name, right, line))
        else:
            given = _numbers(re.sub(r"\s*\(\s*0\s*\)", "", text), line, into)
            into.starts, into.pasts = into.starts + given, into.pasts + given[:1]
    elif sign and (match := re.fullmatch(rf"({_NAME})\s*\(([\w\s,]+)\)", left)):
        arguments = tuple(part.strip().lower() for part in match[2].split(","))
        into.functions.append(Defined(match[1], right, line, arguments))
    elif sign and re.fullmatch(rf"!?\s*{_NAME}", left):
        into.terms.append(Defined(left.lstrip("! "), right, line))
        into.derived += [into.terms[-1].name] * left.startswith("!")
    else:
        raise RefugiaError("This is no equation, value or option. Make it a # comment.")


def sort_lines(text: str, name: str, comments_continue: bool = True) -> OdeLines:
    lines, faults = OdeLines(delayed=bool(re.search(r"(?im)^[^#\n]*\bdelay\s*\(", text))), []
    for number, line in _joined(text, comments_continue):
        if len(line) > 4000:
            raise fault_at(name, number, "This line is too long. Give parts of it names.")
        if re.fullmatch(r"d|done\b(?!\s*[='(]).*", line, re.IGNORECASE):
            break
        if line.startswith(("#", '"')) and not line.lower().startswith("#include"):
            continue
        if re.match(_REMARK, line, re.IGNORECASE):
            lines.notes += [f"Passed over line {number}: {line:.60}"] * line[0].isalpha()
            continue
        line = line[:1] + line[1:].partition("%")[0]
        for pattern, what in _REFUSED_LINES.items():
            if re.match(pattern, line, re.IGNORECASE):
                raise fault_at(name, number, unsupported(what))
        try:
            if code := line.partition("#")[0].strip():
                _read_line(code, number, lines)
        except RefugiaError as error:
            faults.append(fault_at(name, number, error))
    # A feature that is refused by name explains more than the odd lines that come with it.
    if faults:
        raise faults[0]
    return lines
