"""Pictures of the arguments behind theorems: bounds, Lyapunov functions and Dulac's divergence."""

import numpy as np

from refugia.equations.printing import to_label
from refugia.equations.relations import read_relation
from refugia.figures.marks import Axis, Chart, Class, Line, Mark, cells, columns
from refugia.model import Array
from refugia.papers.conclusions import divergence_signs
from refugia.papers.theorems import Examined, Path, lyapunov_along, region
from refugia.scenes.framing import padded
from refugia.wording.words import figure, named


def _over_time(
    title: str,
    name: str,
    words: str,
    paths: list[Path],
    heights: list[Array],
    level: float = 0.0,
    about: str = "",
) -> Chart:
    every, end = np.concatenate([*heights, [level, 0.0]]), max(t[-1] for t, _ in paths) or 1.0
    every = every[np.isfinite(every)]
    drawn: list[Mark] = [
        Line(columns([[0, level], [end, level]]), "cycle", 1.5, dash="dash", name=about)
    ]
    for (t, _), height in zip(paths, heights, strict=True):
        drawn.append(Line([t, height], "orbit", name=f"{name} along the orbits, sampled"))
    limits = padded(float(every.min()), float(every.max()), bool(every.min() >= 0))
    return Chart(title, [Axis("time, t", (0, end)), Axis(f"{words}, {name}", limits)], drawn)


def _bounded(case: Examined, paths: list[Path]) -> list[Chart]:
    known, bound = case.known, read_relation(case.theorem.bounds[0])
    heights = [known.over([bound.left], states)[:, 0] for _, states in paths]
    limit, model = known.value(bound.right), known.model
    about = f"the bound, {figure(limit, 5)}"
    total = to_label(bound.left, model.symbols)
    plots = [_over_time("Under its bound", total, "total", paths, heights, limit, about)]
    if len(model.variables) in (2, 3) and (faces := region(case)):
        name = "the region" if len(model.variables) == 2 else "the region’s lid"
        drawn: list[Mark] = [
            Line(columns(face), "cycle", 1.5, name, fill="cycle", opacity=0.25) for face in faces
        ]
        drawn += [Line(columns(x), "orbit", name="orbit") for _, x in paths]
        tops = np.concatenate([*faces, *(states for _, states in paths)]).max(axis=0)
        pairs = zip(model.variables, tops.tolist(), strict=True)
        axes = [Axis(named(model, name), padded(0, top, True)) for name, top in pairs]
        plots.append(Chart("The region in the portrait", axes, drawn))
    return plots


def _lyapunov(case: Examined, paths: list[Path]) -> list[Chart]:
    rows = lyapunov_along(case, paths)
    rates = np.concatenate([each[:, 1] for each in rows])
    if not np.isfinite(rates).any():
        return []
    rising = bool((rates > 1e-9 * np.abs(rates[np.isfinite(rates)]).max()).any())
    verdict = "V rises in places on these orbits" if rising else "V never rises on these orbits"
    return [
        _over_time("The height V", "V", "height", paths, [each[:, 0].copy() for each in rows]),
        _over_time(verdict, "dV/dt", "slope", paths, [each[:, 1].copy() for each in rows]),
    ]


def _dulac(case: Examined, paths: list[Path]) -> list[Chart]:
    model, size = case.known.model, 40
    tops = np.concatenate([states for _, states in paths]).max(axis=0)[:2]
    extent = [(0.0, 2 * min(float(top), 1e20) or 1.0) for top in tops]
    xs, ys = (high * (np.arange(size) + 0.5) / size for _, high in extent)
    signs = divergence_signs(case.theorem, case.known, xs, ys)
    kinds = {
        -1: ("steady", "negative"),
        0: ("undecided", "zero or undefined"),
        1: ("escape", "positive"),
    }
    classes = [
        Class(f"fate-{colour}", f"{word}, sampled" * (sign in signs), word)
        for sign, (colour, word) in kinds.items()
    ]
    axes = [Axis(named(model, n), ends) for n, ends in zip(model.variables, extent, strict=False)]
    picture = cells((signs + 1).reshape(size, size), extent, classes)
    return [Chart("The divergence, weighted by H, without predators", axes, [picture])]


def plots_of(case: Examined, paths: list[Path]) -> list[Chart]:
    theorem = case.theorem
    wanted = ((theorem.bounds, _bounded), (theorem.lyapunov, _lyapunov), (theorem.dulac, _dulac))
    return [plot for given, draw in wanted if given and case.applies for plot in draw(case, paths)]
