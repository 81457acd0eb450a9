"""Many runs of a flow of populations, with whole individuals and chance events."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from ...errors import RefugiaError, finite_number, quietly
from ...model import Array, Indices, Model, require_model
from ...results import Pictured, chance_note, chance_sentence
from ..kernels import chance
from ..pacing import checkpoint
from .forcing import forcing_of
from .kinds import Analysis, SystemKind, system_kind, why_not
from .propensities import propensities
from .trajectories import checked_times

LARGEST_SEED = 2**53
BAND, FEWEST_TO_COUNT = 0.9, 20  # the share of runs that a band holds, and the runs it needs
_MOST_INDIVIDUALS = 1e15  # beyond which a float can't count them one by one
_MOST_NUMBERS = 100_000_000
_WORK_BETWEEN_CHECKPOINTS = 300_000  # in events
_LONGEST_RUN, _MOST_WORK = 100_000_000, 6e10  # about a second, and some ten minutes
_USUAL_COUNT = 200
_SPREAD = float(ndtri(0.975))


@dataclass(frozen=True, eq=False)
class Ensemble(Pictured):
    """`states[run, time, variable]` is in the model's units: counts divided by `size`."""

    variables: tuple[str, ...]
    t: Array
    states: Array
    size: float
    seed: int
    exact: bool  # whether every event was drawn on its own, at its exact rate
    _model: Model = field(kw_only=True, repr=False)
    _start: Array = field(kw_only=True, repr=False)  # in individuals
    _statuses: Indices = field(kw_only=True, repr=False)
    _hold: float = field(kw_only=True, repr=False)  # for how long rates that change are held

    @property
    def gone(self) -> Array:
        """The share of the runs without each variable, at each time. NaN if any stopped short."""
        stopped = np.isnan(self.states[self._statuses >= chance.UNDEFINED]).any(axis=0)
        return np.where(stopped, np.nan, (self.states == 0).mean(axis=0))

    @property
    def gone_between(self) -> Array:
        """The two ends of Wilson's 95% interval for `gone`."""
        share, pull = self.gone, _SPREAD**2 / len(self.states)
        reach = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
        return (share + pull / 2 + np.multiply.outer([-1, 1], reach)).clip(0, 1 + pull) / (1 + pull)

    @property
    def _band(self) -> Array | None:
        """The values between which most runs lie at each time, if there are enough to tell."""
        if len(self.states) < FEWEST_TO_COUNT:
            return None
        ordered, cut = np.sort(self.states, axis=0), round(len(self.states) * (1 - BAND) / 2 - 0.5)
        return np.where(np.isnan(self.gone), np.nan, ordered[[cut, -1 - cut]])

    @property
    def sentence(self) -> str:
        return chance_sentence(self)

    @property
    def message(self) -> str:
        """How the runs were made, and how well they are known."""
        return chance_note(self)


def why_no_chance(model: Model) -> str | None:
    if reason := why_not(model, Analysis.CHANCE):
        return reason
    if any(model.system.signed):
        return (
            "Chance counts individuals, and these variables may be negative. If they are "
            "populations, untick that in Edit equations, or take `signed` out of the file."
        )
    return None


def usual_size(model: Model) -> float:
    """A round size, at which the first population starts with about 200 individuals."""
    first = next(filter(None, map(abs, model.starts[0])), 1.0)
    return float(f"{_USUAL_COUNT / min(max(first, 1e-20), 1e20):.1g}")


def _hold(model: Model, until: float) -> float:
    if system_kind(model) is SystemKind.FLOW or not until:
        return math.inf
    return min(until / 2000, min(forcing_of(model).rhythms, default=math.inf) / 100)


def sampled(
    model: Model,
    start: Array,
    size: float,
    seed: int,
    times: Array,
    runs: tuple[int, int],
    longest: int,
    budget: float = math.inf,
) -> Ensemble:
    """From `runs[0]` to `runs[1]` runs, as the budget of events allows. `longest` bounds each."""
    if reason := why_no_chance(model):
        raise RefugiaError(reason)
    counts = np.floor(start * size + 0.5)
    if counts.max() > _MOST_INDIVIDUALS:
        raise RefugiaError(
            f"That is {counts.max():.3g} individuals, too many to count one by one. Lower the "
            "size: with so many, chance no longer shows."
        )
    rates, step, losers, gainers, p = propensities(model, size)
    hold, cost = _hold(model, float(times[-1])), max(len(losers) / 8, model.system.cost / 60, 1)
    setting = (rates.address, losers, gainers, step.address), p
    states = np.full((runs[1], len(times), len(start)), np.nan)
    statuses, done, spent = np.zeros(runs[1], np.intp), 0, 0.0
    limits = times, hold, int(longest / cost)
    while done < runs[1] and (done < runs[0] or spent < budget):
        checkpoint()
        share = int(max(min(_WORK_BETWEEN_CHECKPOINTS, budget - spent) / cost, 1))
        done, work = chance.run_events(
            *setting, counts, limits, seed, done, states, statuses, share
        )
        spent += work * cost
        _refuse_if_endless(statuses[:done], spent / done * runs[0], budget)
    statuses = statuses[:done]
    exact = math.isinf(hold) and not np.isin(statuses, (chance.LEAPT, chance.EXPLODED)).any()
    return Ensemble(
        model.variables,
        times,
        states[:done] / size,
        size,
        seed,
        exact,
        _model=replace(model, starts=(tuple(start.tolist()),)),
        _start=counts,
        _statuses=statuses,
        _hold=hold,
    )


def _refuse_if_endless(statuses: Indices, work: float, budget: float) -> None:
    if math.isinf(budget) and (statuses[0] == chance.UNFINISHED or work > _MOST_WORK):
        raise RefugiaError(
            "These runs have so many events that they could take hours. Ask for fewer runs, a "
            "shorter time or a smaller size."
        )


def _whole(value: object, what: str, least: int, most: float) -> int:
    number = finite_number(value, what)
    if number % 1 or not least <= number <= most:
        raise RefugiaError(
            f"{what} must be a whole number from {least} to {most:,.0f}, not {number:g}."
        )
    return int(number)


@quietly
def ensemble(
    model: Model,
    size: float | None = None,
    runs: int = 200,
    seed: int = 1,
    times: Sequence[float] | Array | None = None,
    *,
    start: Mapping[str, float] | None = None,
) -> Ensemble:
    """Run the model with whole individuals, `size` of which make one unit.

    The start is rounded to whole individuals. `times` defaults to 401 over the model's span.
    """
    require_model(model)
    size = usual_size(model) if size is None else finite_number(size, "The size")
    if not 1e-30 <= size <= 1e30:
        raise RefugiaError(
            f"The size is the individuals in one unit. Use one such as 50, not {size:g}."
        )
    t = np.linspace(0, model.until, 401) if times is None else checked_times(times)
    runs = _whole(
        runs,
        "With these times, the number of runs",
        1,
        _MOST_NUMBERS // (len(t) * len(model.variables)),
    )
    seed = _whole(seed, "The seed", 0, LARGEST_SEED)
    return sampled(model, model.checked_start(start), size, seed, t, (runs, runs), _LONGEST_RUN)
