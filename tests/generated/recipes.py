"""Draws a food web from a seed: `draw(seed).text` is its model file, and `.rates` its rates."""

import random
from dataclasses import dataclass, replace

import numpy as np

from . import laws
from .laws import ABSENT, LAWS, NAMES, growth

SPECIES = ("x", "y", "z", "u", "w")
GROWTHS = ("logistic",) * 4 + ("theta", "gompertz", "allee", "chemostat")
RESPONSES = (*NAMES[laws.HOLLING_I :], "holling-ii", "holling-ii")


@dataclass(frozen=True)
class Recipe:
    """A model whose numbers are all near 1, and the units in which its file is written."""

    seed: int
    table: np.ndarray  # as `growth` reads it
    names: tuple[str, ...]
    plain: np.ndarray  # the parameters, without units
    plain_start: np.ndarray
    span: float  # the time span, without units
    varied: int  # the parameter of its diagram
    scales: np.ndarray  # each species' unit
    tick: float  # the unit of time

    @property
    def variables(self):
        return SPECIES[: len(self.scales)]

    @property
    def units(self):
        """Each parameter's unit."""
        found, T = [], self.tick
        for law, i, j, at in self.table:
            X, Y = self.scales[i], self.scales[j]
            power = self.plain[at + 2] if law == laws.HASSELL_VARLEY else 1
            sizes = {"1": 1, "X": X, "/T": 1 / T, "X/T": X / T, "/XT": 1 / X / T, "X/Y": X / Y}
            sizes |= {"/YT": 1 / Y / T, "X/YT": X / Y / T, "X/Y^m": X / Y**power}
            found += [sizes[unit] for unit in LAWS[NAMES[law]][1].values()]
            found += [Y / X] * int(law >= laws.HOLLING_I)
        return np.array(found)

    @property
    def parameters(self):
        return dict(zip(self.names, _rounded(self.plain * self.units, 14).tolist(), strict=True))

    @property
    def start(self):
        return _rounded(self.plain_start * self.scales, 14)

    @property
    def until(self):
        return self.span * self.tick

    @property
    def plain_range(self):
        """The diagram's range, without units."""
        return 0.3 * self.plain[self.varied], 2.5 * self.plain[self.varied]

    def rates(self, state):
        """The right-hand side, in the file's units."""
        values = np.array(list(self.parameters.values()))
        return np.maximum(state, ABSENT) * growth(state, values, self.table)

    def having(self, law):
        """The pairs of species that a law joins."""
        return [(i, j) for each, i, j, _ in self.table if each == law]

    @property
    def text(self):
        sums = [""] * len(self.scales)
        for law, i, j, at in self.table:
            form, letters = LAWS[NAMES[law]]
            term = form.format(
                x=SPECIES[i], y=SPECIES[j], **dict(zip(letters, self.names[at:], strict=False))
            )
            sums[i] += f" {'+' if law <= laws.CHEMOSTAT else '-'} {term}"
            if law >= laws.HOLLING_I:
                sums[j] += f" + {self.names[at + len(letters)]}*{term}"
        lines = [f'title = "Generated model {self.seed}"', f"until = {self.until:.14g}"]
        lines += ["", "[equations]"]
        lines += [
            f'{name} = "{total.removeprefix(" +").strip()}"'
            for name, total in zip(self.variables, sums, strict=True)
        ]
        lines += ["", "[parameters]", *(f"{k} = {v!r}" for k, v in self.parameters.items())]
        lines += ["", "[start]"]
        lines += [f"{k} = {v!r}" for k, v in zip(self.variables, self.start.tolist(), strict=True)]
        return "\n".join(lines) + "\n"

    def in_other_units(self):
        return replace(self, **_units(random.Random(f"units {self.seed}"), len(self.scales)))


def draw(seed):
    """Losses are sized to balance gains at a chosen state, so coexistence is common."""
    rng = random.Random(seed)
    count = rng.choice((1, 2, 2, 2, 2, 3, 3, 3, 4, 5))
    basal = 2 if count > 1 and rng.random() < (0.1 if count == 2 else 0.35) else 1
    target = np.array([rng.uniform(0.12, 0.7) for _ in range(count)])
    links = [(rng.randrange(max(0, j - 2), j), j) for j in range(basal, count)]
    links += [
        (i, j)
        for j in range(basal, count)
        for i in range(j)
        if (i, j) not in links and rng.random() < 0.2
    ]
    slow = rng.choice((1,) * 8 + (0.1, 0.01))  # consumers beside their food, which makes it stiff
    rows, names, values = [], [], []

    def add(name, i, j, numbers):
        rows.append((NAMES.index(name), i, j, len(values)))
        letters = [*LAWS[name][1], "e"][: len(numbers)]
        names.extend(f"{letter}{i + 1}{j + 1 if j != i else ''}" for letter in letters)
        values.extend(numbers)

    def effect(first_row=0):
        return growth(target, np.array(values), np.array(rows[first_row:]))

    for i in range(count):
        losses = [(rng.choice(RESPONSES), j) for prey, j in links if prey == i]
        if i < basal:
            name = rng.choice(GROWTHS)
            third = {"theta": [_spread(rng, 0.4, 3)], "allee": [target[i] * rng.uniform(0.1, 0.7)]}
            add(name, i, i, [_spread(rng, 0.5, 2), 1.0, *third.get(name, [])])
            losses += [("competition", 1 - i)] * (basal == 2)
        else:
            losses += [("death", i)] + [("crowding", i)] * (rng.random() < 0.3)
        if not losses or rng.random() < 0.2:
            harvests = ("effort", "saturating", "saturating", "quota")
            can_empty = i < basal and name != "chemostat"
            losses.append((rng.choice(harvests if can_empty else harvests[:-1]), i))
        gain = effect()[i]
        weights = [
            rng.uniform(0.5, 1) * (1 if law in (*RESPONSES, "death", "competition") else 0.25)
            for law, _ in losses
        ]
        for (law, j), weight in zip(losses, weights, strict=True):
            at, eats = len(values), law in RESPONSES
            shape = [_shape(rng, law, letter, target[i]) for letter in list(LAWS[law][1])[1:]]
            add(law, i, j, [1.0, *shape, *[1.0] * eats])
            values[at] = gain * weight / sum(weights) / -effect(-1)[i]
            if eats:
                pace = _spread(rng, 0.15, 1) * (slow if i < basal else 0.5) * min(gain, 1)
                values[-1] = pace / effect(-1)[j]
    plain = _rounded([value * _spread(rng, 0.95, 1.05) for value in values], 3)
    # Varying Hassell and Varley's exponent would change the unit of its neighbour.
    varied = rng.choice([k for k, name in enumerate(names) if name[0] in "KKadhbnAe"])
    start = _rounded([each * _spread(rng, 0.6, 1.6) for each in target], 3)
    table = np.array(rows, dtype=np.int64)
    return Recipe(seed, table, tuple(names), plain, start, 100 / slow, varied, **_units(rng, count))


def _shape(rng, law, letter, prey):
    if letter == "m":
        return rng.uniform(0.3, 0.9)
    if letter == "c":
        return _spread(rng, 0.3, 3) if law == "holling-iv" else _spread(rng, 0.05, 1)
    return prey * _spread(rng, 0.25, 2.5)


def _units(rng, count):
    shared = rng.randint(-3, 6)
    alike = rng.random() < 0.5
    scales = [10.0 ** (shared if alike else rng.randint(-3, 6)) for _ in range(count)]
    return {"scales": np.array(scales), "tick": 10.0 ** rng.choice((-2, -1, 0, 0, 0, 1, 2, 3))}


def _spread(rng, low, high):
    return low * (high / low) ** rng.random()


def _rounded(numbers, digits):
    return np.array([float(f"{number:.{digits}g}") for number in numbers])
