"""Read a model from any text: equations as on paper, LaTeX, or a program."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

from ...errors import RefugiaError, TextError
from ...model import Model
from ..code.languages import ENDINGS, language_of, read_code
from .doubts import without_doubt
from .sheet import Worksheet, model_of
from .worksheet import read_worksheet

LONGEST_TEXT = 30_000
TYPED_ENDINGS = (".tex", *ENDINGS)  # of files that are read as pasted text is


def read_typed(
    text: str, known: Collection[str] = (), answers: Mapping[str, int] | None = None
) -> Worksheet:
    """`known` names are never split into products. A mistake's column is within the whole text."""
    if len(text) > LONGEST_TEXT:
        remedy = "Keep only the equations, the values and the start."
        raise TextError(f"The text may have {LONGEST_TEXT:,} characters. {remedy}", LONGEST_TEXT)
    if language := language_of(text):
        return without_doubt(partial(read_code, text, language), answers or {})
    return without_doubt(partial(read_worksheet, text, known), answers or {})


def parse(text: str) -> Model:
    """The model in a text that the editor would take. Its `notes` say how the text was read."""
    if not isinstance(text, str):
        raise RefugiaError(f'Give the equations as text, such as "x\' = -x", not {text!r:.40}.')
    try:
        sheet = read_typed(text)
        negative = any(value < 0 for value in sheet.start.values())
        model = model_of(sheet, [negative] * len(sheet.rates), {})
    except TextError as error:
        error.line = text.count("\n", 0, error.column) + 1
        error.args = (f"Line {error.line}: {error}",)
        raise
    return replace(model, about=replace(model.about, notes=tuple(sheet.notes)))
