"""Read a model from any text: equations as on paper, LaTeX, a program, or a model's file."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

from ...errors import RefugiaError, TextError
from ...model import Model
from ..code.languages import ENDINGS, language_of, read_code
from ..model_file import read_model
from ..xppaut.reading import read_ode
from .doubts import without_doubt
from .sheet import Worksheet, model_of, sheet_of
from .worksheet import read_worksheet

LONGEST_TEXT = 30_000
TYPED_ENDINGS = (".tex", *ENDINGS)  # of files that are read as pasted text is
_XPPAUT = r"(?mi)^(?:(?:par|param|init) +\w+ *=|@ *\w+ *=|done\s*\Z)"


def read_typed(
    text: str, known: Collection[str] = (), answers: Mapping[str, int] | None = None
) -> Worksheet:
    """`known` names are never split into products. A mistake's column is within the whole text."""
    if len(text) > LONGEST_TEXT:
        remedy = "Keep only the equations, the values and the start."
        raise TextError(f"The text may have {LONGEST_TEXT:,} characters. {remedy}", LONGEST_TEXT)
    if re.search(r"(?m)^\[equations\]", text):
        return sheet_of(read_model(text, "The text", ""))
    if re.search(_XPPAUT, text):
        return sheet_of(read_ode(text, "The text", ""))
    if language := language_of(text):
        return without_doubt(partial(read_code, text, language), answers or {})
    return without_doubt(partial(read_worksheet, text, known), answers or {})


def parse(text: str) -> Model:
    """The model in a text that the editor would take. Its `notes` say how the text was read."""
    if not isinstance(text, str):
        raise RefugiaError(f'Give the equations as text, such as "x\' = -x", not {text!r:.40}.')
    try:
        sheet = read_typed(text)
        model = model_of(sheet, [sheet.is_signed] * len(sheet.rates), {})
    except TextError as error:
        error.line = text.count("\n", 0, error.column) + 1
        error.args = (f"Line {error.line}: {error}",)
        raise
    return replace(model, about=replace(model.about, notes=tuple(sheet.notes)))
