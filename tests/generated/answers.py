"""Refugia's answers about one recipe. No other part of the audit calls Refugia."""

import tempfile
import time
import warnings
from functools import cached_property
from pathlib import Path
from unittest import mock

import numpy as np

import refugia
from refugia.numerics.bifurcation.cycle_following import Follower

HAS_LONG_RUN = hasattr(refugia, "long_run")


class Refused(Exception):
    """Refugia said why it has no answer."""


class Crashed(Exception):
    """Refugia raised something that is not meant for users."""


class Answers:
    """Each is asked for once, in the file's units. A test may put a false one in its place."""

    def __init__(self, recipe):
        self.recipe, self.warnings, self.seconds = recipe, [], 0.0
        self.unit = recipe.units[recipe.varied]
        ends = tuple(float(f"{end * self.unit:.12g}") for end in recipe.plain_range)
        self.axis = recipe.names[recipe.varied], ends
        self.times = np.linspace(0, recipe.span, 41)  # without units
        self.guesses = {}  # evenly timed states of each threshold's cycle, by its period

    def _ask(self, function, *arguments, **options):
        began = time.process_time()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                return function(*arguments, **options)
            except refugia.RefugiaError as error:
                raise Refused(str(error)) from error
            except Exception as error:
                raise Crashed(repr(error)) from error
            finally:
                self.seconds += time.process_time() - began
                self.warnings += [f"{w.message} ({w.filename}:{w.lineno})" for w in caught]

    def plain(self, state):
        """A state by name, as an array without units."""
        return np.array([state[name] for name in self.recipe.variables]) / self.recipe.scales

    @cached_property
    def model(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "generated.toml"
            path.write_text(self.recipe.text, "utf-8")
            return refugia.load(str(path))

    @cached_property
    def run(self):
        return self._ask(refugia.simulate, self.model, times=self.times * self.recipe.tick)

    @cached_property
    def equilibria(self):
        return self._ask(refugia.equilibria, self.model)

    @cached_property
    def diagram(self):
        return self._ask(refugia.bifurcations, self.model, *self.axis, cycles=False)

    @cached_property
    def whole_diagram(self):
        """A threshold names one state. The rest of its cycle is overheard, as a first guess."""

        def overhear(follower, problem, half, at, *more, note=Follower._note):
            loop = at.solution.loop
            self.guesses[loop.period] = problem.states(loop, np.arange(240) / 240)
            note(follower, problem, half, at, *more)

        with mock.patch.object(Follower, "_note", overhear):
            return self._ask(refugia.bifurcations, self.model, *self.axis)

    @cached_property
    def cycles(self):
        return self._ask(refugia.cycles, self.model)

    @cached_property
    def fate(self):
        return self._ask(refugia.long_run, self.model)

    @cached_property
    def exponent(self):
        return self._ask(refugia.lyapunov_exponent, self.model)

    @cached_property
    def in_other_units(self):
        other = Answers(self.recipe.in_other_units())
        other._ask = self._ask  # so that its warnings and its time count here
        return other
