"""The TOML model format."""

from dataclasses import asdict, replace
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import BeforeValidator, Field

from ..equations.expression import Expr
from ..equations.parser import parse
from ..equations.printing import to_text
from ..equations.system import DefinitionError, System, make_system
from ..errors import TextError, require_names
from ..model import About, Meaning, Model, Preset
from .documents import Number, PlacedError, Range, Table, faults_placed, placed, read_document

Words = Annotated[str, Field(max_length=120)]
Span = Annotated[Number, Field(gt=0)]


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


def _as_table(value: Any) -> Any:
    return value if isinstance(value, dict) else {"value": value}


def _as_text(value: Any) -> Any:
    return repr(value) if type(value) in (int, float) else value


Starts = Annotated[list[dict[str, Number]], BeforeValidator(_as_list), Field(max_length=24)]
Definitions = dict[str, Annotated[str, BeforeValidator(_as_text)]]


class Described(Table):
    label: Words = ""
    symbol: Annotated[str, Field(max_length=40)] = ""
    unit: Words = ""
    range: Range | None = None


class VariableEntry(Described):
    signed: bool | None = None


class ParameterEntry(Described):
    value: Number


class PresetEntry(Table):
    name: Words
    parameters: dict[str, Number] = {}
    start: Starts = []
    until: Span | None = None


class ModelFile(Table):
    format: Literal[1] = 1
    title: Words = ""
    summary: str = ""
    description: str = ""
    citation: str = ""
    group: Words = ""
    order: Number = 1000
    known_as: Annotated[list[Words], Field(max_length=12)] = []
    time: Literal["continuous", "discrete"] = "continuous"
    signed: bool = False
    until: Span = 100
    equations: Definitions
    terms: Definitions = {}
    shown: Annotated[list[str], Field(max_length=200)] = []
    variables: dict[str, VariableEntry] = {}
    parameters: dict[str, Annotated[ParameterEntry, BeforeValidator(_as_table)]] = {}
    start: Starts = []
    presets: Annotated[list[PresetEntry], Field(max_length=24)] = []


def _parsed(table: str, definitions: dict[str, str]) -> dict[str, Expr]:
    parsed = {}
    for name, text in definitions.items():
        try:
            parsed[name] = parse(text)
        except TextError as error:
            where = f"In {name}, at character {error.column + 1}"
            raise PlacedError((table, name), f"{where}: {error}") from None
    return parsed


def _system(file: ModelFile) -> System:
    for name in file.variables.keys() - file.equations.keys():
        raise PlacedError(("variables", name), f"{name} has no equation. Add one, or remove it.")
    own = [file.variables.get(name, VariableEntry()).signed for name in file.equations]
    signed = [file.signed if flag is None else flag for flag in own]
    equations, terms = _parsed("equations", file.equations), _parsed("terms", file.terms)
    try:
        return make_system(equations, list(file.parameters), terms, signed, file.time == "discrete")
    except DefinitionError as error:
        tables = ("equations", "terms", "parameters")
        table = next(table for table in tables if error.name in getattr(file, table))
        raise PlacedError((table, error.name), error) from None


def _preset(model: Model, entry: PresetEntry, index: int) -> Preset:
    with placed("presets", index):
        model.with_parameters(**entry.parameters)
        starts = tuple(model.state_of(model.checked_start(start)) for start in entry.start)
    return Preset(entry.name, entry.parameters, starts, entry.until)


def build_model(file: ModelFile, model_id: str) -> Model:
    system = _system(file)
    values = tuple(entry.value for entry in file.parameters.values())
    model = Model(model_id, file.until, system, values, ((1.0,) * len(file.equations),), About())
    for index, start in enumerate(file.start):
        with placed("start", index):
            checked = tuple(model.checked_start(start).tolist())
        model = replace(model, starts=(*model.starts[:index], checked))
    entries: dict[str, Described] = {**file.variables, **file.parameters}
    meanings = {
        name: Meaning(entry.label, entry.symbol, entry.unit, entry.range)
        for name, entry in entries.items()
    }
    presets = tuple(_preset(model, entry, index) for index, entry in enumerate(file.presets))
    words = (file.summary, " ".join(file.description.split()), file.citation, file.group)
    with placed("shown"):
        require_names("term", file.shown, system.terms)
    shown = tuple(dict.fromkeys(file.shown))
    about = About(file.title or model_id, *words, file.order, meanings, presets, shown=shown)
    return replace(model, about=replace(about, known_as=tuple(file.known_as)))


def read_model(text: str, name: str, model_id: str) -> Model:
    """Read a model file's text. `name` is what messages call the file."""
    file = read_document(text, name, ModelFile)
    with faults_placed(text, name), placed("equations"):
        return build_model(file, model_id)


def _given(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value not in ("", None, {}, [])}


def write_model(model: Model) -> str:
    """The text of a model file that reads back as this model."""
    system, about = model.system, model.about
    described = {name: _given(asdict(model.meaning(name))) for name in about.meanings}
    variables = {
        name: described.get(name, {})
        | ({"signed": True} if signed and not all(system.signed) else {})
        for name, signed in zip(system.variables, system.signed, strict=True)
    }
    presets = [
        _given({"name": p.name, "parameters": p.parameters, "start": [*p.starts], "until": p.until})
        for p in about.presets
    ]
    words = {key: getattr(about, key) for key in ("title", "summary", "description", "citation")}
    document = words | {
        "format": 1,
        "known_as": list(about.known_as),
        "time": "discrete" if system.discrete else None,
        "signed": all(system.signed) or None,
        "until": model.until,
        "shown": list(about.shown),
        "equations": dict(zip(system.variables, map(to_text, system.written), strict=True)),
        "terms": {name: to_text(expr) for name, expr in system.terms.items()},
        "variables": _given(variables),
        # All as tables or none, since TOML puts plain values first and their order counts.
        "parameters": {
            name: {"value": value, **described.get(name, {})} if any(described.values()) else value
            for name, value in model.parameters.items()
        },
        "start": [model.state_of(start) for start in model.starts],
        "presets": presets,
    }
    return tomli_w.dumps(_given(document))
