"""Claims about which way a quantity goes, over time or as a parameter grows."""

import itertools

import numpy as np

from ..equations.parser import parse
from ..model import Array
from ..numerics.attractors.fate import fate_of
from ..numerics.equilibria.root_search import typical_sizes
from ..numerics.pacing import paced
from ..numerics.solvers.orbit import integrate
from ..scenes.scene import Scene
from ..wording.words import figure, listed, place
from .quantities import Quantities
from .schema import Claim

_OTHER_STARTS = 100


def _directions(changes: Array, noise: float) -> list[str]:
    """The runs of columns in which every row goes the same way."""
    ways = np.where((changes > noise).all(axis=0), 1, -1 * (changes < -noise).all(axis=0))
    return ["up" if way > 0 else "down" for way, _ in itertools.groupby(ways[ways != 0])]


def _turns(curve: Array, least: float) -> list[str]:
    """The curve's rises and falls, leaving out those too small to see."""
    ways: list[str] = []
    extreme = curve[0]
    for value in curve.tolist():
        way = "up" if value > extreme else "down"
        if ways[-1:] == [way] or abs(value - extreme) > least:
            ways, extreme = ways if ways[-1:] == [way] else [*ways, way], value
    return ways


def _from_start(claim: Claim, scene: Scene, known: Quantities, start: Array) -> tuple[bool, str]:
    measure, rows = parse(claim.measure[0]), []
    for model in scene.overlaid or [scene.current]:
        if claim.phase == "settled":
            path = fate_of(model, start).state[None]
        else:
            orbit = integrate(model, start, scene.until)
            path = orbit.at(np.minimum(scene.until * np.linspace(0, 1, 1500) ** 2, orbit.end))
        rows.append(Quantities(known.paper, model).over([measure], path)[:, 0])
    curves = np.array(rows)
    if claim.against == "time":
        shapes = [_turns(curve, 0.005 * np.ptp(curves)) for curve in curves]
    else:
        shapes = [_directions(np.diff(curves, axis=0), 1e-6 * np.abs(curves).max())]
    reach = len(claim.printed) if claim.phase == "first" else None
    words = "; or ".join(dict.fromkeys(", then ".join(shape) or "no change" for shape in shapes))
    if claim.phase == "settled":
        values = listed([figure(value, 4) for value in curves[:, 0]])
        words += f": it {'settles at' if known.varies(measure) else 'is'} {values}"
    return all(shape[:reach] == claim.printed for shape in shapes), words


def trend_of(claim: Claim, scene: Scene, known: Quantities) -> tuple[bool, str]:
    """Whether it goes "up" and "down" as printed, and what it does.

    Where the paper gives no start, any of many may show it.
    """
    holds, words = _from_start(claim, scene, known, scene.vectors[0])
    if not claim.start_is_ours:
        return holds, words
    if holds:
        return True, f"from our start: {words}"
    sizes = typical_sizes(scene.current)
    scatter = np.random.default_rng(0).uniform(-1.5, 1.5, (_OTHER_STARTS, len(sizes)))
    for start in paced(sizes * 10**scatter, 1):
        start = np.array([float(f"{value:.2g}") for value in start])
        if (other := _from_start(claim, scene, known, start))[0]:
            return True, f"not from our start, but from {place(start)}: {other[1]}"
    return False, f"from our start: {words}. Nor is it seen from {_OTHER_STARTS} sampled starts"
