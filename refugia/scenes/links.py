"""Scenes as links, and back. docs/formats.md describes the format."""

import base64
import re
import zlib
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import parse_qsl, quote, unquote

from ..catalogue import from_catalogue
from ..equations.caching import remembered
from ..errors import RefugiaError, finite_number, unknown_name
from .scene import LONGEST_SOURCE, OWN, Scene, checked_scene, default_fields, own_scene

FORMAT = "1"
FIRST_MODEL = "holling-ii"
LONGEST_LINK = 100_000
_LONGEST_QUERY = 3000  # servers and proxies refuse long addresses, but never see what follows a #
_MOST_PARTS = 300


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0").replace("e+", "e")


def _numbers(values: Iterable[float]) -> str:
    return ",".join(map(_number, values))


def _read_numbers(text: str) -> list[float]:
    return [finite_number(part, "Each value") for part in text.split(",")]


def _starts(starts: Iterable[Iterable[float]]) -> str:
    return "~".join(map(_numbers, starts))


def _read_starts(text: str) -> list[list[float]]:
    return [_read_numbers(part) for part in text.split("~")]


def _named(table: dict[str, Iterable[float]]) -> str:
    return "~".join(f"{name}:{_numbers(values)}" for name, values in table.items())


def _read_named(text: str) -> dict[str, list[float]]:
    pairs = (part.partition(":") for part in text.split("~") if part)
    return {name: _read_numbers(values) for name, _, values in pairs}


def _pins(pins: Any) -> str:
    return "!".join(
        f"{_named({k: [v] for k, v in pin.parameters.items()})}@{_starts(pin.starts)}"
        for pin in pins
    )


def _read_pins(text: str) -> list[Any]:
    return [
        {
            "parameters": {k: v[0] for k, v in _read_named(values).items()},
            "starts": _read_starts(at),
        }
        for values, _, at in (part.partition("@") for part in text.split("!"))
    ]


def _read_overlay(text: str) -> Any:
    name, _, values = text.partition(":")
    return {"parameter": name, "values": _read_numbers(values)}


@remembered(64)
def _packed(source: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(source.encode(), 9)).decode().rstrip("=")


def _unpacked(text: str) -> str:
    reader = zlib.decompressobj()
    try:
        raw = reader.decompress(base64.urlsafe_b64decode(text + "=="), 4 * LONGEST_SOURCE)
        if reader.eof:
            return raw.decode()
    except (ValueError, zlib.error):
        pass
    raise RefugiaError("The model in this link is damaged or missing. Ask for the link again.")


Codec = tuple[Callable[[Any], str], Callable[[str], Any]]
_WORDS: Codec = (",".join, lambda text: [word for word in text.split(",") if word])
_WHOLE: Codec = (lambda value: str(int(value)), str)

# A field's key in the link is its name after an underscore, which no parameter's name can have.
_CODECS: dict[str, Codec] = {
    "starts": (_starts, _read_starts),
    "until": (_number, str),
    "pins": (_pins, _read_pins),
    "overlay": (lambda overlay: _named({overlay.parameter: overlay.values}), _read_overlay),
    "layers": _WORDS,
    "log": _WHOLE,
    "hidden": _WORDS,
    "terms": _WORDS,
    "chance": _WHOLE,
    "size": (_number, str),
    "seed": _WHOLE,
    "axes": _WORDS,
    "camera": (_numbers, _read_numbers),
    "zoom": (_named, _read_named),
    "opened": _WHOLE,
    **dict.fromkeys(("tab", "across", "up", "measured", "paper", "figure"), (str, str)),
    "mode": (str, str),
    "sliders": _WORDS,
    "plots": _WORDS,
    "lesson": (str, str),
    "step": _WHOLE,
}
_DEFAULTS = {name: field.default for name, field in Scene.model_fields.items()}


def model_link(model_id: str) -> str:
    return f"model/{quote(model_id)}"


def _with_pair(scene: Scene, pair: tuple[str, ...]) -> Scene:
    return scene.model_copy(update=dict(zip(("across", "up"), pair, strict=False)))


def to_link(scene: Scene) -> str:
    """The scene's address below the site's root. It spells out every parameter."""
    if scene.chance:
        scene = scene.model_copy(update={"size": scene.individuals})
    if scene.tab == "outcomes":
        scene = _with_pair(scene, scene.swept)
    parts = [f"_v={FORMAT}"]
    parts += [f"{quote(name)}={_number(value)}" for name, value in scene.current.parameters.items()]
    parts += [f"_source={_packed(scene.source)}"] if scene.source else []
    for name, (write, _) in _CODECS.items():
        if (value := getattr(scene, name)) != _DEFAULTS[name] or (name == "seed" and scene.chance):
            parts.append(f"_{name}={quote(write(value), safe=',:@!')}")
    query = f"{'&'.join(parts)}&_end=1"
    return f"{model_link(scene.model)}{'#' if len(query) > _LONGEST_QUERY else '?'}{query}"


def _applied(scene: Scene, key: str, text: str) -> Scene:
    if not key.startswith("_"):
        value = finite_number(text, "Its value")
        return scene.changed(parameters={**scene.parameters, key: value})
    if key[1:] not in _CODECS:
        raise unknown_name("setting", key, (f"_{name}" for name in _CODECS))
    return scene.changed(**{key[1:]: _CODECS[key[1:]][1](text)})


def _opening_scene(path: str, packed: str, notices: list[str]) -> Scene | None:
    kind, _, model_id = unquote(path).strip("/").partition("/")
    try:
        if kind not in ("", "model"):
            raise RefugiaError(f"There is no page at '{path:.60}'.")
        if model_id == OWN:
            return own_scene(_unpacked(packed))
        return checked_scene(default_fields(from_catalogue(model_id or FIRST_MODEL)))
    except RefugiaError as error:
        notices.append(f"{str(error).partition(' Choose from')[0]} Another model is shown instead.")
        return None


def from_link(link: str) -> tuple[Scene, list[str]]:
    """Open as much of a link as makes sense. The list says what was ignored, and why."""
    path, _, query = link[:LONGEST_LINK].replace("#_v=", "?_v=", 1).partition("#")[0].partition("?")
    pairs = parse_qsl(query, keep_blank_values=True)[:_MOST_PARTS]
    given = dict(pairs)
    notices: list[str] = []
    if "_v" in given and "_end" not in given:
        # The last value may have lost digits, and would then be wrong without looking it.
        notices.append("This link was cut off, so its end was ignored. Ask for it again.")
        pairs = pairs[:-1]
    elif given.get("_v", FORMAT) != FORMAT:
        notices.append("This link is from a newer Refugia, and parts of it may be missed.")
    scene = _opening_scene(path, given.get("_source", ""), notices)
    if scene is None:
        return from_link("")[0], notices
    if "_v" in given and scene.terms:  # a link that the page wrote lists all that it shows
        scene = scene.changed(terms=())
    for key, text in pairs:
        try:
            scene = scene if key in ("_v", "_end", "_source") else _applied(scene, key, text)
        except RefugiaError as error:
            notices.append(f"Ignored {key:.40}={text:.40} in the link. {error}")
    if "_v" in given and scene.tab == "outcomes":  # a map that names no pair has the first sliders
        names = [scene.across or next(iter(scene.base.parameters), ""), scene.up]
        scene = _with_pair(scene, (*dict.fromkeys(filter(None, [*names, *scene.base.parameters])),))
    return scene, notices


def whole_scene(link: str) -> Scene:
    """The scene of a link in a paper or a lesson, where nothing may be ignored."""
    # A teacher pastes the whole address from the browser.
    scene, notices = from_link(re.sub(r"^https?://[^?#]*/(?=model/)", "", link.strip()))
    if notices:
        raise RefugiaError(notices[0].removesuffix(" Another model is shown instead."))
    return scene
