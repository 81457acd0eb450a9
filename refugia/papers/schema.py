"""The format of a paper's file. docs/papers.md describes it."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ..equations.relations import Comparison
from ..formats.documents import Formula, Number, Range, Table


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Formulas = Annotated[list[Formula], BeforeValidator(_listed)]
Words = Annotated[list[str], BeforeValidator(_listed)]


class PaperModel(Table):
    id: str
    name: str
    terms: dict[str, Formula] = {}


class Point(Table):
    """An equilibrium, known by which species are present in it."""

    name: str
    present: list[str]
    model: str = ""  # another of the paper's models, at the same values of shared parameters
    rank: int | None = None  # which, if several match, in order of the first variable


class Stock(Table):
    variable: str
    zone: str = ""
    gains: str = ""
    loses: str = ""


class Transfer(Table):
    source: str
    target: str
    label: str


class Figure(Table):
    name: str
    caption: str
    scene: str
    shows: Literal["series", "portrait", "isoclines"] = "series"
    formerly: Words = []  # names by which saved links know it
    ours: str = ""  # what the paper leaves open, and Refugia chose


class Panel(Table):
    title: str
    model: str
    parameters: dict[str, Formula] = {}  # otherwise each follows the slider of its own name
    absent: list[str] = []


class SideBySide(Table):
    name: str
    note: str
    scene: str
    sliders: list[str] = []  # the panels' parameters that the scene's model lacks
    panels: Annotated[list[Panel], Field(min_length=2, max_length=4)]


class Condition(Table):
    label: str = ""
    test: Comparison
    option: str = ""  # conditions that share an option are one of several ways to meet a theorem


class Theorem(Table):
    where: str
    title: str
    says: str
    models: Words
    concludes: Literal[
        "exists",
        "stable",
        "unstable",
        "attracts",
        "persists",
        "bounded",
        "non-negative",
        "no cycles",
        "bifurcates",
    ]
    at: str = ""
    exactly: bool = False  # whether the conditions are said to be necessary too
    conditions: list[Condition] = []
    bounds: list[Comparison] = []
    lyapunov: Formula | None = None
    dulac: Formula | None = None
    parameter: str = ""
    bifurcation: str = ""


class Claim(Table):
    where: str
    says: str
    check: Literal[
        "value", "relation", "kind", "count", "threshold", "ending", "trend", "theorem", "none"
    ]
    printed: Words = []
    measure: Formulas = []
    scene: str = ""
    figure: str = ""  # takes that figure's scene
    values: dict[str, Formula] = {}  # parameters that are then set, in order
    given: list[Comparison] = []  # it is a claim only where these hold
    at: str = ""
    parameter: str = ""
    range: Range | None = None
    bifurcation: str = ""
    step: Number = 0  # the spacing of the values that the paper tried
    theorem: str = ""
    against: Literal["time", "parameter"] = "time"
    phase: Literal["first", "whole", "settled"] = "first"
    start_is_ours: bool = False
    samples: Annotated[int, Field(ge=0, le=1000)] = 0
    vary: list[str] = []  # sample these one at a time, rather than all together
    cause: str = ""


class Paper(Table):
    format: Literal[1] = 1
    authors: str
    title: str
    citation: str
    account: str
    order: Number = 1000
    models: Annotated[list[PaperModel], Field(min_length=1)]
    stocks: list[Stock] = []
    transfers: list[Transfer] = []
    points: dict[str, Point] = {}
    terms: dict[str, Formula] = {}
    figures: list[Figure] = []
    comparisons: list[SideBySide] = []
    theorems: list[Theorem] = []
    claims: list[Claim] = []

    __hash__ = object.__hash__

    def has(self, model_id: str) -> bool:
        return any(entry.id == model_id for entry in self.models)
