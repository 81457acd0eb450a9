"""MathML and SVG, for which Dash has no components."""

from html import escape
from typing import Any

from .library import Markup


def maths(mathml: str, block: bool = False) -> Markup:
    """MathML from the typesetter, which escapes all text."""
    head = f'xmlns="http://www.w3.org/1998/Math/MathML" display="{"block" if block else "inline"}"'
    return Markup(xml=f"<math {head}>{mathml}</math>")


def shape(name: str, *parts: str, text: str = "", **attributes: Any) -> str:
    """An SVG element around other shapes, or around text. Underscores in attributes are hyphens."""
    pairs = ((key.rstrip("_").replace("_", "-"), escape(str(x))) for key, x in attributes.items())
    written = "".join(f' {key}="{value}"' for key, value in pairs)
    return f"<{name}{written}>{''.join(parts)}{escape(text)}</{name}>"


def drawing(*parts: str, **attributes: Any) -> Markup:
    return Markup(xml=shape("svg", *parts, xmlns="http://www.w3.org/2000/svg", **attributes))
