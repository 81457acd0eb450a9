"""Read papers' files, and check that what they refer to exists."""

import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from urllib.parse import quote

from ..catalogue import from_catalogue
from ..equations.parser import parse
from ..equations.relations import read_relation
from ..errors import RefugiaError, require_names
from ..formats.content import Shelf, read_shelf
from ..formats.documents import faults_placed, placed, read_document, read_text
from ..scenes.links import model_link, whole_scene
from ..scenes.scene import Scene
from .comparisons import comparison_scene
from .quantities import Quantities
from .schema import Claim, Paper, Theorem

_NEEDS = {
    "value": "printed measure",
    "relation": "printed",
    "kind": "printed at",
    "count": "printed",
    "threshold": "parameter bifurcation",
    "trend": "printed measure",
    "theorem": "theorem",
    **dict.fromkeys(("exists", "stable", "unstable", "attracts"), "at"),
    "bounded": "bounds",
    "no cycles": "dulac",
    "bifurcates": "parameter bifurcation",
}


def claim_scene(paper: Paper, claim: Claim) -> Scene:
    figures = {figure.name: figure.scene for figure in paper.figures}
    require_names("figure", filter(None, [claim.figure]), figures)
    scene = whole_scene(figures.get(claim.figure) or claim.scene or model_link(paper.models[0].id))
    require_names("parameter", claim.values, scene.parameters)
    for name, formula in claim.values.items():
        value = Quantities(paper, scene.current).value(parse(formula))
        scene = scene.changed(parameters=scene.parameters | {name: float(f"{value:.15g}")})
    return scene.changed(tab="theorems") if claim.check == "theorem" else scene


def _check_entry(
    paper: Paper, entry: Claim | Theorem, model_id: str, formulas: Iterable[str], tests: list[str]
) -> None:
    kind = entry.check if isinstance(entry, Claim) else entry.concludes
    for key in _NEEDS.get(kind, "").split():
        if not getattr(entry, key):
            raise RefugiaError(f"'{kind}' needs the key '{key}'. Add it.")
    require_names("model of this paper", [model_id], [model.id for model in paper.models])
    known = Quantities(paper, from_catalogue(model_id))
    require_names("point", filter(None, [entry.at]), paper.points)
    require_names("parameter", filter(None, [entry.parameter]), known.model.parameters)
    sides = (side for test in map(read_relation, tests) for side in (test.left, test.right))
    for expr in (*map(parse, formulas), *sides):
        known.check_names(expr)


def _check_claim(paper: Paper, claim: Claim) -> None:
    scene = claim_scene(paper, claim)
    formulas = claim.measure + claim.printed * (claim.check in ("value", "threshold"))
    tests = claim.given + claim.printed * (claim.check == "relation")
    _check_entry(paper, claim, scene.model, formulas, tests)
    titles = [theorem.title for theorem in paper.theorems if scene.model in theorem.models]
    require_names("theorem", filter(None, [claim.theorem]), titles)
    require_names("parameter", claim.vary, scene.parameters)
    wanted = {"value": len(claim.measure), "threshold": 1}.get(claim.check, len(claim.printed))
    if claim.printed and len(claim.printed) != wanted:
        raise RefugiaError(f"'printed' must have {wanted} entries here, one for each measure.")


def _check_references(paper: Paper) -> None:
    for index, entry in enumerate(paper.models):
        with placed("models", index):
            from_catalogue(entry.id)
    with placed("stocks"):
        stocks = [stock.variable for stock in paper.stocks]
        require_names("variable", stocks, from_catalogue(paper.models[0].id).variables)
        require_names("stock", (x for t in paper.transfers for x in (t.source, t.target)), stocks)
    for index, figure in enumerate(paper.figures):
        with placed("figures", index, "scene"):
            whole_scene(figure.scene)
    for index, comparison in enumerate(paper.comparisons):
        with placed("comparisons", index):
            sliders = comparison_scene(comparison).parameters
            for panel in comparison.panels:
                require_names("parameter", panel.parameters, from_catalogue(panel.model).parameters)
                used = (name for text in panel.parameters.values() for name in parse(text).names)
                require_names("slider", used, sliders)
    for index, theorem in enumerate(paper.theorems):
        formulas = [text for text in (theorem.lyapunov, theorem.dulac) if text]
        tests = theorem.bounds + [condition.test for condition in theorem.conditions]
        with placed("theorems", index):
            for model_id in theorem.models:
                _check_entry(paper, theorem, model_id, formulas, tests)
    for index, claim in enumerate(paper.claims):
        with placed("claims", index):
            _check_claim(paper, claim)


def read_paper(path: Path) -> Paper:
    text = read_text(path)
    paper = read_document(text, path.name, Paper)
    with faults_placed(text, path.name):
        _check_references(paper)
    return paper


@cache
def paper_shelf() -> Shelf[Paper]:
    return read_shelf("papers", read_paper)


@cache
def papers() -> dict[str, Paper]:
    return dict(sorted(paper_shelf().items.items(), key=lambda pair: pair[1].order))


def paper_named(paper_id: str) -> Paper:
    """A paper by id alone. Unlike `find_paper`, this never opens a path."""
    require_names("paper", [paper_id], papers())
    return papers()[paper_id]


def find_paper(source: str | os.PathLike[str]) -> Paper:
    if isinstance(source, os.PathLike) or str(source).endswith(".toml"):
        return read_paper(Path(source))
    return paper_named(str(source))


def paper_of(scene: Scene) -> str:
    """The paper that a scene names, or else its model's, or else the first."""
    own = (key for key, paper in papers().items() if paper.has(scene.model))
    return scene.paper or next(own, next(iter(papers())))


def paper_link(paper_id: str) -> str:
    first = model_link(paper_named(paper_id).models[0].id)
    return f"{first}?_tab=papers&_paper={quote(paper_id)}"
