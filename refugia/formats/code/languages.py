"""Tell which language a text is in, and read the model from it."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from ...errors import TextError
from ..typed.doubts import Doubts
from ..typed.sheet import Worksheet
from .machine import Machine
from .mathematica import mathematica_runs
from .programs import runs_of
from .sheets import sheet_of
from .solvers import MOST_RUNS, Run
from .statements import HANDLERS
from .syntax.mathematica import read_mathematica
from .syntax.matlab import read_matlab
from .syntax.python import read_python
from .syntax.r import read_r
from .syntax.tree import MATHEMATICA, MATLAB, PYTHON, Node, R, TooMuch, blank

ENDINGS = (".py", ".r", ".rmd", ".qmd", ".m", ".wl", ".wls")
_READERS = {PYTHON: read_python, R: read_r, MATLAB: read_matlab, MATHEMATICA: read_mathematica}
# What a PDF or a word processor makes of code, each with one character for one.
_PLAIN = str.maketrans("−–‘’′“”∗ˆ\u00a0\u2009\u202f\ufeff\u200b\r\f\0", "--'''\"\"*^        ")

_LINE = r"^[ \t]*+(?:>>>? |> |In \[\d+\]: )?"
_RATE = r"(?:d\w{1,30}|\w{1,30}(?:dot|prime))"
# In order: the first sign that is found decides.
_SIGNS = [
    (PYTHON, rf"{_LINE}def \w+ ?\(|\b(?:solve_ivp|odeint) ?\(\s*\w+(?:\.\w+)?\s*[,=(\w]"),
    (R, r"(?:<-|=)\s{0,9}(?:function ?|\\)\(\s*[\w.]+\s*[,)=]"),
    (
        MATLAB,
        rf"{_LINE}function +(?:\[[\w ,~]*\]|\w+) *= *\w+"
        r"|[=(,] ?@ ?\([\w ,~]*\)|\bode\d\d+[a-z]* ?\([@'\w]",
    ),
    (
        MATHEMATICA,
        r"\b(?:Parametric)?N?DSolve(?:Value)?\[|' ?\[\w+\] *=="
        r"|\bD\[\w+\[\w+\], ?\w+\] *==|\]\[\w+\] *==|== *\w+'\[\w+\]",
    ),
    (PYTHON, rf"= *lambda +\w+ *(?:,[\w ,=.]{{1,200}})?:|{_LINE}{_RATE}\[0\] *=[^=]"),
    (R, rf"{_LINE}(?:d[\w.]{{1,30}}|[\w.]{{1,30}}dot)(?:\[\d+\])? *<-|{_LINE}{_RATE}\[1\] *=[^=]"),
    (MATLAB, rf"{_LINE}{_RATE}\(1(?:, ?1)?\) *=[^=]|{_LINE}{_RATE} *= *\[[^\]]{{0,300}}\w\(1\)"),
]
_COMMENT = re.compile(r"(?m)#.*|^[ \t]*%.*")
_FENCE = re.compile(r"(?m)^[ \t]*```.*")


def _code(text: str) -> str:
    """Of Markdown, only what is fenced."""
    text = text.translate(_PLAIN)
    fences = list(_FENCE.finditer(text))
    if len(fences) < 2:
        return text
    cuts = [
        0,
        *(fence.start() if k % 2 else fence.end() for k, fence in enumerate(fences)),
        len(text),
    ]
    parts = [text[a:b] for a, b in pairwise(cuts)]
    return "".join(part if k % 2 else blank(part) for k, part in enumerate(parts))


def language_of(text: str) -> str | None:
    """None for equations as on paper, or in LaTeX."""
    code = _COMMENT.sub("", _code(text))
    return next(
        (language for language, sign in _SIGNS if re.search(sign, code, re.MULTILINE)), None
    )


@dataclass(frozen=True)
class _Program:
    machine: Machine
    statements: list[Node]
    runs: list[Run] | None  # None if it is too much to follow


@lru_cache(maxsize=4)
def _followed(text: str, language: str) -> _Program:
    """Once for all the answers to a question."""
    machine = Machine(language, HANDLERS)
    try:
        statements = _READERS[language](_code(text))
        find = mathematica_runs if language == MATHEMATICA else runs_of
        return _Program(machine, statements, find(machine, statements))
    except (TooMuch, RecursionError):
        return _Program(machine, [], None)


def _passed_over(program: _Program, run: Run, text: str) -> list[str]:
    needed, waiting = set(), [run.statement]
    while waiting:
        if (each := waiting.pop()) not in needed:
            needed.add(each)
            waiting += program.machine.needs.get(each, ())
    unused = {each.place for each in program.statements if each not in needed}
    lines, end = [], 0
    for start, length in sorted(
        unused | {each.place for each in program.machine.skipped}, key=lambda x: (x[0], -x[1])
    ):
        if start >= end:
            first, *more = text[start : (end := start + length)].strip().split("\n")
            lines.append(first[:100].rstrip() + " …" * bool(more or first[100:]))
    return [line for line in dict.fromkeys(lines) if line]


def _chosen(runs: list[Run], text: str, doubts: Doubts) -> Run:
    if len(runs) == 1:
        return runs[0]
    options = [f"{x.title}, on line {text.count(chr(10), 0, x.place[0]) + 1}" for x in runs]
    options = [
        f"{x}, run {options[: k + 1].count(x)}" if options.count(x) > 1 else x
        for k, x in enumerate(options)
    ]
    return runs[
        doubts.ask(
            "which model",
            "The text has more than one model or run. Which is meant?",
            options,
            runs[0].place,
        )
    ]


def read_code(text: str, language: str, doubts: Doubts) -> Worksheet:
    program = _followed(text, language)
    if program.runs is None:
        remedy = "Keep only the model's function, its values and the solver's call."
        raise TextError(f"This program is too long or too deeply nested to follow. {remedy}", 0, 0)
    if not program.runs:
        for each in (y for x in program.statements for y in x.walk() if y.kind == "opaque"):
            if each.parts[1:] and each.parts[0].kind == "mistake":
                raise TextError(each.text, *each.parts[0].place)
        remedy = "Paste the function or the equations that give the rates of change."
        raise TextError(f"This looks like {language}, but no model was found in it. {remedy}", 0, 0)
    run = _chosen(program.runs[:MOST_RUNS], text, doubts)
    if run.failure:
        raise TextError(str(run.failure), *(run.failure.place or run.place))
    sheet = sheet_of(run, program.machine.quantities, doubts)
    sheet.readings.insert(0, f"Read as {language}, without running it.")
    if language == PYTHON and re.search(r"(?m)^[^#'\"\n]*\^", text):
        sheet.readings.append("^ is read as a power, which Python writes as **.")
    if len(program.runs) > MOST_RUNS:
        sheet.readings.append(f"Only the first {MOST_RUNS} runs in the text were looked at.")
    sheet.passed_over = _passed_over(program, run, text)
    return sheet
