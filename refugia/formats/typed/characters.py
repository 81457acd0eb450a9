"""One spelling for what PDFs, web pages and word processors write in many ways."""

import re
import unicodedata
from functools import partial

from ...equations.tokens import NAME
from .scan import JOIN, Traced

LETTER = r"[^\W\d_⁰¹²³⁴-⁹₀-₉]"
_STYLED = "[\U0001d400-\U0001d7ffℎℓℯⅆⅇµϵϕϑϱϰ\uff01-\uff5eﬀ-ﬆ]"
_LOWERED = "[₀-₉ₐ-ₜᵢ-ᵪⱼ]+"
_RAISED = "[⁰¹²³⁴-⁹⁺⁻⁽⁾ⁱⁿʰʲʳʷʸˡˢˣᴬ-ᵡᶜᶠᶻᶿ]+"
_MARKS = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde"}
_plain = partial(unicodedata.normalize, "NFKC")


def without_invisibles(text: Traced) -> Traced:
    text = text.sub(r"\r\n?|[\v\f\x85\u2028\u2029]", "\n")
    return text.sub("[\u200b-\u200f\u2060\u2061\ufeff\u00ad]", "")


def _lowered(match: re.Match[str]) -> str:
    below = _plain(match[0])
    return f"{below}{JOIN}" if below.isdigit() else f"_{below}{JOIN}"


def _raised(match: re.Match[str]) -> str:
    return match[0] if re.fullmatch("⁻?[⁰¹²³⁴-⁹]+", match[0]) else f"^({_plain(match[0])})"


def _undotted(match: re.Match[str]) -> str:
    parts = unicodedata.normalize("NFD", match[0])
    return parts if parts[1:] in ("\u0307", "\u0304") else match[0]


def _names(text: Traced) -> Traced:
    """Subscripts, stars and accents become parts of names, and dots become primes."""
    text = text.sub(_LOWERED, _lowered).sub(_RAISED, _raised)
    braced = rf"[ {JOIN}]?_(?:\{{([\w,{JOIN} ]{{1,40}})\}}|\((\w{{1,40}})\))"
    text = text.sub(braced, lambda m: "_" + re.sub(r"\W", "", m[1] or m[2]) + JOIN)
    text = text.sub("[\u0100-\u0233\u1e00-\u1eff]", _undotted)
    text = text.sub(f"[{''.join(_MARKS)}]", lambda mark: f"_{_MARKS[mark[0]]}{JOIN}")
    text = text.sub(r"(?<![\w)])˙ ?(\w{1,40})", r"\1'").sub(" ?[\u0307˙]|[′’´`ʹʼ]", "'")
    text = text.sub("[\u0308¨″]", "''").sub(rf"'(_\w{{1,40}}|\d{{1,3}}){JOIN}?", r"\1'")
    star = rf"{JOIN}?(?:\^\(\*\)|\^\{{\*\}}|\^\*|(?<=[\w{JOIN}])\*(?= ?[=)/,]| [-+] ))"
    return text.sub(star, f"_star{JOIN}").sub(f"{JOIN}+(?=[_'])", "")


def cleaned(text: Traced) -> Traced:
    text = text.sub(r"(?<=\d)[\u2009\u202f\u00a0](?=\d{3}\b)", "").sub("\u2062", JOIN)
    text = text.sub("\t", "  ").sub(r"[^\S\n ]|[⎧-⎭]", " ").sub(" {5,}", "    ")
    text = text.sub(_STYLED, lambda letter: _plain(letter[0])).sub("∆", "Δ").sub("∗", "*")
    text = text.sub("[¼-¾⅐-⅞]", lambda share: f"({_plain(share[0])})").sub("[⁄∕]", "/")
    text = text.sub(rf"(?<= )— ?(?={LETTER}{{4}})|[←→⟵](?= ?{LETTER}{{3}})", "# ")
    text = _names(text.sub("[−–—‐‑]", "-")).sub(r"(?<=[\w'])\[t\]", "(t)")
    text = text.sub(":=|[≡≈≔≃]", "=").sub("⩽", "≤").sub("⩾", "≥")
    # Chemists bracket a concentration.
    for name in set(re.findall(rf"d ?\[({NAME})\]", text.text)[:20]):
        text = text.sub(rf"d ?\[{name}\](?= ?/)", f"d{name}")
        text = text.sub(rf"\[{name}\]", f"{JOIN}{name}{JOIN}")
    return text
