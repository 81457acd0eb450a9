"""Which of two series of counts peaks first, as prey do before their predators."""

import numpy as np

from ..model import Array

_CLEAR = 2.3  # standard errors
_MOST_TIMES = 2000


def _logarithms(t: Array, counts: Array) -> tuple[Array, Array]:
    """One value for each time at which there is a count."""
    counted = np.isfinite(counts)
    times, index = np.unique(t[counted], return_inverse=True)
    means = np.bincount(index, counts[counted]) / np.bincount(index)
    top = means.max(initial=0)
    if top <= 0 or means.min() < -top / 2:  # no population, so it has no logarithm
        return times, means
    return times, np.log(np.maximum(means, 0) + top / 50)


def _correlation(one: Array, other: Array) -> float:
    one, other = one - one.mean(), other - other.mean()
    size = float(np.sqrt((one @ one) * (other @ other)))
    return float(one @ other) / size if size > 1e-20 else 0.0


def _evidence(a: Array, b: Array, step: int) -> float:
    """Predators grow while prey are many, and prey shrink while predators are."""
    fed = _correlation(a[step:] + a[:-step], b[step:] - b[:-step])
    eaten = _correlation(b[step:] + b[:-step], a[step:] - a[:-step])
    strength = float(np.clip((fed - eaten) / 2, -0.995, 0.995))
    if fed * eaten >= 0 or abs(strength) < 0.25:
        return 0.0
    return float(np.arctanh(strength) * np.sqrt(max((len(a) - 1) / step - 2, 0)))


def lead(t: Array, one: Array, other: Array) -> int:
    """1 if `one` clearly peaks first, -1 if `other` does, and 0 if the counts don't tell."""
    series = [_logarithms(t, one), _logarithms(t, other)]
    times = min((each for each, _ in series), key=len)
    if len(times) < 5:
        return 0
    first, last = max(each[0] for each, _ in series), min(each[-1] for each, _ in series)
    times = times[(times >= first) & (times <= last)]
    if len(times) < 5:
        return 0
    a, b = (np.interp(times, *each) for each in series)
    # Between close counts the change is mostly noise, so also take steps of part of a cycle.
    step = 1
    while (longer := step + step // 4 + 1) < min(len(a) / 5, _MOST_TIMES):
        if sum(_correlation(x[longer:], x[:-longer]) for x in (a, b)) < 1:
            break
        step = longer
    found = [_evidence(a, b, each) for each in {1, (step + 1) // 2, step}]
    return int(max(found) > _CLEAR) - int(min(found) < -_CLEAR)
