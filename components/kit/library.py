"""Refugia's own Dash components. `assets/scripts/widgets.js` lists their browser halves."""

import inspect
from typing import Any

from dash.development.base_component import Component

When = dict[str, Any]  # by field: True if it must be set, a member it must have, or values to be


class _Widget(Component):
    """A subclass's annotations are its props."""

    _namespace = "refugia"
    _valid_wildcard_attributes: list[str] = []
    available_wildcard_properties: list[str] = []

    def __init_subclass__(cls) -> None:
        cls._type = cls.__name__
        cls._prop_names = ["children", "id", *inspect.get_annotations(cls)]
        cls.available_properties = cls._prop_names  # type: ignore[attr-defined]

    def __init__(self, children: Any = None, **props: Any) -> None:
        given = {"children": children, **props}
        super().__init__(**{name: value for name, value in given.items() if value is not None})


class Stage(_Widget):
    """The root of the page or of an explorer. The widgets within it see its scene, mid-drag too."""

    name: str
    store: str  # the id of the scene's dcc.Store
    scene: dict[str, Any]  # an explorer's relay of that store
    settled: dict[str, Any]  # what is known of the last scene drawn at rest
    opening: dict[str, Any]  # changes when a link, a file or an edited model is opened
    notice: dict[str, Any]
    counts: dict[str, Any]  # drawn under the curves, and never in a link
    ticks: dict[str, Any]  # thresholds, by slider
    offered: list[str]  # a lesson's sliders
    editing: bool


class Follow(_Widget):
    """Sets `scene` when a field that it `reads` has changed, while the scene is as in `when`.

    With a `className` it is also a box for the answer, which is `stale` until that comes.
    """

    reads: list[str] | str  # or "all"
    when: When
    scene: dict[str, Any]
    opening: dict[str, Any]
    className: str


class Job(_Widget):
    """Runs the job `name` as `Follow` would set its scene, or else whenever `data` is sent."""

    name: str
    reads: list[str]
    when: When
    sweeps: int  # how many parameters it varies, and so does not depend on
    data: dict[str, Any]
    states: dict[str, list[str]]  # further values for the request, each a part and its prop
    clears: dict[str, dict[str, Any]]  # props to set, by part, once its result is outdated
    delay: int
    first: str  # its words until the first answer
    stopped: str
    className: str


class Progress(_Widget):
    """The words, the bar and the Stop button of the job that it is in."""

    quiet: bool  # the words alone


class Shown(_Widget):
    when: When
    unless: When
    attributes: dict[str, Any]


class Plot(_Widget):
    """Hands `figure` to its dcc.Graph in the page's theme, and draws a drag's frames over it."""

    figure: dict[str, Any]
    under: list[dict[str, Any]]  # layers, which are figures too
    over: list[dict[str, Any]]
    name: str  # its key in a drag's frames
    zoomable: bool
    starts: bool  # whether it shows the starts, and takes new ones
    unmarked: bool  # without `data-drawn`


class Live(_Widget):
    """Text, which a drag's frames replace."""

    name: str
    link: str  # of the scene that it is for, if another callback than the frame's gives it
    tag: str
    className: str


class Findings(_Widget):
    name: str
    rows: list[dict[str, Any]]


class Slider(_Widget):
    name: str
    spoken: str
    usual: float
    ends: tuple[float, float]


class SizeSlider(_Widget):
    """The individuals in one unit, on a logarithmic track."""

    usual: float


class Field(_Widget):
    """A native input. It edits its `value`, or the place `path` in the scene or in `store`."""

    kind: str  # number, text, search, area, select, checkbox or chip
    value: Any
    path: list[str | int]
    store: str
    options: list[tuple[str, str]]
    label: str
    submitted: float  # changes on Enter
    focus: float  # a new value takes the focus
    attributes: dict[str, Any]


class Action(_Widget):
    """A button."""

    patch: dict[str, Any]  # fields of the scene to set
    toggle: list[str]  # a true-or-false field, or a list and a member of it
    inverted: bool
    sends: str  # the store that gets `argument`
    opens: str  # a dialog
    does: str  # one of the verbs in action.js
    argument: Any
    shows: str  # while it is in effect: "pressed", "current", or another label
    attributes: dict[str, Any]


class Markup(_Widget):
    xml: str


class Arrival(_Widget):
    """Scrolls to the element that it is `within` when `token` changes, and may `focus` a part."""

    token: Any
    within: str
    block: str
    focus: str


class Dialog(_Widget):
    label: str
    open: bool


class Address(_Widget):
    asked: dict[str, Any]  # the link to open
    root: str


class Kept(_Widget):
    """A store that the browser keeps, whole or as named `parts`."""

    name: str
    parts: list[str]
    storage: str
    data: Any
    edited: float  # changes when a field has written to it


class Files(_Widget):
    """Takes files and pasted tables. A model's becomes `model`; any other goes to the Data tab."""

    endings: tuple[str, ...]  # of models' files
    model: dict[str, Any]
