"""The style sheets and scripts agree with the Python that relies on them."""

import re

import pytest
from refugia.components.kit import library

from refugia.figures.palette import COLOURS
from support import ROOT

STYLES = ROOT / "assets" / "styles" / "explorer"


def selectors(sheet):
    for prelude in re.findall(r"([^{};]+)\{", re.sub(r"/\*.*?\*/", "", sheet, flags=re.S)):
        text = " ".join(prelude.split()).replace(":where(.refugia)", ".refugia")
        while re.search(r"\([^()]*\)", text):  # commas in brackets don't end a selector
            text = re.sub(r"\([^()]*\)", "", text)
        if not text.startswith(("@media", "@supports", "@container", "@font-face")):
            yield from map(str.strip, text.split(","))


def strays(sheet):
    """The selectors that can match something outside an element of the class `refugia`."""
    inside = r'(\[data-theme="dark"\] )?\.refugia(?![\w-])(?!\S* [+~])'
    return [each for each in selectors(sheet) if not re.match(inside, each)]


def test_an_explorers_styles_are_confined_to_it():
    sheets = [path.read_text("utf-8") for path in STYLES.glob("*.css")]
    assert len(sheets) > 3 and not [each for sheet in sheets for each in strays(sheet)]
    fonts = re.findall(r"@font-face \{\s*font-family: ([^;]+)", "".join(sheets))
    assert fonts and all(name.startswith('"Refugia ') for name in fonts)


@pytest.mark.parametrize(
    "sheet",
    [
        "button {}",
        ".refugia :is(a, b), h2 {}",
        "@media (hover: none) { .refugia a { top: 0; } a {} }",
        ":where(.refugia) + p {}",
        ".refugia-like a {}",
        "body:has(.refugia) {}",
    ],
)
def test_a_stray_rule_is_caught(sheet):
    assert len(strays(sheet)) == 1


def test_the_figures_colours_are_the_light_theme():
    light = re.search(
        r"^\.refugia \{(.*?)\}", (STYLES / "1-theme.css").read_text("utf-8"), re.S | re.M
    )
    variables = dict(re.findall(r"--([\w-]+): ([^;]+);", light[1]))
    assert {name: variables.get(name) for name in COLOURS} == COLOURS
    # The page finds a colour's name from its value, to draw it in the dark theme.
    assert len(set(COLOURS.values())) == len(COLOURS)


def test_every_widget_has_its_browser_half():
    scripts, exported = ROOT / "assets" / "scripts", set()
    listing = (scripts / "widgets.js").read_text("utf-8")
    for names, file in re.findall(r'export \{([^}]+)\} from "([^"]+)"', listing):
        defined = re.findall(
            r"export (?:function|const) (\w+)", (scripts / file).read_text("utf-8")
        )
        assert set(re.findall(r"\w+", names)) <= set(defined), file
        exported |= set(re.findall(r"\w+", names))
    assert exported == {widget.__name__ for widget in library._Widget.__subclasses__()}
