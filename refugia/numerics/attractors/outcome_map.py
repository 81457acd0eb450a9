"""What happens over a plane of two parameters."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...errors import RefugiaError, quietly
from ...model import Array, Indices, Model, require_model
from ...results import one_of
from ..equilibria.root_search import typical_sizes
from ..equilibria.sweep import Interval, Sweep
from ..kernels.newton import roots_from
from ..pacing import checkpoint
from ..solvers.flow import Flow, flow_of
from ..solvers.kinds import Analysis, has
from .basins import Picture
from .fate import ENDINGS, OPEN_ENDED, AttractorMapper, Ending, Fates, costliness
from .outcomes import (
    MOST_STEPS,
    TOLERANCE,
    Outcome,
    cell_centres,
    checked_size,
    fill_grid,
    outcome_codes,
    outcome_of,
    same_attractor,
)
from .scales import at_scale_of

DEPENDS = "depends on the start"
# The outcome codes of these endings, with no species lost.
_STEADY, _CYCLE, _CLOSED, _UNDECIDED = map(
    ENDINGS.index, (Ending.STEADY, Ending.CYCLE, Ending.CLOSED, Ending.UNDECIDED)
)
_PATIENT_STEPS = 30_000
_TINY_SWING = 0.01
_SWINGING = (Ending.CYCLE, Ending.CHAOS, Ending.HETEROCLINIC, Ending.QUASIPERIODIC)


def _common_starts(model: Model, start: Array) -> Array:
    """The given start, a crowded one, and one with each of the first and last species rare."""
    sizes = np.where(start != 0, start, typical_sizes(model))
    starts = np.array([start, 6 * sizes, sizes, sizes])
    for row, i in ((2, 0), (3, -1)):
        starts[row, i] *= -1 if model.system.signed[i] else 1e-4
    # A round start can be the very equilibrium of a lone species, and would never leave it.
    return starts if model.system.is_ordinary else 1.000137 * starts


def _beside_equilibrium(flow: Flow, signed: NDArray[np.bool_], p: Array, guesses: Array) -> Array:
    """A start next to an equilibrium with everything present, whose basin may be small."""
    checkpoint()
    roots = roots_from(flow.linearisation.address, p, flow.modes, guesses)
    roots = roots[(signed | (roots > 1e-9 * np.abs(guesses[1]))).all(axis=1)]
    return 1.001 * roots[roots[:, -1].argmax()] if len(roots) else guesses[0]


def _fates_of_cells(mapper: AttractorMapper, starts: Array, ps: Array) -> Fates:
    """A row of fates for each cell. Off the plane, a cell that is left open gets longer runs."""
    _, each, size = starts.shape
    fates = mapper.many(starts.reshape(-1, size), ps.repeat(each, axis=0)).grouped(each)
    if size <= 2 or not mapper.model.system.is_ordinary:
        return fates
    steps = max(int(_PATIENT_STEPS / costliness(mapper.model)), 2 * mapper.most_steps)
    patient = replace(mapper, most_steps=steps)
    hopeful = np.ones(len(fates), dtype=bool)  # until a longer run has told nothing new
    for column in range(each):
        unsettled = fates.are(*OPEN_ENDED)
        needed = unsettled[:, column] & (2 * unsettled.sum(axis=1) > each)
        # On a short run, a slow approach to a cycle can pass for quasi-periodic swings.
        needed |= fates.are(Ending.QUASIPERIODIC)[:, column]
        if len(rows := np.flatnonzero(needed & hopeful)):
            longer = patient.many(starts[rows, column], ps[rows])
            hopeful[rows] = longer.endings != fates.endings[rows, column]
            for part, new in zip(vars(fates).values(), vars(longer).values(), strict=True):
                part[rows, column] = new
    return fates


def _trusted_codes(model: Model, fates: Fates) -> Indices:
    """Beside a Hopf point, an orbit can drift too slowly to see. It then seems to be closed, or
    to be a tiny cycle round the state at which another start rests."""
    codes = outcome_codes(model, fates)
    rests = np.where(fates.are(Ending.STEADY)[..., None], fates.states, np.nan)[:, None]
    gaps = np.maximum(*(abs(ends[:, :, None] - rests) for ends in (fates.minima, fates.maxima)))
    hugging = np.any(np.all(gaps <= _TINY_SWING * abs(rests), axis=3), axis=2)
    codes[hugging & fates.are(Ending.CYCLE)] = _UNDECIDED
    for settled in (_STEADY, _CYCLE):
        alongside = (codes[:, :, None] - _CLOSED == codes[:, None] - settled).any(axis=2)
        codes[alongside & fates.are(Ending.CLOSED)] = _UNDECIDED
    return codes


def _named(model: Model, codes: tuple[int, ...]) -> Outcome:
    if len(codes) == 1:
        return outcome_of(model, codes[0])
    swings = any(ENDINGS[code % len(ENDINGS)] in _SWINGING for code in codes)
    return Outcome(DEPENDS, (), one_of([outcome_of(model, code).name for code in codes]), swings)


@quietly
def outcome_map(
    model: Model,
    ranges: Mapping[str, Interval],
    *,
    start: Mapping[str, float] | None = None,
    size: int = 100,
    every_cell: bool = False,
) -> Picture:
    """What happens over ranges such as {"a": (1, 20), "K": (1, 30)}, sampled from five starts."""
    require_model(model)
    if not isinstance(ranges, Mapping) or len(ranges) != 2:
        raise RefugiaError('Give ranges for two parameters, such as {"a": (1, 20), "K": (1, 30)}.')
    sweep, centres = Sweep.of(model, *ranges.items()), cell_centres(checked_size(size))
    scaled = at_scale_of(model, {})
    generic, sizes = replace(sweep.generic, starts=scaled.starts), typical_sizes(scaled)
    common = _common_starts(model, model.checked_start(start))
    guesses = np.concatenate(
        [common, sizes * np.random.default_rng(0).lognormal(0, 1, (8, len(sizes)))]
    )
    mapper = AttractorMapper(generic, MOST_STEPS, TOLERANCE)
    numbers: dict[tuple[int, ...], int] = {}

    def label(rows: Indices, columns: Indices) -> Indices:
        ps = np.tile(model.vector, (len(rows), 1))
        ps[:, sweep.slots] = sweep.values(np.column_stack([centres[columns], centres[rows]]))
        starts = np.tile(common, (len(ps), 1, 1))
        if has(generic, Analysis.EQUILIBRIA):
            signed = np.array(model.system.signed)
            flow = flow_of(generic, -1.0 * signed)
            beside = np.array([[_beside_equilibrium(flow, signed, p, guesses)] for p in ps])
            starts = np.concatenate([starts, beside], axis=1)
        each = starts.shape[1]
        fates = _fates_of_cells(mapper, starts, ps)
        codes = _trusted_codes(model, fates)
        lead = fates[np.arange(len(ps)), (codes != _UNDECIDED).argmax(axis=1)]
        alike = (same_attractor(fates, lead[:, None], sizes) | (codes == _UNDECIDED)).all(axis=1)
        labels = []
        for seen, single in zip(codes.tolist(), alike, strict=True):
            decided = tuple(sorted(set(seen) - {_UNDECIDED}))
            if len(decided) < 2 and (2 * seen.count(_UNDECIDED) > each):
                decided = (_UNDECIDED,)
            elif len(decided) == 1 and not single:
                decided *= 2
            labels.append(numbers.setdefault(decided, len(numbers)))
        return np.array(labels)

    labels = fill_grid(size, label, every_cell)
    x, y = sweep.values(centres[:, None]).T
    outcomes, spans = (
        [_named(model, codes) for codes in numbers],
        dict(zip(sweep.names, sweep.intervals, strict=True)),
    )
    return Picture(x, y, labels, outcomes, _model=model, _ranges=spans)
