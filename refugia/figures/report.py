"""A scene's analysis as one HTML page that prints well. It has no script, and loads nothing."""

from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files

from ..equations.mathml import Folding
from ..model import Model
from ..numerics.attractors.cycles import search_cycles
from ..numerics.bifurcation.diagram import shared_diagram
from ..numerics.symbolic.formulas import formula_at, shared_formulas
from ..scenes.framing import Ranges
from ..scenes.scene import Scene
from ..scenes.snapshot import take_snapshot
from ..wording.formulas import (
    Row,
    general_rows,
    jacobian_in,
    kind_name,
    rows_at,
    sections_of,
    set_out,
    title_of,
)
from ..wording.narration import kind_in_words, spectrum_name
from ..wording.words import assignments, figure, spectrum
from .curves import curve_columns
from .diagram import diagram_chart
from .layers import cycle_marks, manifold_marks
from .marks import Chart
from .phase_portrait import phase_portrait
from .still import as_svg
from .time_series import time_series

_MOST_EQUILIBRIA = 24
_STYLE = """
@page { margin: 16mm }
body { max-width: 178mm; margin: 24px auto; padding: 0 8px; color: #1d2530;
  font: 10.5pt/1.45 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { margin: 0; font-size: 19pt }
h2 { margin: 22px 0 6px; border-bottom: 1px solid #b9c0c9; font-size: 13pt }
h3, h4 { margin: 14px 0 2px; font-size: 11pt } h4 { margin-top: 8px; font-size: 10pt }
h2, h3, h4 { break-after: avoid } figure, tr, .row { break-inside: avoid }
p { margin: 4px 0 } .aside, .row p, .row div + div, figcaption { color: #5a6472; font-size: 9.5pt }
math { margin: 3px 0; flex: none; font-family: "Refugia Math", math; font-size: 11pt }
.row { margin: 3px 0 3px 12px } .maths { display: flex; align-items: center; gap: 12px;
  overflow: auto hidden }
.folded mtd { padding: 1px 0; text-align: left; text-align: -webkit-left }
.pair { display: flex; gap: 8px } figure { flex: 1; margin: 8px 0; max-width: 130mm }
figcaption span { margin-right: 10px; display: inline-block }
figcaption svg { vertical-align: -3px }
table { border-collapse: collapse } th, td { padding: 1px 18px 1px 0; text-align: left }
"""


def _text(tag: str, words: str, kind: str = "") -> str:
    return f'<{tag} class="{kind}">{escape(words)}</{tag}>' if words else ""


def _maths(mathml: str, after: str = "") -> str:
    return f'<div class="maths"><math display="block">{mathml}</math>{_text("b", after)}</div>'


def _rows(model: Model, rows: Iterable[Row], values: dict[str, float]) -> Iterator[str]:
    for row in rows:
        general, filled, verdict = set_out(Folding(model.symbols), row, values)
        lines = _maths(general) * bool(general) + _maths(filled, verdict) * bool(filled)
        words = row.words if filled else f"{row.words} {verdict}".strip()
        yield f'<div class="row">{_text("p", words)}{lines}</div>'


def _figure(chart: Chart) -> str:
    picture, keys = as_svg(chart)
    legend = "".join(f"<span>{key} {escape(name)}</span>" for name, key in keys)
    return f"<figure>{_text('h4', chart.title)}{picture}<figcaption>{legend}</figcaption></figure>"


def _table(rows: Iterable[Sequence[str]]) -> str:
    cells = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"


def _model_part(scene: Scene) -> Iterator[str]:
    model, about = scene.current, scene.base.about
    setter = Folding(model.symbols, stepped=model.system.stepped)
    yield (
        _text("h1", model.title)
        + _text("p", about.description)
        + _text("p", about.citation, "aside")
    )
    yield _text("h2", "Equations")
    yield from map(_maths, map(setter.rate, model.variables, model.system.written))
    yield from (_maths(setter.definition(*each)) for each in model.system.terms.items())
    starts = {k: f"starts at {figure(x, 6)}" for k, x in model.state_of(scene.vectors[0]).items()}
    values = starts | {name: f"= {figure(x, 9)}" for name, x in model.parameters.items()}
    meanings = map(model.meaning, values)
    yield _table(
        (f"{model.symbol(k)} {x}", m.label, m.unit)
        for (k, x), m in zip(values.items(), meanings, strict=True)
    )


def _behaviour_part(scene: Scene) -> Iterator[str]:
    snapshot, model = take_snapshot(scene), scene.current
    data, cycles = curve_columns(snapshot, False), search_cycles(model, 20_000)
    portrait = phase_portrait(snapshot, data, False)
    portrait.marks += manifold_marks(scene, snapshot.ranges) + cycle_marks(cycles, scene.plotted)
    yield _text("h2", "What happens") + _text(
        "p", f"{snapshot.story.sentence} {snapshot.story.note}"
    )
    yield f'<div class="pair">{_figure(time_series(snapshot, data))}{_figure(portrait)}</div>'
    yield _text("p", "The long run is sampled, by following the orbit. It is not proved.", "aside")
    yield _text("h2", "Cycles") + _text("p", cycles.message, "aside")
    yield _table(
        (
            f"{x._stability} cycle",
            f"period {figure(x.period, 6)}",
            f"multipliers {spectrum(x.multipliers.tolist())}" * bool(len(x.multipliers)),
        )
        for x in cycles
    )
    yield _text("h2", "Equilibria") + _text("p", snapshot.equilibria.message, "aside")
    for number, each in enumerate(snapshot.equilibria[:_MOST_EQUILIBRIA], 1):
        formula = formula_at(model, scene.base, each.state)[1]
        title = f" ({title_of(model, formula)})" if formula else ""
        yield _text("h3", f"E{number}{title}: {each.kind}")
        place, rates = assignments(model, each.state, 6), spectrum(each.eigenvalues.tolist(), 5)
        yield _text(
            "p", f"{place}. {spectrum_name(each).capitalize()} {rates}. {kind_in_words(each)}"
        )
        if formula and each.vector.any():
            for heading, rows in sections_of(model, formula).items():
                yield _text("h4", heading)
                yield from _rows(model, rows, formula._values(model.parameters, each.state))
            yield _maths(jacobian_in(Folding(model.symbols, len(model.variables)), formula))
    if more := snapshot.equilibria[_MOST_EQUILIBRIA:]:
        yield _text("p", f"{len(more)} more are not listed here.")
    yield _text("p", shared_formulas(model, scene.base).message, "aside")


def _thresholds_part(scene: Scene, ranges: Ranges) -> Iterator[str]:
    """Along the first of the ranges."""
    model = scene.current
    for name, ends in [*ranges.items()][:1]:
        diagram = shared_diagram(model, name, ends, True)
        yield _text("h2", f"Thresholds in {model.symbol(name)}")
        yield _figure(diagram_chart(scene, diagram, scene.measured_index))
        for number, point in enumerate(diagram.points, 1):
            kind = " ".join(filter(None, [point.criticality, kind_name(point.kind)]))
            where = f"{model.symbol(name)} = {figure(point.value, 7)}"
            yield _text("h3", f"{number}. {kind[:1].upper()}{kind[1:]}, at {where}")
            yield _text("p", point.sentence)
            yield from _rows(model, rows_at(model, scene.base, diagram, point), model.parameters)
        yield _text(
            "p", "" if diagram.points else "No change of behaviour was found in this range."
        )
        yield _text("p", diagram.message, "aside")
    if rows := [*general_rows(shared_formulas(model, scene.base))]:
        yield _text("h2", "Thresholds in any parameter")
        yield _text("p", "Each is a threshold only where its equilibrium exists.", "aside")
        yield from _rows(model, rows, model.parameters)


def report_of(scene: Scene, ranges: Ranges, address: str) -> str:
    link = f'<p>Open it live: <a href="{escape(address)}">{escape(address[:300])}</a></p>'
    body = [*_model_part(scene), *_behaviour_part(scene), *_thresholds_part(scene, ranges)]
    policy = "default-src 'none'; style-src 'unsafe-inline'; font-src data:"
    font = b64encode(files("refugia.assets").joinpath("fonts/stix-two-math.woff2").read_bytes())
    face = f'font-family: "Refugia Math"; src: url(data:font/woff2;base64,{font.decode()})'
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>{escape(scene.base.title)}</title>"
        f"<style>@font-face {{ {face} }}{_STYLE}</style>"
    )
    whole = "".join([*body, _text("h2", "Made with Refugia"), link])
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>{whole}</body></html>\n'
