"""A scene: everything that the page shows, as one immutable value."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationError

from ..catalogue import from_catalogue
from ..equations.caching import remembered
from ..errors import RefugiaError, require_names
from ..formats.documents import Table, explain
from ..formats.model_file import read_model, write_model
from ..model import Array, Model
from ..numerics.equilibria.conservation import conserved_totals
from ..numerics.equilibria.telling import telling_pair
from ..numerics.solvers.chance import LARGEST_SEED, usual_size
from ..numerics.solvers.kinds import system_kind

OWN = "own"  # stands for a model's id where the scene has its source
LONGEST_SOURCE = 30_000
LARGEST_VALUE = 1e30
LONGEST_SPAN = 1e8
MOST_STARTS = 12
MOST_PINS = 4
MOST_OVERLAID = 8
MOST_TERMS = 200
DIAGRAM = "_diagram"  # the bifurcation diagram's vertical axis
ALL_SERIES = "_series"  # the time series' vertical axis; no variable can have this name


def _moderate(value: float) -> float:
    if value and not 1e-300 <= abs(value) <= LARGEST_VALUE:
        raise ValueError(f"the size of a number must be from 1e-300 to {LARGEST_VALUE:g}")
    return value


def _span(value: float) -> float:
    if not 1e-12 <= value <= LONGEST_SPAN:
        raise ValueError(f"the time span must be above zero and at most {LONGEST_SPAN:g}")
    return value


def _wide(pair: tuple[float, float]) -> tuple[float, float]:
    if not pair[1] - pair[0] > max(1e-12 * abs(pair[1]), 1e-290):
        raise ValueError("a range must go from a lower number to a higher one")
    return pair


Value = Annotated[float, Field(allow_inf_nan=False), AfterValidator(_moderate)]
Interval = Annotated[tuple[Value, Value], AfterValidator(_wide)]
Name = Annotated[str, Field(max_length=80)]
Starts = Annotated[tuple[tuple[Value, ...], ...], Field(min_length=1, max_length=MOST_STARTS)]
Layer = Literal["field", "nullclines", "cycles", "separatrices", "outflows", "basins"]
Tab = Literal["explore", "bifurcations", "outcomes", "theorems", "papers", "compare", "data"]


@remembered(64)
def own_model(source: str) -> Model:
    return read_model(source, "The model", OWN)


class Pin(Table):
    parameters: dict[Name, Value]
    starts: Starts


class Overlay(Table):
    parameter: Name
    values: Annotated[tuple[Value, ...], Field(min_length=1, max_length=MOST_OVERLAID)]


class Scene(Table):
    """The defaults below are part of link format 1: a link leaves out what equals them."""

    model: Name
    source: Annotated[str, Field(max_length=LONGEST_SOURCE)] = ""  # an own model's file
    parameters: dict[Name, Value]
    starts: Starts
    until: Annotated[Value, AfterValidator(_span)]
    pins: Annotated[tuple[Pin, ...], Field(max_length=MOST_PINS)] = ()
    overlay: Overlay | None = None
    layers: Annotated[tuple[Layer, ...], Field(max_length=12)] = (
        "field",
        "nullclines",
        "cycles",
        "separatrices",
    )
    log: bool = False
    hidden: Annotated[tuple[Name, ...], Field(max_length=12)] = ()  # left out of the time series
    terms: Annotated[tuple[Name, ...], Field(max_length=MOST_TERMS)] = ()  # added to it
    chance: bool = False
    size: Annotated[Value, Field(ge=0)] = 0  # individuals in one unit; 0: the model's usual
    seed: Annotated[int, Field(ge=0, le=LARGEST_SEED)] = 1
    axes: Annotated[tuple[Name, ...], Field(max_length=3)] = ()  # none: the first two or three
    camera: tuple[Value, Value] = (35, 22)  # turn and tilt, in degrees
    zoom: dict[Name, Interval] = {}
    opened: Annotated[int, Field(ge=0, le=10_000)] = 0  # the equilibrium whose work shows, from 1
    tab: Tab = "explore"
    across: Name = ""  # the parameters of the diagram and the map; none: see `swept`
    up: Name = ""
    measured: Name = ""  # the variable up the diagram; none: the first
    paper: Name = ""  # none: the model's own
    figure: Name = ""  # the paper's figure or comparison that the scene came from
    mode: Literal["", "present", "embed"] = ""
    sliders: Annotated[tuple[Name, ...], Field(max_length=200)] = ()  # in those modes; none: all
    plots: Annotated[tuple[Literal["series", "portrait"], ...], Field(max_length=2)] = (
        "series",
        "portrait",
    )
    lesson: Name = ""
    step: Annotated[int, Field(ge=0, le=1000)] = 0

    @cached_property
    def base(self) -> Model:
        return own_model(self.source) if self.source else from_catalogue(self.model)

    @cached_property
    def current(self) -> Model:
        """The model at the sliders' values. The scene's starts set any conserved total."""
        model = self.base.with_parameters(**self.parameters)
        if not conserved_totals(model)[0]:
            return model
        return replace(model, starts=tuple(tuple(start.tolist()) for start in self.vectors))

    @cached_property
    def vectors(self) -> list[Array]:
        return [self.base.checked_start(start) for start in self.starts]

    @property
    def individuals(self) -> float:
        return max(self.size, 1e-30) if self.size else usual_size(self.base)

    @property
    def overlaid(self) -> list[Model]:
        if not (overlay := self.overlay):
            return []
        return [self.current.with_parameters(**{overlay.parameter: x}) for x in overlay.values]

    @property
    def plotted(self) -> tuple[int, ...]:
        """The variables on the phase portrait's axes, by index."""
        variables = self.base.variables
        return tuple(map(variables.index, self.axes or variables[:3]))

    @property
    def swept(self) -> tuple[str, ...]:
        """The parameters across and up a view: those chosen, or else the most telling."""
        names = list(self.base.parameters)
        if self.tab == "outcomes" and not (self.across and self.up):
            names = [*telling_pair(self.base), *names]
        chosen = [self.across or next((name for name in names if name != self.up), ""), self.up]
        return tuple(dict.fromkeys(filter(None, [*chosen, *names])))[:2]

    @property
    def measured_index(self) -> int:
        return self.base.variables.index(self.measured) if self.measured else 0

    def changed(self, **fields: Any) -> Scene:
        return checked_scene({**self.model_dump(), **fields})


def checked_scene(fields: Any) -> Scene:
    """Build a scene from untrusted values, checking them against its model."""
    try:
        scene = Scene.model_validate(fields)
    except ValidationError as error:
        raise RefugiaError(explain(error, Scene)[1]) from None
    if scene.source and scene.model != OWN:
        raise RefugiaError(f"A scene with a source of its own must have '{OWN}' as its model.")
    model = scene.current
    if max(map(abs, (0, *model.values))) > LARGEST_VALUE:
        raise RefugiaError(f"The page takes values up to {LARGEST_VALUE:g}. Use larger units.")
    _ = scene.vectors, system_kind(model)
    for pin in scene.pins:
        require_names("parameter", pin.parameters, model.system.parameters)
        for start in pin.starts:
            model.checked_start(start)
    require_names("parameter", [scene.overlay.parameter] if scene.overlay else [], model.parameters)
    require_names("variable", scene.axes + scene.hidden, model.variables)
    require_names("term", scene.terms, model.system.terms)
    if len(set(scene.terms)) != len(scene.terms):
        raise RefugiaError("A term is listed twice. Name each once.")
    require_names(
        "axis", scene.zoom, (*model.variables, *model.parameters, "t", ALL_SERIES, DIAGRAM)
    )
    require_names(
        "parameter", filter(None, (scene.across, scene.up, *scene.sliders)), model.parameters
    )
    require_names("variable", filter(None, [scene.measured]), model.variables)
    if len(set(scene.axes)) != len(scene.axes) or len(scene.axes) == 1:
        raise RefugiaError("The phase portrait needs two or three different variables as its axes.")
    return scene


def default_fields(model: Model) -> dict[str, Any]:
    return {
        "model": model.id,
        "parameters": model.parameters,
        "starts": model.starts[:MOST_STARTS],
        "until": min(model.until, LONGEST_SPAN),
        "terms": model.about.shown,
    }


def own_scene(source: str) -> Scene:
    if len(source) > LONGEST_SOURCE:
        raise RefugiaError(
            f"On the page, a model may have {LONGEST_SOURCE:,} characters. Shorten it."
        )
    return checked_scene(default_fields(own_model(source)) | {"source": source})


def scene_of(model: Model) -> Scene:
    """A scene that carries the whole model with it."""
    return own_scene(write_model(model))
