"""Turn the editor's text into a scene, keeping whatever the earlier models still have to offer."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from ..equations.system import DefinitionError, make_system
from ..equations.tokens import plain_name
from ..errors import RefugiaError, TextError
from ..formats.typed.worksheet import Worksheet, read_worksheet
from ..model import About, Meaning, Model
from .scene import Interval, Scene, scene_of

T = TypeVar("T")


def _merged(tables: Iterable[Mapping[str, T]]) -> dict[str, T]:
    return {plain_name(name): value for table in tables for name, value in table.items()}


def _model(
    sheet: Worksheet, earlier: Sequence[Scene], ranges: Mapping[str, Interval], signed: bool | None
) -> Model:
    models = [scene.base for scene in earlier]
    was_signed = _merged(dict(zip(m.variables, m.system.signed, strict=True)) for m in models)
    values, meanings = (
        _merged(m.parameters for m in models),
        _merged(m.about.meanings for m in models),
    )
    start = _merged(scene.base.state_of(scene.starts[0]) for scene in earlier)
    mostly = bool(was_signed) and all(was_signed.values())
    flags = [was_signed.get(name, mostly) if signed is None else signed for name in sheet.rates]
    # New sliders come first, where they are seen, and the old keep their order.
    old = [name for name in values if name in sheet.parameters]
    sheet.parameters = [name for name in sheet.parameters if name not in old] + old
    try:
        system = make_system(sheet.rates, sheet.parameters, sheet.terms, flags)
    except DefinitionError as error:
        raise TextError(str(error), *sheet.places.get(error.name, (0, 0))) from None
    kept = {name: meanings.get(name, Meaning()) for name in (*sheet.rates, *sheet.parameters)}
    kept |= {
        name: replace(kept[name], range=ends)
        for name, ends in ranges.items()
        if name in sheet.parameters
    }
    first = tuple(
        sheet.start.get(name, start.get(name, 1.0) if flag else abs(start.get(name, 1.0)))
        for name, flag in zip(sheet.rates, flags, strict=True)
    )
    for name, value, flag in zip(sheet.rates, first, flags, strict=True):
        if value < 0 and not flag:
            raise RefugiaError(f"{name} starts below zero. Tick “Variables may be negative”.")
    chosen = tuple((values | sheet.values).get(name, 1.0) for name in sheet.parameters)
    until = earlier[-1].until if earlier else 50.0
    return Model("", until, system, chosen, (first,), About(meanings=kept))


def edited_scene(
    text: str,
    origin: Scene | None,
    latest: Scene | None,
    ranges: Mapping[str, Interval],
    signed: bool | None,
    title: str,
) -> tuple[Scene, list[str]]:
    """The scene, and how doubtful parts were read. `origin` is what the editor opened on."""
    sheet = read_worksheet(text, [*map(plain_name, origin.parameters)] if origin else [])
    earlier = [scene for scene in (origin, latest) if scene]
    model = _model(sheet, earlier, ranges, signed)
    scene = scene_of(replace(model, about=replace(model.about, title=title or "Your model")))
    if not earlier:
        return scene, sheet.readings
    last = earlier[-1]
    # A slider stays where it was moved to, unless the text gives it another value.
    moved = {
        name: value
        for name, value in last.parameters.items()
        if model.parameters.get(name) == last.base.parameters[name]
    }
    sheet.readings += [
        f"{name} stays at {moved[name]:g}, where its slider is. Its ↺ gives the value here."
        for name, typed in sheet.values.items()
        if moved.get(name, typed) != typed
    ]
    view = {key: getattr(last, key) for key in ("layers", "log", "camera", "mode")}
    view |= {"tab": last.tab if last.tab not in ("papers", "compare") else "explore"}
    alike = (
        last.base.variables == model.variables and last.base.system.signed == model.system.signed
    )
    if alike and last.starts[0] == scene.starts[0]:
        view["starts"] = last.starts
    return scene.changed(parameters=scene.parameters | moved, **view), sheet.readings
