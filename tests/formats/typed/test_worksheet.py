import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import refugia
from refugia.catalogue import catalogue
from refugia.equations.arithmetic import value_at
from refugia.equations.parser import parse
from refugia.errors import RefugiaError, TextError
from refugia.formats.typed.reading import read_typed
from refugia.formats.typed.worksheet import worksheet_of
from refugia.scenes.editing import edited_scene
from refugia.scenes.links import from_link, to_link, whole_scene


def scene_from(text, origin=None, latest=None, **ranges):
    return edited_scene(text, origin, latest, ranges, None, "")[0]


@pytest.mark.parametrize(
    ("written", "meant", "reading"),
    [
        ("r*x*(1 - x/K) - a x y", "r*x*(1 - x/K) - a*x*y", None),
        ("2x − x² + x**3", "2*x - x^2 + x^3", None),
        ("α·x × β₁ y", "alpha*x*beta1*y", None),
        ("(1 - m)(x + y)y", "(1 - m)*(x + y)*y", None),
        ("x(t) y(t) + |x - 2|", "x*y + abs(x - 2)", None),
        ("xy", "x*y", "x × y"),
        ("βxy²", "beta*x*y^2", "beta × x × y"),
        ("r1x", "r1*x", "r1 × x"),
        ("K(1 - x)", "K*(1 - x)", "K × (…)"),
        ("1/2 x", "x/2", "(1/2) × …"),
        ("sin x", "sin(x)", None),
        ("Kmax - decay", "Kmax - decay", "one name"),
        ("r X", "r*X", "capitals count"),
        ("-x\nq = 3", "-x", "not used"),
        ("-x\nx0 = 3", "-x", "the start"),
        ("a*x2", "a*x2", "write x^2"),
        ("x^2y", "x^2*y", "only 2"),
        ("e^(-a x)", "exp(-a*x)", "exp"),
        ("asin(x/2) + bcos(wt)", "asin(x/2) + b*cos(w*t)", "b × cos"),
        ("a x\n  - b y,", "a*x - b*y", None),
    ],
)
def test_paper_notation(written, meant, reading):
    sheet = read_typed(f"dx/dt = {written}\ny' = -y")
    read, expected = sheet.rates["x"], parse(meant)
    values = {name: 0.3 + 0.11 * k for k, name in enumerate(sorted(expected.names))}
    assert read.names == expected.names
    assert value_at(read, values) == pytest.approx(value_at(expected, values))
    assert any(reading in each for each in sheet.readings) if reading else not sheet.readings


@pytest.mark.parametrize("left", ["dN/dt", "N'", "N′(t)", "d N / d t", "Ṅ", "dN(t)/dt", "d/dt N"])
def test_left_sides(left):
    assert list(read_typed(f"{left} = -N").rates) == ["N"]


def test_values_starts_terms_and_functions():
    model = scene_from(
        "x' = f(x) - q; q = xy\nf(u) = u/(K + u)  # sated\nxy = 3, K = 1/2\nx(0) = 4"
    ).base
    assert (model.parameters, model.start) == ({"K": 0.5, "xy": 3}, {"x": 4})
    assert model.equations == {"x": "x/(K + x) - xy"}


@pytest.mark.parametrize(
    ("text", "marked", "words"),
    [
        ("x' = x\ny' = a*(x + y", "(", "never closed"),
        ("x' = 0,5 x", ",", "point"),
        ("x' = e^-ax", "^-ax", "exponent end"),
        ("x' = max x", "max", "brackets"),
        ("x'' = -x", "x''", "two equations"),
        ("x' = 1\nx' = 2", "x'", "twice"),
        ("x' = 9^9^9^9", "^", "too large"),
        ("x' = q\nq = 2 q", "q", "circle"),
        ("x' = " + "(" * 99 + "x" + ")" * 99, "(", "nested"),
    ],
)
def test_a_mistake_is_shown_at_its_place(text, marked, words):
    with pytest.raises(TextError, match=words) as caught:
        scene_from(text)
    assert text[caught.value.column :][: caught.value.length] == marked


@pytest.mark.parametrize("name", catalogue())
def test_any_model_opens_in_the_editor_unchanged(name):
    origin = whole_scene(f"model/{name}")
    scene, sheet = edited_scene(worksheet_of(origin.base), origin, origin, {}, None, "")
    assert not sheet.readings
    assert (scene.base.equations, scene.parameters) == (origin.base.equations, origin.parameters)


def test_an_edit_keeps_sliders_and_travels_in_the_link():
    origin = whole_scene("model/holling-ii?a=7")
    scene = scene_from(worksheet_of(origin.base) + " - h y", origin, origin, h=(0, 0.2))
    again, notices = from_link(to_link(scene))
    assert not notices and again.parameters == origin.parameters | {"h": 1}
    assert again.base.range_of("h") == (0, 0.2) and again.base.label("x") == "prey"


def test_a_long_link_goes_behind_a_hash():
    noise = np.random.default_rng(0).random((12, 20))
    scene = scene_from(
        "\n".join(f"x{k}' = " + "+".join(map(str, row)) for k, row in enumerate(noise))
    )
    assert "#_v=1" in to_link(scene) and from_link(to_link(scene))[0].source == scene.source


def test_a_dense_polynomial_is_searched_not_ground_through():
    terms = " + ".join(f"{k % 7 + 1} x^{k} y^{40 - k}" for k in range(41))
    found = refugia.equilibria(scene_from(f"x' = 1 - ({terms})\ny' = (x + y + 1)^40 - 3").current)
    assert not found.complete and "earch" in found.message


PIECES = [*"xyat2()+-*/^|,=\n #'²", "dx/dt=", "y'=", "sin", "e", "f(u)=", "f(", "x(0)=", "1e9", "β"]


@given(st.lists(st.sampled_from(PIECES) | st.characters(), max_size=14).map("".join))
def test_any_text_is_a_model_or_a_message(text):
    with contextlib.suppress(RefugiaError):
        scene = scene_from(f"x' = {text}")
        assert from_link(to_link(scene))[0].base.equations == scene.base.equations


@given(st.integers(0, 200), st.text("AZaz09-_=%", max_size=4))
def test_a_damaged_source_is_never_another_model(at, text):
    scene = scene_from("x' = r x - x²")
    head, mark, tail = to_link(scene).partition("_source=")
    opened, notices = from_link(head + mark + tail[:at] + text + tail[at + 1 :])
    assert notices or opened.source == scene.source


def test_another_model_pasted_over_does_not_take_the_old_labels():
    origin = whole_scene("model/holling-ii")
    scene = scene_from("x' = r x - a x y\ny' = b x y - m y", origin, origin)
    assert origin.base.meaning("a").label and not scene.base.meaning("a").label
