"""Kinds of system, the solver interface, the attractor mapper, and what results carry."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import refugia
from refugia.model import About
from refugia.numerics.attractors.fate import AttractorMapper, Ending
from refugia.numerics.bifurcation.diagram import shared_diagram
from refugia.numerics.equilibria.finding import shared_equilibria
from refugia.numerics.kernels.compiler import _fingerprint
from refugia.numerics.plane.regions import outlines
from refugia.numerics.solvers import choice, kinds
from refugia.numerics.solvers.kinds import Analysis, SystemKind, has, system_kind, why_not
from support import make


def test_every_kind_has_a_solver_and_decides_every_analysis():
    assert set(choice._SOLVERS) == set(kinds._LACKS) == set(SystemKind)
    assert all(set(row) == set(Analysis) for row in kinds._LACKS.values())


def test_the_kind_follows_the_parameters():
    forced = make({"x": "x*(1 + e*sin(t) - x)"}, e=0.5)
    assert system_kind(forced) is SystemKind.FORCED_FLOW
    assert refugia.equilibria(forced).message == why_not(forced, Analysis.EQUILIBRIA)
    assert all(has(forced.with_parameters(e=0), analysis) for analysis in Analysis)


def test_a_solver_advances_logistic_growth():
    model, starts = make({"x": "r*x*(1 - x)"}, r=2.0), np.array([[0.1], [3.0]])
    solver = choice.solver_for(model, starts.min(axis=0))
    ends, _ = solver.advance(model.vector, np.log(starts), 1.5, 1e-11, 1000)
    assert np.exp(ends) == pytest.approx(1 / (1 + (1 / starts - 1) * np.exp(-3)), rel=1e-9)


def test_the_mapper_sorts_starts_about_an_allee_threshold():
    model, starts = make({"x": "x*(x - a)*(1 - x)"}, a=0.3), np.array([[0.2], [0.4], [0.4]])
    mapper = AttractorMapper(model, 3000, 1e-8)
    fates = mapper.many(starts, np.array([[0.3], [0.3], [0.5]]))
    assert fates.are(Ending.STEADY).all() and fates.states[:, 0] == pytest.approx([0, 1, 0])
    assert mapper.one(starts[1]).ending is Ending.STEADY


def test_cached_results_carry_the_callers_model_and_pickle():
    first = refugia.load("holling-ii")
    for model in (first, replace(first, about=About(title="Another"))):
        diagram = shared_diagram(model, "a", model.range_of("a"), False)
        for result in (shared_equilibria(model), diagram, refugia.simulate(model)):
            assert result._model is model
            assert pickle.loads(pickle.dumps(result))._model.title == model.title


@pytest.mark.parametrize(
    "line",
    [
        "from .deep.leaf import X",
        "from .deep import leaf",
        "from .deep import (\n    other,\n    leaf as low,\n)",
        "from . import middle",
    ],
)
def test_a_kernels_fingerprint_follows_its_imports(tmp_path, line):
    prints = []
    for folder, value in (("a", 1), ("b", 1), ("c", 2)):
        root = tmp_path / folder
        (root / "deep").mkdir(parents=True)
        (root / "top.py").write_text(line)
        (root / "middle.py").write_text("from .deep.leaf import X")
        (root / "deep" / "leaf.py").write_text("from ..base import X\nfrom .. import top")
        (root / "base.py").write_text(f"X = {value}")
        prints.append(_fingerprint(root / "top.py", root))
    assert prints[0] == prints[1] != prints[2]


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e12])
def test_a_regions_corners_in_any_units(unit):
    weights = np.array([[1, 0], [1, 1 / unit], [1, 0]])
    (outline,) = outlines(weights, np.array([2.0, 3.0, 5.0]))
    corners = sorted(np.round(outline[:-1] / [1, unit], 9).tolist())
    assert corners == [[0, 0], [0, 3], [2, 0], [2, 1]] and (outline[0] == outline[-1]).all()
    (face,) = outlines(np.array([[1, 1, 1 / unit]]), np.ones(1))
    assert sorted(np.round(face[:-1] / [1, 1, unit], 9).tolist()) == np.eye(3)[::-1].tolist()
