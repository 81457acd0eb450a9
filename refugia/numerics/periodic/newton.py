"""Newton's method for a loop, on a mesh that is refined until it is good enough."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...model import Array
from ..kernels.condensation import solve_chain
from ..pacing import checkpoint
from .mesh import Loop
from .motion import Motion, Plane, displaced, motion_of, moved
from .problem import PeriodicProblem

# Of a polynomial between its ends. At its ends, and in the period, errors are about the square.
ROUGH, PRECISE = 1e-5, 1e-8
_LAST_CHANGE = 2e-5  # which leaves about its square
_SMALL_CHANGE = 0.02


@dataclass(frozen=True, eq=False)
class Solution:
    loop: Loop
    tangent: Motion | None  # along the branch, if a parameter varies
    iterations: int = 0


def at_fixed_share(loop: Loop, sign: float = 1.0) -> Plane:
    return Plane(np.zeros_like(loop.nodes[:, 0]), np.append(np.zeros(len(loop.shares)), sign))


def _changes(problem: PeriodicProblem, loop: Loop, plane: Plane | None) -> tuple[Array, Array]:
    """Minus Newton's step and, with a plane, the tangent: for the nodes, and for the extras."""
    count, _, size = loop.nodes.shape
    extras = len(loop.shares) + 1
    borders, corner = np.zeros((extras, count, size)), np.zeros((extras, extras + 2))
    if problem.forced:
        corner[0, 0] = 1.0
    else:  # the loop may not slide along itself
        borders[0] = problem.headings(loop) / problem.units(loop) ** 2
        borders[0] /= np.abs(borders[0]).max()
    if problem.held is not None:
        corner[1, :extras] = problem.held
    if plane:
        borders[-1], corner[-1, :extras], corner[-1, -1] = plane.starts, plane.extras, 1.0
    nodes, others = solve_chain(problem.blocks(loop), borders, corner)
    return nodes.reshape(2, *loop.nodes.shape), others


def corrected(
    problem: PeriodicProblem, loop: Loop, plane: Plane | None, patience: int = 7
) -> Solution | None:
    """The solution on this mesh, in the plane through the guess. Much `patience` allows damping."""
    previous = math.inf
    for iteration in range(1, patience + 1):
        checkpoint()
        nodes, extras = _changes(problem, loop, plane)
        size = float(np.abs(np.append(nodes[0] / problem.units(loop)[:, None], extras[0])).max())
        if not size < 1e6:
            return None
        if size < _SMALL_CHANGE:
            loop, length = displaced(problem, loop, -nodes[0], -extras[0]), size / 3
        else:
            motion = motion_of(problem, loop, nodes[0], extras[0])
            length = motion.length
            if patience < 10 and length > min(0.5, previous * (1.5 if iteration < 4 else 0.8)):
                return None
            loop = moved(problem, loop, motion, -min(1, 0.5 / length))
        if not (loop.widths.min() > 1e-14 and 0 < loop.period < 1e300):
            return None
        swing = 1.0 if problem.forced else min(1, 10 * loop.extent.max())
        if size < _LAST_CHANGE * swing:
            tangent = motion_of(problem, loop, nodes[1], extras[1]) if plane else None
            return Solution(loop, tangent, iteration)
        previous = length
    return None


def approached(problem: PeriodicProblem, loop: Loop) -> Loop:
    """Short steps on a mesh that stays put, for a guess so poor that its fronts mean nothing."""
    for _ in range(20):
        checkpoint()
        nodes, extras = _changes(problem, loop, None)
        if not _SMALL_CHANGE < (size := np.abs(nodes[0]).max(initial=0)) < 1e6:
            break
        share = min(1, 0.7 / size)
        loop = displaced(problem, loop, -share * nodes[0], -share * extras[0])
    return loop


def remeshed(problem: PeriodicProblem, solution: Solution, mesh: Array) -> Solution:
    loop, tangent = solution.loop.on(mesh), solution.tangent
    if tangent:
        change = replace(solution.loop, nodes=tangent.change).on(mesh).nodes
        tangent = motion_of(problem, loop, change, tangent.extras)
    return Solution(loop, tangent, solution.iterations)


def solved(
    problem: PeriodicProblem,
    guess: Loop,
    plane: Plane | None = None,
    tolerance: float = ROUGH,
    patience: int = 7,
) -> Solution | None:
    """As `corrected`, but on a mesh that keeps the error near the tolerance, or else None."""
    found = corrected(problem, guess, plane, patience)
    for _ in range(6):
        if found is None:
            break
        mesh, error = problem.better_mesh(found.loop, tolerance)
        if mesh is None or error < 30:
            return found
        finer = remeshed(problem, found, mesh)
        if plane and finer.tangent:
            fixed = not plane.starts.any()
            plane = (
                Plane(0 * finer.loop.nodes[:, 0], plane.extras) if fixed else finer.tangent.across
            )
        again = corrected(problem, finer.loop, plane, patience)
        found = again and replace(again, iterations=found.iterations)
    return None
