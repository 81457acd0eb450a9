"""Check what a pasted text was read as, against rates in model-file syntax."""

import pytest

import refugia
from refugia.equations.arithmetic import value_at
from refugia.equations.expression import PI, substitute
from refugia.equations.parser import parse
from refugia.formats.typed.doubts import DoubtError
from refugia.formats.typed.reading import read_typed
from refugia.formats.typed.sheet import model_of


def _bare(name):
    return name.replace("_", "")


def _values(expr):
    """At three points, which depend only on the names."""
    return [
        value_at(
            expr, {x: 0.3 + (k * 37 + sum(map(ord, _bare(x))) * 61) % 101 / 110 for x in expr.names}
        )
        for k in range(3)
    ]


def has_rates(model, right):
    if [*map(_bare, model.variables)] != [*map(_bare, right)]:
        return False
    meant = substitute([*map(parse, right.values())], {"pi": PI})
    pairs = zip(model.system.rates, meant, strict=True)
    return all(
        {*map(_bare, read.names)} == {*map(_bare, meant.names)}
        and _values(read) == pytest.approx(_values(meant), rel=1e-12)
        for read, meant in pairs
    )


def choices(text, answers=None):
    """Every model that some answers to the questions lead to."""
    try:
        sheet = read_typed(text, (), answers)
    except DoubtError as doubt:
        for reading in doubt.readings:
            yield from choices(text, (answers or {}) | {doubt.question.key: reading.answer})
    else:
        yield model_of(sheet, [True] * len(sheet.rates), {})


def check(text, right, values=None, start=None, until=None, asks=False, may_ask=False):
    def is_right(model):
        read = {_bare(name): x for name, x in model.parameters.items()}
        return (
            has_rates(model, right)
            and all(read.get(_bare(k)) == pytest.approx(x) for k, x in (values or {}).items())
            and (start is None or [*model.start.values()] == pytest.approx(start))
            and until in (None, model.until)
        )

    if asks:
        with pytest.raises(DoubtError):
            refugia.parse(text)
    models = [*choices(text)] if asks or may_ask else [refugia.parse(text)]
    assert any(map(is_right, models)), [
        (m.equations, m.parameters, m.start, m.until) for m in models
    ]
