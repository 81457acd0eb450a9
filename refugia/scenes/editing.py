"""Turn the editor's text into a scene, keeping whatever the earlier models still have to offer."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from ..equations.expression import Expr, walk
from ..equations.printing import to_text
from ..equations.tokens import plain_name
from ..formats.typed.reading import read_typed
from ..formats.typed.sheet import Worksheet, model_of
from ..model import Meaning, Model
from .scene import Interval, Scene, scene_of

T = TypeVar("T")


def _merged(tables: Iterable[Mapping[str, T]]) -> dict[str, T]:
    return {plain_name(name): value for table in tables for name, value in table.items()}


def _uses(roots: Iterable[Expr]) -> set[tuple[str, str]]:
    """Each name, with the text of each operation that it stands directly in."""
    return {
        (plain_name(arg.name), plain_name(to_text(expr)))
        for expr in walk(list(roots))
        for arg in expr.args
        if arg.name and expr.size < 50
    }


def _still_meant(model: Model, sheet: Worksheet) -> dict[str, Meaning]:
    """An edit keeps the labels. In another model, pasted over it, `a` may mean something else."""
    system = model.system
    before = _uses([*system.written, *system.terms.values()])
    alike = {name for name, _ in before & _uses([*sheet.rates.values(), *sheet.terms.values()])}
    kept = sum(plain_name(name) in alike for name in system.parameters)
    return dict(model.about.meanings) if 2 * kept >= len(system.parameters) else {}


def _model(
    sheet: Worksheet, earlier: Sequence[Scene], ranges: Mapping[str, Interval], signed: bool | None
) -> Model:
    models = [scene.base for scene in earlier]
    was_signed = _merged(dict(zip(m.variables, m.system.signed, strict=True)) for m in models)
    values = _merged(m.parameters for m in models)
    meanings = _merged(_still_meant(m, sheet) for m in models)
    start = _merged(scene.base.state_of(scene.starts[0]) for scene in earlier)
    mostly = bool(was_signed) and all(was_signed.values())
    mostly |= sheet.is_signed
    flags = [
        mostly or was_signed.get(name, False) if signed is None else signed for name in sheet.rates
    ]
    # New sliders come first, where they are seen, and the old keep their order.
    old = [name for name in values if name in sheet.parameters]
    for name, ends in ranges.items():
        if name in sheet.parameters:
            meanings[name] = replace(meanings.get(name, Meaning()), range=ends)
    kept = {
        name: start[name] if flag else abs(start[name])
        for name, flag in zip(sheet.rates, flags, strict=True)
        if name in start
    }
    filled = replace(
        sheet,
        parameters=[name for name in sheet.parameters if name not in old] + old,
        values=values | sheet.values,
        start=kept | sheet.start,
        until=sheet.until or (earlier[-1].until if earlier else None),
    )
    return model_of(filled, flags, meanings)


def edited_scene(
    text: str,
    origin: Scene | None,
    latest: Scene | None,
    ranges: Mapping[str, Interval],
    signed: bool | None,
    title: str,
    answers: Mapping[str, int] | None = None,
) -> tuple[Scene, Worksheet]:
    """The scene, and how the text was read. `origin` is what the editor opened on."""
    sheet = read_typed(text, [*map(plain_name, origin.parameters)] if origin else [], answers)
    earlier = [scene for scene in (origin, latest) if scene]
    model = _model(sheet, earlier, ranges, signed)
    scene = scene_of(replace(model, about=replace(model.about, title=title or "Your model")))
    if not earlier:
        return scene, sheet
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
    view = {
        key: getattr(last, key) for key in ("layers", "log", "camera", "mode", "chance", "seed")
    }
    view |= {"tab": last.tab if last.tab not in ("papers", "compare") else "explore"}
    view["terms"] = [name for name in last.terms if name in model.system.terms]
    alike = (
        last.base.variables == model.variables and last.base.system.signed == model.system.signed
    )
    if alike and last.starts[0] == scene.starts[0]:
        view["starts"] = last.starts
    return scene.changed(parameters=scene.parameters | moved, **view), sheet
