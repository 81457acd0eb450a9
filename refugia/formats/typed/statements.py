"""Cut a text into statements, and set aside what surrounds them: numbers, labels and prose."""

import re
from collections.abc import Iterator

from ...equations.functions import FUNCTIONS
from ...equations.tokens import NAME, plain_name
from .scan import JOIN, Scan, Traced, depth_of
from .spelling import is_word

EQUALS = r"(?<![<>=!])=(?!=)"
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_SHORT = r"[^\W\d_]\w{0,39}"
_RATE = rf"(?:[d∂] ?{_SHORT}{JOIN}?(?:\(t\))? ?/ ?[d∂] ?\w+|{_SHORT}'(?:\(t\))?)"
_EQUATION = r"[Ee]q(?:n|uation)?\.? ?"
_TAG = rf"(?:{_EQUATION})?" r"(?:[A-Z]\.?)?[1-9]\d{0,2}(?:\.\d{1,3}){0,2}[a-z]?|[ivx]{1,4}|[a-h]"
_TAGGED = rf"( {{0,4}}(?:[,.;…]|-{{2,80}}|\.{{2,80}})? {{0,4}})(?:\(({_TAG})\)|\[(\d+)\])[.,]?$"
_LEADING = rf"(?:[•◦▪●○■□‣⁃∙·*>] *|\(?(?:{_TAG})\) +|\d{{1,2}}\. +|[^=:]{{1,200}}:(?! *[-\d.]) *)"
_LINKS = r"[Ww]here(?:as)?|[Ww]ith|and|[Hh]ere|[Ll]et|[Gg]iven|subject to|such that"
_CONDITION = r"\b(?=(?:if|when|for|otherwise)\b)"
_VERBS = r"is|are|denotes?|represents?|describes?|being"
_DESCRIPTION = rf"(?<= )(?=(?:{_VERBS}) (?:an?|[A-Za-z]{{3,40}})\b)|(?<=\d): "
_BREAKS = rf"{_DESCRIPTION}|,(?!\d)|(?<!\d),|\. +(?=[A-Z])|\b(?:{_LINKS})\b|{_CONDITION}"
_BARLESS = rf"(?<![\w/])d ?({_SHORT}{JOIN}?(?: ?\( ?t ?\))?)[\s─_-]{{1,20}}d ?([tTτ])\s*="
SPAN = (
    rf"(?:for |over )?(?:0 ?[≤<]=? ?t ?[≤<]=? ?|t ?(?:∈|in|=) ?[\[(]0 ?, ?"
    rf"|t ?(?:=|from) ?0 ?(?:to|\.\.\.?|…) ?(?:t ?= ?)?)({NUMBER})[\])]?"
)


def _words(text: str, scan: Scan) -> list[bool]:
    return [is_word(word, scan.defined) for word in re.findall(NAME, text)]


def _is_prose(text: str, scan: Scan) -> bool:
    words = _words(text, scan)
    return sum(words) >= (2 if re.search(r"[+*/^]|^-| - ", text) else 1)


def _without_number(line: Traced, scan: Scan, numbered: bool) -> Traced:
    """Strip an equation's number, unless it is an argument or, when asked, a factor."""
    match = re.search(_TAGGED, line.text[-120:])
    if not match:
        return line
    at = len(line.text) - len(match[0])
    before, gap, tag = line.text[:at], match[1], match[2] or match[3]
    called = re.search(rf"{NAME}(?={JOIN}?$)", before[-40:])
    is_argument = called and any(called[0].lower().endswith(name) for name in FUNCTIONS)
    if (before[-1:] in tuple("+-*/^·×=(√") and len(gap) < 2) or (is_argument and len(gap) < 2):
        return line
    apart = len(gap) > 1 or gap.strip() or not before
    if not apart and tag.isalpha():
        return line
    if not (apart or numbered or (gap and tag.isdigit())):
        options = ["the equation’s number: leave it out", f"a factor: write *({tag})"]
        if scan.ask(f"number {tag}", f"What is the ({tag}) at the end?", options, line[at:]):
            return line
    scan.pass_over(line[at:])
    return line[:at].strip()


def _without_label(line: Traced, scan: Scan) -> Traced:
    """Strip words after an equation, which stand in brackets or well apart."""
    match = re.search(rf"(?: +[(\[]|  +)([A-Za-z'{JOIN} ]{{3,80}})[)\]]?[.,]?$", line.text[-90:])
    if not match or depth_of(match[0]):
        return line
    at, words = len(line.text) - len(match[0]), re.findall(NAME, match[1])
    # A label may name the very variable, as in "(prey)".
    is_label = any(_words(match[1], scan)) or (len(words) == 1 and is_word(words[0], ()))
    bare_name = "(" not in match[0] and plain_name(match[1].strip()) in scan.defined
    before = line.text[:at].rstrip()
    if not is_label or bare_name or len(words[0]) < 3 or re.search(r"[-+*/^·×=(]$", before):
        return line
    if re.search(rf"= *{NUMBER}$", before) or re.split(r"\W", before)[-1].lower() in FUNCTIONS:
        return line  # a unit, or an argument
    scan.pass_over(line[at:])
    return line[:at].strip()


def _bare(line: Traced, scan: Scan, numbered: bool) -> Traced:
    line = _without_label(_without_number(line, scan, numbered), scan)
    for _ in range(3):
        match = re.match(_LEADING, line.text)
        if match and re.search(EQUALS, line.text[match.end() :]):
            if re.search(r"\w", match[0]):
                scan.pass_over(line[: match.end()])
            line = line[match.end() :]
    if line.text.startswith("{") and (depth_of(line.text) > 0 or line.text.endswith("}")):
        line = line[1:]
    if line.text.endswith("}") and depth_of(line.text) < 0:
        line = line[:-1]
    return line.strip().sub(r"(?<![.\d])\.$|[, ]+$|(?<=\d)\.$", "")


def _prepared(text: Traced, scan: Scan) -> Traced:
    def comment(match: re.Match[str]) -> str:
        scan.pass_over(text[match.start() : match.end()])
        return ""

    def paired(match: re.Match[str]) -> str:
        names, values = match[1].split(","), match[2].split(",")
        pairs = (f"{name} = {value}" for name, value in zip(names, values, strict=False))
        return ", ".join(pairs) if len(names) == len(values) else match[0]

    text = text.sub(r"(?:#|//|(?<!\d)(?<!\d )%|(?<= )%(?= *[^\W\d_]{2}(?<!pe))).*", comment)
    text = text.sub(rf"(?m)(?<= )({_EQUATION}[\d.]{{1,6}}[a-z]?)$", r" (\1)")
    text = text.sub(r" {0,4}\n {0,4}=", " =")
    text = text.sub(r"(?m)^([^=\n]{1,80})==", r"\1=")
    tight = re.search(rf"\bd{_SHORT}dt ?=", text.text) and not re.search(r"[*/]", text.text)
    scan.lost_bars = bool(tight or re.search(_BARLESS, text.text))
    text = text.sub(_BARLESS, r"d\1/d\2 =")
    derived = rf"[d∂] ?({_SHORT}){JOIN}?(?:\(t\))? ?/ ?[d∂]"
    lefts = rf"{derived}|\b({_SHORT}){JOIN}?(?:'|\(0\)| *=)"
    scan.defined = {plain_name(a or b) for a, b in re.findall(lefts, text.text)}
    scan.variables = {
        plain_name(a or b) for a, b in re.findall(rf"{derived}|({_SHORT})'", text.text)
    }
    member = rf"{_SHORT}{JOIN}?(?:\(0\))?"
    names, numbers = (rf"({each}(?:, ?{each}){{1,30}})" for each in (member, NUMBER))
    text = text.sub(rf"(?m)(?:^ *|(?<= )\(|^\(){names}\)? ?= ?\(?{numbers}\)?(?![\w,])", paired)
    row = rf"(?m)^ *({_SHORT}{JOIN}?)(?: ?: *|  +)(?=[-\d.])"
    return text.sub(row, lambda m: m[0] if is_word(m[1], scan.defined) else f"{m[1]} = ")


def _lines(text: Traced, scan: Scan) -> tuple[list[Traced], bool]:
    """Each with whatever continues it, and whether equations are numbered throughout."""
    lines = [line for line in text.split(r"[;\n]", False) if line]
    numbered = sum(bool(re.search(_TAGGED, line.text[-120:])) for line in lines) > 1
    dashed = [line for line in lines if line.text.startswith("- ") and "=" in line.text]
    whole: list[list[Traced]] = []
    is_open = follows = False
    for line in lines:
        if line in dashed[:1] and len(dashed) == 1 and re.search(_RATE, line.text):
            options = ["a bullet: leave it out", "a minus: write it with no space"]
            line = line if scan.ask("dash", "What is this dash?", options, line[:1]) else line[2:]
        elif dashed and line.text.startswith("- ") and "=" in line.text:
            line = line[2:]
        line = _bare(line, scan, numbered)
        if not line:
            continue
        stated, prose = re.search(EQUALS, line.text), _is_prose(line.text, scan)
        goes_on = line.text[0] in "+-*/·×^()[]" or scan.lost_bars
        if follows and not stated and (is_open or (goes_on and not prose)):
            whole[-1].append(line.within("\n" if scan.lost_bars else " "))
        elif stated or re.search("[<>≤≥∈]", line.text) or re.fullmatch(SPAN, line.text):
            whole.append([line])
        elif prose or line.text.endswith(":") or not re.search(r"[^\W\d]", line.text):
            scan.pass_over(line)
            follows = False
            continue
        else:
            raise line.mistake("This needs an =, as in dx/dt = r x. Start a comment with #.")
        depth = sum(depth_of(part.text) for part in whole[-1][-200:])
        follows, is_open = True, depth > 0 or line.text[-1] in "+-*/·×^="
    return [Traced.joined(parts) for parts in whole], numbered


def _run_on(piece: Traced) -> Iterator[Traced]:
    """Statements that only spaces part."""
    named = rf"{_SHORT}{JOIN}?(?:\([\w, ]{{1,40}}\))? ?{EQUALS}"
    after = rf"(?<=[\w){JOIN}]) +(?=(?:\(\w+\) +)?{_RATE} ?=)|(?<=[\w){JOIN}])  +(?={named})"
    done = 0
    for match in re.finditer(rf"{after}|(?<=\d) (?={named})", piece.text):
        if re.search(EQUALS, piece.text[done : match.start()]):
            yield piece[done : match.start()]
            done = match.end()
    yield piece[done:]


def _describes(piece: Traced, scan: Scan) -> bool:
    """As "a = attack rate" does."""
    left, *_, right = re.split(EQUALS, piece.text)
    names = re.findall(NAME, right)
    if re.search(_RATE, left) or re.match(r" *[-+(]?[\d.]", right) or re.search("[+*^·]", right):
        return False
    if re.search(r"\b(?:of|the|per)\b", right) and len(names) > 1:
        return True
    is_variable = plain_name(left.strip().removesuffix("(t)")) in scan.variables
    return bool(names) and all(_words(right, scan)) and (len(names) > 1 or is_variable)


def statements(text: Traced, scan: Scan) -> Iterator[Traced]:
    """Each has an =, or gives the time span."""
    lines, numbered = _lines(_prepared(text, scan), scan)
    for line in lines:
        pieces = [each for part in line.split(_BREAKS) for each in _run_on(part) if each]
        after_rate = False
        for piece in [_bare(each, scan, numbered) for each in pieces] if pieces[1:] else pieces:
            is_span = re.fullmatch(SPAN, piece.text)
            is_case = re.match(r"otherwise|(if|when|for)\b.*[<>≤≥](?!=? ?0$)", piece.text)
            if after_rate and is_case and not is_span:
                raise piece.mistake("Write cases as one equation: choose(x > c, this, otherwise).")
            if after_rate and re.match(r"[-+*/]", piece.text):
                raise piece.mistake("A comma stands before this term. Remove the comma.")
            if is_span or (re.search(EQUALS, piece.text) and not _describes(piece, scan)):
                after_rate = bool(re.search(_RATE, piece.text))
                yield piece
            else:
                scan.pass_over(piece)
