"""Turn LaTeX into equations as on paper. Macros are looked up, and never expanded."""

import re
from collections import deque
from collections.abc import Iterable
from typing import Any

from pylatexenc import latexwalker as tex
from pylatexenc import macrospec

from ...equations.tokens import GREEK, NAME
from ...errors import TextError
from .scan import JOIN, Scan, Traced
from .spelling import SUFFIX

_FUNCTIONS = "exp ln log sin cos tan sinh cosh tanh arcsin arccos arctan sec csc cot min max"
_SILENT = """big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr displaystyle textstyle
    nonumber notag limits rm it bf ! noindent hline centering"""
_SYMBOLS = {
    **GREEK,
    **{f"var{name}": GREEK[name] for name in ("epsilon", "phi", "theta", "rho", "sigma", "kappa")},
    **{name: f" {name}{JOIN}" for name in _FUNCTIONS.split()},
    **dict.fromkeys(_SILENT.split(), ""),
    **dict.fromkeys([",", ";", ":", " ", "\n", "enspace", "thinspace"], " "),
    **dict.fromkeys(["quad", "qquad", "hfill"], "   "),
    **dict.fromkeys(["vert", "lvert", "rvert"], "|"),
    **dict.fromkeys(["approx", "equiv", "coloneqq", "simeq"], "="),
    **dict.fromkeys(["le", "leq", "leqslant"], "≤"),
    **dict.fromkeys(["ge", "geq", "geqslant"], "≥"),
    **dict.fromkeys(["ldots", "dots", "cdots"], "…"),
    **dict.fromkeys(["{", "lbrace"], "{"),
    **dict.fromkeys(["}", "rbrace"], "}"),
    **{"cdot": "·", "times": "×", "div": "/", "ast": "*", "star": "*", "prime": "'", "in": "∈"},
    **{"partial": "∂", "ell": "l", "%": "%", "_": "_", "item": "\n", "dd": "d", "mathopen": ""},
}
_FONTS = """text textrm textit textbf textnormal mbox mathrm mathit mathbf mathsf mathcal bm
    boldsymbol operatorname emph""".split()
_ACCENTS = {"bar": "bar", "overline": "bar", "hat": "hat", "widehat": "hat", "tilde": "tilde"}
_UNUSED = "label tag eqno ref eqref cite hspace vspace color phantom intertext".split()
_MATHS = r"(equation|align(at|ed)?|eqnarray|gather(ed)?|multline|split|flalign|(display)?math"
_MATHS += r"|d?cases|array|[bp]?matrix)\*?"
_ROW = r"\\\\"
Items = deque[Any]  # pylatexenc's nodes, with plain text as single `Traced` characters


def is_latex(text: str) -> bool:
    return bool(re.search(r"\\[a-zA-Z]{2}|\\[\[(]|\$[^$=]{1,200}=[^$]{1,2000}\$", text))


class _Writer:
    def __init__(self, source: Traced, scan: Scan) -> None:
        self.source, self.scan = source, scan

    def typed(self, node: Any) -> Traced:
        return self.source[node.pos : node.pos + node.len]

    def items(self, nodes: Iterable[Any]) -> Items:
        items: Items = deque()
        for node in nodes:
            if isinstance(node, tex.LatexCharsNode):
                items.extend(self.source[k : k + 1] for k in range(node.pos, node.pos + node.len))
            elif isinstance(node, tex.LatexCommentNode):
                self.scan.pass_over(self.typed(node))
                items.append(Traced.at("\n", self.typed(node).place[0]))
            else:
                items.append(node)
        return items

    def write(self, items: Items) -> Traced:
        parts: list[Traced] = []
        while items:
            if getattr(items[0], "macroname", "") == "over":
                items.popleft()
                return _fraction(Traced.joined(parts).strip(), self.write(items).strip())
            parts.append(self.next(items))
        return Traced.joined(parts)

    def ahead(self, items: Items, pattern: str) -> Traced:
        """Take the plain text that comes next, if it matches."""
        nearby = (items[k] for k in range(min(len(items), 20)))
        match = re.match(pattern, "".join(getattr(each, "text", "\0") for each in nearby))
        return Traced.joined(items.popleft() for _ in range(match.end() if match else 0))

    def argument(self, items: Items, after: Traced) -> Traced:
        self.ahead(items, r"\s+")
        if not items:
            raise after.mistake(f"Something should follow {after.text.strip()}, in braces.")
        if isinstance(items[0], tex.LatexGroupNode):
            group = items.popleft()
            return self.write(self.items(group.nodelist)).sub("\n", " ").strip()
        return self.next(items).strip()

    def next(self, items: Items) -> Traced:
        item = items.popleft()
        if isinstance(item, Traced):
            if item.text == "_":
                below = self.ahead(items, rf"\d+|{SUFFIX}") or self.argument(items, item)
                return below.within("_{", "}")
            if item.text == "^":
                above = self.ahead(items, r"-?\d+(\.\d+)?|-\w") or self.argument(items, item)
                return above if above.text == "'" else above.within("^(", ")")
            return item.sub("~", " ")
        if isinstance(item, tex.LatexMacroNode):
            return self.macro(item.macroname, self.typed(item), items)
        if isinstance(item, tex.LatexEnvironmentNode):
            return self.environment(item)
        inside = self.write(self.items(item.nodelist))
        simple = re.fullmatch(rf"[\w\s{JOIN}{{}}.,'%]*", inside.text) or "=" in inside.text
        return inside.strip(" ") if simple else inside.within(" (", ")")

    def macro(self, name: str, typed: Traced, items: Items) -> Traced:
        def argument() -> Traced:
            return self.argument(items, typed)

        if name in _SYMBOLS:
            return typed.sub(r"(?s).+", lambda _: _SYMBOLS[name] + "\n" * ("\n" in typed.text))
        if name in _FONTS:
            return self.word(argument())
        if name in _ACCENTS:
            return argument().within(JOIN, f"_{_ACCENTS[name]}{JOIN}")
        if name in _UNUSED:
            self.ahead(items, r"\*")
            self.scan.pass_over(Traced.joined([typed, self.skip(items)]))
            return typed[:0]
        match name:
            case "\\" | "cr" | "newline":
                self.ahead(items, r"\*?\[[^\]]*\]")
                return typed.sub(r"(?s).+", _ROW)
            case "left" | "right":
                self.ahead(items, r"\s*\.")
                return typed[:0]
            case "frac" | "dfrac" | "tfrac" | "cfrac" | "nicefrac":
                return _fraction(argument(), argument())
            case "dv" | "odv" | "diff" | "pdv":
                return _fraction(argument().within("d"), argument().within("d"))
            case "dot" | "ddot":
                return argument().within(" ", "'" * (len(name) - 2))
            case "sqrt":
                degree = self.ahead(items, r"\[\w+\]")[1:-1].text
                return argument().within(*((" ((", f")^(1/{degree}))") if degree else (" √(", ")")))
            case "underbrace" | "overbrace" | "boxed":
                inside = argument()
                if self.ahead(items, r"\s*[_^]"):
                    self.scan.pass_over(self.skip(items))
                return inside.within(" ", " ") if "=" in inside.text else inside.within(" (", ")")
        return typed.strip().within("", " ")  # refused later, if it is part of an equation

    def skip(self, items: Items) -> Traced:
        self.ahead(items, r"\s+")
        is_group = items and isinstance(items[0], tex.LatexGroupNode)
        return self.typed(items.popleft()) if is_group else self.ahead(items, r"\S+")

    def word(self, text: Traced) -> Traced:
        if re.fullmatch("d?.?", text.text):
            return text
        if re.fullmatch(NAME, text.text) and text.text not in ("and", "where", "with", "for", "if"):
            self.scan.whole.add(text.text)
            return text.within(JOIN, JOIN)
        return text.within("  ", " ")

    def environment(self, node: Any) -> Traced:
        items = self.items(node.nodelist)
        if re.fullmatch(r"(array|alignat)\*?", node.environmentname):
            self.skip(items)
        body = self.write(items).sub("\n", " ")
        rows = [row for row in body.split(_ROW, False) if row]
        cells = [[*filter(None, row.split("&", False))] for row in rows]
        paired = len(rows) > 1 and all(len(row) == 2 for row in cells)
        if paired and not any("=" in row[0].text + row[1].text[0] for row in cells):
            return _piecewise(cells)
        return Traced.joined(row.within(r"\\") for row in rows).within("", r"\\")


def _fraction(top: Traced, bottom: Traced) -> Traced:
    is_rate = re.match("[d∂]", top.text) and re.fullmatch(r"(\S+ *)?[d∂] *[tTτs]", bottom.text)
    if is_rate:
        return Traced.joined([top.within(" ", "/"), bottom.within("", " ")])
    return Traced.joined([top.within(" ((", ")/("), bottom.within("", "))")])


def _piecewise(cells: list[list[Traced]]) -> Traced:
    """The last case holds wherever no other does."""
    result = cells[-1][0].strip(" ,.")
    for value, condition in reversed(cells[:-1]):
        test = condition.sub(r"^\W*(if|for|when)\b", "").strip(" ,.;")
        parts = test.within("choose(", ", "), value.strip(" ,.").within("", ", "), result
        result = Traced.joined(parts).within("", ")")
    return result.within(" ")


def _nodes(source: Traced) -> list[Any]:
    bare = macrospec.LatexContextDb()
    bare.set_unknown_macro_spec(macrospec.MacroSpec(""))
    bare.set_unknown_environment_spec(macrospec.EnvironmentSpec(""))
    try:
        return list(tex.LatexWalker(source.text, bare, tolerant_parsing=False).get_latex_nodes()[0])
    except tex.LatexWalkerError as error:
        at = min(getattr(error, "pos", None) or 0, len(source.text) - 1)
        remedy = r"Check that each {, $ and \begin has its partner."
        raise source[at : at + 1].mistake(f"This LaTeX is not balanced. {remedy}") from None


def _document(writer: _Writer, items: Items) -> Traced:
    """Each formula with an = gets a line. Text between them is kept only where it has one too."""
    scan, copied = writer.scan, "{\\displaystyle" in writer.source.text  # Wikipedia repeats each
    kept: list[Traced] = []
    prose: list[Traced] = []

    def end_prose() -> None:
        for line in Traced.joined(prose).split(rf"\n|{_ROW}", False):
            if "=" in line.text and not copied and not re.search(r"\\[a-z]", line.text):
                kept.append(line.within("\n"))
            else:
                scan.pass_over(line)
        prose.clear()

    while items:
        item = items[0]
        name = getattr(item, "environmentname", None)
        typed = "" if isinstance(item, Traced) else writer.typed(item).text
        if name and not re.fullmatch(_MATHS, name):
            items.extendleft(reversed(writer.items(items.popleft().nodelist)))
        elif name or typed.startswith(("$", "\\[", "\\(", "{\\displaystyle")):
            items.popleft()
            inside = writer.environment(item) if name else writer.write(writer.items(item.nodelist))
            if re.search("[=∈≤]", inside.text):
                end_prose()
                kept.append(inside.sub("\n", " ").within("\n"))
            else:
                prose.append(inside)
        else:
            prose.append(writer.next(items))
    if not kept:
        return Traced.joined(prose)
    end_prose()
    return Traced.joined(kept)


def from_latex(source: Traced, scan: Scan) -> Traced:
    scan.is_latex = True
    writer = _Writer(source, scan)
    try:
        text = _document(writer, writer.items(_nodes(source)))
    except RecursionError:
        raise TextError("This LaTeX is nested too deeply. Name some of its parts.", 0, 0) from None
    return text.sub(_ROW, "\n").sub("&", " ").sub(r"\{ *(?=choose\()", "").sub(r"\{([.,])\}", r"\1")
