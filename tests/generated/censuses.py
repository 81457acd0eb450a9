"""Seeded tables of counts, made by SciPy from known parameters, with a badly counted stretch."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.integrate import odeint
from scipy.signal import find_peaks

import refugia
from refugia.formats.model_file import read_model
from refugia.numerics.fitting.uncertainty import Fit

_CHAIN = """
until = 100
[equations]
x = "r*x*(1 - x/K) - a*x*y/(h + x)"
y = "b*x*y/(h + x) - m*y - c*y*z"
z = "e*y*z - d*z - s*z^2"
[parameters]
r = 1.5
K = 10
a = 1
h = 2
b = 0.9
m = 0.3
c = 0.1
e = 0.15
d = 0.2
s = 0.3
[start]
x = 4
y = 3
z = 1
"""


def _lotka_volterra(generator):
    a, b, c, d = [0.6, 0.03, 0.8, 0.025] * generator.lognormal(0, 0.5, 4)
    start = [c / d * generator.uniform(1.6, 5), a / b]
    return lambda _, u: [u[0] * (a - b * u[1]), u[1] * (d * u[0] - c)], start


def _holling(generator):
    r, top, beta, gamma = [1.2, 10, 0.6, 0.4] * generator.lognormal(0, 0.35, 4)
    a = top * generator.uniform(0.15, 0.5)
    rest = (top - a) / 2 * generator.uniform(0.6, 1.05)  # the cycle is born at 1
    delta = gamma * (a + rest) / rest

    def rates(_, u):
        eaten = u[0] * u[1] / (a + u[0])
        return [r * u[0] * (1 - u[0] / top) - beta * eaten, delta * eaten - gamma * u[1]]

    return rates, [2 * rest, r * (1 - rest / top) * (a + rest) / beta]


def _chain(generator):
    usual = [1.5, 10, 1, 2, 0.9, 0.3, 0.1, 0.15, 0.2, 0.3]
    r, top, a, h, b, m, c, e, d, s = usual * generator.lognormal(0, 0.2, 10)

    def rates(_, u):
        x, y, z = u
        eaten = x * y / (h + x)
        prey = r * x * (1 - x / top) - a * eaten
        return [prey, b * eaten - y * (m + c * z), z * (e * y - d - s * z)]

    return rates, [4, 3, 1]


def _hastings_powell(generator):
    b1, a1, d1, a2, b2, d2 = [2.6, 5, 0.4, 0.1, 2, 0.01] * generator.lognormal(0, 0.1, 6)

    def rates(_, u):
        x, y, z = u
        first, second = a1 * x * y / (1 + b1 * x), a2 * y * z / (1 + b2 * y)
        return [x * (1 - x) - first, first - second - d1 * y, second - d2 * z]

    return rates, [0.8, 0.2, 8]


_KINDS = 14 * [("lotka-volterra", _lotka_volterra)] + 4 * [("holling-ii", _holling)]
_KINDS += [("three species", _chain), ("food-chain", _hastings_powell)]


@dataclass(frozen=True)
class Census:
    kind: str
    errors: str
    t: np.ndarray
    counts: np.ndarray
    truth: np.ndarray
    about: str

    @property
    def model(self):
        if self.kind == "three species":
            return read_model(_CHAIN, "chain", "chain")
        return refugia.load(self.kind)

    @property
    def true_sum_of_squares(self):
        scale = np.log if self.errors == "lognormal" else np.asarray
        return float(np.nansum((scale(self.counts) - scale(self.truth)) ** 2))

    def fit(self, folder: Path) -> Fit:
        model, path = self.model, folder / "counts.csv"
        rows = np.c_[self.t, self.counts].tolist()
        lines = [",".join("" if np.isnan(v) else f"{v:.12g}" for v in row) for row in rows]
        path.write_text("\n".join([",".join(["t", *model.variables]), *lines]))
        return refugia.fit(model, path, errors=self.errors)


def _orbit(rates, start, t):
    return odeint(rates, start, np.append(0, t), tfirst=True, rtol=1e-10, atol=1e-13)[1:]


def _cycling(generator, recipe):
    """Rates and a start that swing 17 times, within what can be counted, and their period."""
    while True:
        (rates, start), t = recipe(generator), np.linspace(0, 500, 8000)
        states = _orbit(rates, start, t).T
        peaks = t[find_peaks(states[0], prominence=0.1 * np.ptp(states[0]))[0]]
        if len(peaks) > 16 and (states.min(axis=1) > 1e-3 * states.max(axis=1)).all():
            return rates, start, (peaks[16] - peaks[0]) / 16


def _spoiled(generator, counts, truth):
    """A tenth to a quarter of the rows, miscounted in one of four ways."""
    length = max(3, int(len(counts) * generator.uniform(0.1, 0.25)))
    first = generator.integers(len(counts) - length + 1) * (generator.random() > 0.3)
    rows, shape = slice(first, first + length), (length, counts.shape[1])
    ways = {
        "noisy": truth[rows] * generator.lognormal(0, 0.9, shape),
        "undercounted": counts[rows] * generator.uniform(0.15, 0.5),
        "flat": truth.mean(axis=0) * generator.lognormal(0, 0.3, shape),
        "shuffled": generator.permutation(counts)[:length],
    }
    way = str(generator.choice(list(ways)))
    counts[rows] = ways[way]
    return way


def census(seed: int) -> Census:
    generator = np.random.default_rng([13, seed])
    kind, recipe = _KINDS[seed % len(_KINDS)]
    rates, start, period = _cycling(generator, recipe)
    cycles, each = generator.integers(3, 16), generator.uniform(6, 20)
    ticks = np.arange(int(cycles * each) + 1.0)
    if uneven := generator.random() < 0.25:
        ticks[1:] += generator.uniform(-0.4, 0.4, len(ticks) - 1)
    t = ticks / each * period
    truth = _orbit(rates, start, t + generator.random() * period)
    if kind != "food-chain":  # which has no parameters for units
        truth *= 10 ** generator.uniform(-2, 4) * 10 ** generator.uniform(-1, 0, truth.shape[1])
        t = ticks * generator.choice([period / each, 1, 7, 30, 1 / 12, 0.01])
    errors, noise = str(generator.choice(["normal", "lognormal"])), generator.uniform(0.1, 0.45)
    counts = truth * generator.lognormal(0, noise, truth.shape)
    if errors == "normal" and generator.random() < 0.5:
        counts = (truth + generator.normal(0, noise, truth.shape) * truth.mean(axis=0)).clip(0)
    way = _spoiled(generator, counts, truth)
    kept = np.ones(len(ticks), bool)
    if gaps := generator.random() < 0.4:
        counts[1:][generator.random(counts[1:].shape) < 0.1] = np.nan
        first = generator.integers(2, len(ticks) * 3 // 4)
        kept[first : first + int(len(ticks) * generator.uniform(0.05, 0.2))] = False
    about = f"{cycles} cycles of {each:.0f}, noise {noise:.2f}, {way}"
    about += ", uneven" * bool(uneven) + ", gaps" * bool(gaps)
    return Census(kind, errors, t[kept], counts[kept], truth[kept], about)
