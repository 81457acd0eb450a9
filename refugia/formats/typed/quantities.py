"""Values as papers print them: with separators, powers of ten and units."""

import re
from collections.abc import Collection

from ...equations.functions import FUNCTIONS
from ...equations.tokens import NAME, plain_name
from .scan import JOIN, Scan, Traced
from .spelling import is_word

_UNITS = """per day days yr yrs wk mo hr hrs min sec ha km cm mm kg mg ug μg μl μL ml mL mol mmol
    μmol mM μM nM ind ppm gC mgC""".split()
_LETTER_UNITS = "dhsmglLy"
_AMOUNT = r"[-+]? ?\(?\.?\d(?:[eE][-+]?\d|[\d\s.+\-*/^()×·⁻⁰¹²³⁴-⁹])*"
_LONGEST_UNIT = 24


def _digits(value: Traced, scan: Scan, points: bool) -> Traced:
    """With no separators, and a point for decimals. `points` says if the text uses any."""
    value = value.sub(r"(?<=\d) (?=\d{3}\b)", "")
    if not (match := re.match(r"[-+]?(\d+)((?:,\d+)+)(\.)?", value.text)):
        return value
    grouped = re.fullmatch(r"(,\d{3})+", match[2]) and len(match[1]) < 4 and match[1][0] != "0"
    if grouped and not (points or match[3] or match[2].count(",") > 1):
        options = ["thousands: leave it out", "decimals: write a point"]
        grouped = not scan.ask("comma", f"What does the comma in {match[0]} mark?", options, value)
    elif grouped or match[2].count(",") == 1:
        read = match[0].replace(",", "" if grouped else ".")
        scan.notes.append(f"“{match[0]}” is read as {read}.")
    else:
        return value
    number = value[: match.end()].sub(",", "" if grouped else ".")
    return Traced.joined([number, value[match.end() :]])


def _powers(value: Traced, scan: Scan) -> Traced:
    """A copy from a PDF brings an exponent down to the line."""
    value = value.sub(r"(?<=\d) ?[xX] ?(?=10(?:[\^⁻⁰¹²³⁴-⁹]|-\d))", "×")
    match = re.match(r"([-+]?[\d.]+ ?[×·x] ?)?10( ?-\d{1,3}|\d{1,2})(?![\d.^])", value.text)
    if not match or not (match[1] or match[2][0] == "-"):
        return value
    power = f"10^{match[2].strip()}"
    if match[1] and "-" in match[2]:
        scan.notes.append(f"In “{match[0]}”, the end is read as {power}.")
    else:
        options = [f"a power: write {power}", "as it stands"]
        if scan.ask("tens", f"Has {match[0]} lost its raised exponent?", options, value):
            return value
    number = value[: match.end()].sub("(?s).+", (match[1] or "").replace("x", "×") + power)
    return Traced.joined([number, value[match.end() :]])


def _is_unit(tail: Traced, scan: Scan, variables: Collection[str], used: Collection[str]) -> bool:
    names = [plain_name(name) for name in re.findall(NAME, tail.text)]
    first, words = re.findall(NAME, tail.text)[0], sum(is_word(n, scan.defined) for n in names)
    if names[0] in variables or (first in FUNCTIONS and re.search(rf"{first}\W?\(", tail.text)):
        return False
    if first in _UNITS or is_word(first, scan.defined) or (first == "is" and words):
        formula = words < 2 and first != "per" and any(name in variables for name in names)
        return not formula and (first in _UNITS or names[0] not in used or words > 1)
    if first not in _LETTER_UNITS or any(name in variables for name in names):
        return False
    marked = re.search(r"^[(\[]?1? ?/|[-⁻]", tail.text)
    if marked and first not in used:
        return True
    if first in used and not marked:
        return False
    options = ["a unit: leave it out", f"part of a formula with a slider {first}"]
    return not scan.ask(f"unit {first}", f"What is “{tail.text}” here?", options, tail)


def amount_and_unit(
    value: Traced, scan: Scan, variables: Collection[str], used: Collection[str], points: bool
) -> tuple[Traced, str]:
    """`used` has the names in the equations. A description in place of a unit is passed over."""
    value = _powers(_digits(value, scan, points), scan).sub(r"(?<=\d) ?[>≥] ?0$", "")
    if percent := re.match(r"([\d.]+) ?%", value.text):
        scan.notes.append(f"“{percent[0]}” is read as {percent[1]}/100.")
        value = value.sub(" ?%", "/100")
    dashed = re.match(r"([\d.]+) - ([A-Za-z ]+)$", value.text)
    if dashed and all(is_word(each, {*used, *scan.defined}) for each in dashed[2].split()[:1]):
        scan.pass_over(value[dashed.start(2) :])
        return value[: dashed.end(1)], ""
    match = re.match(_AMOUNT, value.text)
    if not match:
        return value, ""
    at = len(re.sub(r"[ \n]*(?:(?<= )\(?1 ?/|\(?/|\()? *$", "", match[0][-60:])) + max(
        match.end() - 60, 0
    )
    amount, tail = value[:at], value[at:].strip()
    starts_well = re.match(rf"[(\[]?(?:1? ?/)? ?{JOIN}?{NAME}", tail.text)
    if (
        not starts_well
        or amount.text[-1] in "+-*/^×·("
        or not _is_unit(tail, scan, variables, used)
    ):
        return value, ""
    unit = tail.text.replace(JOIN, "").replace("^(-1)", "⁻¹").replace("^-1", "⁻¹")
    unit = re.sub(r"^1? ?/ ?", "per ", re.sub(r"^[(\[](.*)[)\]]$", r"\1", unit))
    if len(unit) > _LONGEST_UNIT or re.search(r"\b(?:is|the|of|rate)\b|[^\w /^.·⁻-]", unit):
        scan.pass_over(tail)
        return amount, ""
    return amount, " ".join(unit.split())
