"""The laws that generated models are made of, once as text and once as plain arithmetic."""

import math

import numpy as np

# A law's text, and each parameter's letter and unit. x is the species that the law acts on, y
# is its consumer or competitor, and X, Y and T are their units and that of time.
LAWS = {
    "logistic": ("{r}*{x}*(1 - {x}/{K})", {"r": "/T", "K": "X"}),
    "theta": ("{r}*{x}*(1 - ({x}/{K})^{n})", {"r": "/T", "K": "X", "n": "1"}),
    "gompertz": ("{r}*{x}*log({K}/{x})", {"r": "/T", "K": "X"}),
    "allee": ("{r}*{x}*(1 - {x}/{K})*({x}/{A} - 1)", {"r": "/T", "K": "X", "A": "X"}),
    "chemostat": ("{r}*({K} - {x})", {"r": "/T", "K": "X"}),
    "death": ("{d}*{x}", {"d": "/T"}),
    "crowding": ("{s}*{x}^2", {"s": "/XT"}),
    "competition": ("{k}*{x}*{y}", {"k": "/YT"}),
    "effort": ("{h}*{x}", {"h": "/T"}),
    "saturating": ("{h}*{x}/({g} + {x})", {"h": "X/T", "g": "X"}),
    "quota": ("{h}", {"h": "X/T"}),
    "holling-i": ("{a}*{x}*{y}", {"a": "/YT"}),
    "holling-ii": ("{a}*{x}*{y}/({b} + {x})", {"a": "X/YT", "b": "X"}),
    "holling-iii": ("{a}*{x}^2*{y}/({b}^2 + {x}^2)", {"a": "X/YT", "b": "X"}),
    "holling-iv": ("{a}*{x}*{y}/({b} + {x} + {x}^2/{c})", {"a": "X/YT", "b": "X", "c": "X"}),
    "ivlev": ("{a}*{y}*(1 - exp(-{x}/{b}))", {"a": "X/YT", "b": "X"}),
    "beddington": ("{a}*{x}*{y}/({b} + {x} + {c}*{y})", {"a": "X/YT", "b": "X", "c": "X/Y"}),
    "ratio": ("{a}*{x}*{y}/({x} + {c}*{y})", {"a": "X/YT", "c": "X/Y"}),
    "hassell-varley": ("{a}*{x}*{y}/({x} + {c}*{y}^{m})", {"a": "X/YT", "c": "X/Y^m", "m": "1"}),
}
NAMES = tuple(LAWS)
(
    LOGISTIC, THETA, GOMPERTZ, ALLEE, CHEMOSTAT,
    DEATH, CROWDING, COMPETITION, EFFORT, SATURATING, QUOTA,
    HOLLING_I, HOLLING_II, HOLLING_III, HOLLING_IV, IVLEV, BEDDINGTON, RATIO, HASSELL_VARLEY,
) = range(len(NAMES))  # fmt: skip
ABSENT = 1e-280  # stands for zero, so that rates take their limits


def growth(state, values, table):
    """Each species' rate of change per head. Plain Python, which Numba can also compile.

    A row of the table is a law, its two species, and where its parameters begin among the values.
    A response's efficiency follows its other parameters.
    """
    rates = np.zeros(len(state))
    last = len(values) - 1
    for row in range(len(table)):
        law, i, j, at = table[row, 0], table[row, 1], table[row, 2], table[row, 3]
        x, y = max(state[i], ABSENT), max(state[j], ABSENT)
        p, q, r = values[at], values[min(at + 1, last)], values[min(at + 2, last)]
        if law == LOGISTIC:
            rates[i] += p - p * x / q
        elif law == THETA:
            rates[i] += p - p * (x / q) ** r
        elif law == GOMPERTZ:
            rates[i] += p * (math.log(q) - math.log(x))
        elif law == ALLEE:
            rates[i] += p * (q - x) * (x - r) / (q * r)
        elif law == CHEMOSTAT:
            rates[i] += p * q / x - p
        elif law in (DEATH, EFFORT):
            rates[i] -= p
        elif law == CROWDING:
            rates[i] -= p * x
        elif law == COMPETITION:
            rates[i] -= p * y
        elif law == SATURATING:
            rates[i] -= p / (q + x)
        elif law == QUOTA:
            rates[i] -= p / x
        else:
            if law == HOLLING_I:
                attack, count = p, 1
            elif law == HOLLING_II:
                attack, count = p / (q + x), 2
            elif law == HOLLING_III:
                attack, count = p * x / (q * q + x * x), 2
            elif law == HOLLING_IV:
                attack, count = p / (q + x * (1 + x / r)), 3
            elif law == IVLEV:
                attack, count = -p * math.expm1(-x / q) / x, 2
            elif law == BEDDINGTON:
                attack, count = p / (q + x + r * y), 3
            elif law == RATIO:
                attack, count = p / (x + q * y), 2
            else:
                attack, count = p / (x + q * y**r), 3
            rates[i] -= attack * y
            rates[j] += values[at + count] * attack * x
    return rates
