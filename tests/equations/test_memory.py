"""Caches keep to a budget of bytes, and machine code lives exactly as long as it is needed."""

import ast
import gc
import random
import weakref
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

import numpy as np
import pytest
from pydantic import Field
from refugia.components.hosting import requests as callbacks

from refugia.equations import caching, native
from refugia.equations.caching import held_bytes, remembered, weigh
from refugia.equations.parser import parse
from refugia.equations.system import make_system
from refugia.numerics.solvers.evaluation import evaluate
from refugia.numerics.solvers.flow import Flow
from refugia.numerics.solvers.flow_solver import FlowSolver
from support import ROOT


@pytest.fixture
def budget(monkeypatch):
    """Empty caches, with 2 MB to spare."""
    for cache in caching._ledger.caches:
        caching._ledger.clear(cache)
    gc.collect()
    monkeypatch.setattr(caching, "BUDGET", held_bytes() + 2_000_000)
    return caching.BUDGET


def test_weighing_sees_through_views_and_counts_an_array_once():
    array = np.zeros(100_000)
    assert 800_000 < weigh({"a": [array[:1], array[1:2]]}) < 802_000


def test_large_values_go_while_one_in_use_stays(budget):
    block = remembered(10_000)(lambda k: np.full(2_000, k))
    favourite, first = block(-1), weakref.ref(block(0))
    for k in range(1, 2 * budget // 16_000):
        assert block(k)[0] == k and block(-1) is favourite
    assert first() is None and held_bytes() <= budget


def test_the_number_of_entries_is_bounded_too(budget):
    calls = []
    noted = remembered(2)(calls.append)
    for k in (1, 2, 3, 3, 1):
        noted(k)
    assert calls == [1, 2, 3, 1]


def test_expressions_count_against_the_budget(budget):
    read = remembered(10_000)(lambda k: parse(" + ".join(f"x/{k}.{j}1" for j in range(10))))
    first = weakref.ref(read(0))
    for k in range(1, budget // 10_000):
        read(k)
    assert first() is None


def test_threads_compile_and_let_go_of_code_at_once(budget):
    compiled = remembered(3)(lambda k: native.NativeFunction([parse(f"{k}*exp(x)")], "x", []))
    before, factors = native.live_code_bytes(), random.Random(0).choices(range(8), k=60)

    def at_one(k):
        return evaluate(compiled(k), np.ones(1), np.empty(0))[0]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(at_one, factors)) == pytest.approx(np.e * np.array(factors))
    assert native.live_code_bytes() > before
    compiled.cache_clear()
    assert native.live_code_bytes() == before


def test_a_solver_keeps_its_code_alive():
    system = make_system({"x": parse("-x")}, [], {}, [True])
    flow = Flow(system, np.zeros(1, dtype=np.int64), system.rates, None)
    alive, solver = weakref.ref(flow.field), FlowSolver(flow, forced=False)
    del flow
    assert alive() is solver.flow.field


def test_validators_are_not_kept_for_ever():
    for most in range(200):
        assert callbacks.Request({"n": 0}).get("n", Annotated[int, Field(le=most)]) == 0
    assert callbacks._adapter.cache_info().currsize < 200


def test_no_callback_builds_its_validator_anew():
    for path in (ROOT / "components").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "get":
                assert "Field(" not in ast.unparse(node), path
