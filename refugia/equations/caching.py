"""Remember results about users' models, within one budget of bytes for the whole process.

Entries of different caches share expressions and machine code, so those are counted once, for
as long as they live. Each entry is charged for the rest of what it holds.
"""

import gc
import itertools
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from enum import Enum
from functools import wraps
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any, ParamSpec, Protocol, TypeVar, cast

import numpy as np

from .expression import Expr, _interned
from .native import NativeFunction, live_code_bytes

P = ParamSpec("P")
T_co = TypeVar("T_co", covariant=True)

BUDGET = 40_000_000
_FEWEST_ENTRIES = 32  # so that work in hand goes on, even if models held elsewhere fill the budget
_ENTRY_BYTES = 200
_NODE_BYTES = 500  # with its place in the table of expressions, but without its names and value
_COUNTED_ELSEWHERE = (Expr, NativeFunction, type, ModuleType, BuiltinFunctionType, Enum)


class Shared:
    """What many entries point to, and is little more than expressions and machine code."""


def weigh(*roots: object) -> int:
    """The bytes that these objects hold, apart from what is shared."""
    total, seen, waiting = 0, set(), list(roots)
    while waiting:
        each = waiting.pop()
        if type(each) is float:
            total += 24
        elif id(each) not in seen and not isinstance(each, (Shared, _COUNTED_ELSEWHERE)):
            seen.add(id(each))
            total += sys.getsizeof(each)
            if isinstance(each, np.ndarray):
                waiting.append(each.base)
            elif not isinstance(each, FunctionType):
                waiting += gc.get_referents(each)
    return total


class _Expressions:
    """The bytes of all living expressions, from their number and a sample of their sizes."""

    count, mean, uses = 0, 0, 0

    def bytes(self) -> int:
        count, self.uses = len(_interned), self.uses + 1
        if abs(count - self.count) > 1000 or self.uses > 2000 or not self.mean:
            references = _interned.valuerefs()
            sample = [expr for each in references[:: count // 200 + 1] if (expr := each())]
            held = sum(sys.getsizeof(e.names) + sys.getsizeof(e.value.numerator) for e in sample)
            self.count, self.mean, self.uses = count, _NODE_BYTES + held // len(sample), 0
        return count * self.mean


@dataclass(slots=True)
class _Entry:
    key: Hashable
    value: Any
    size: int
    queued: int
    used: bool = False


@dataclass
class _Cache:
    entries: dict[Hashable, _Entry] = field(default_factory=dict)
    queue: deque[_Entry] = field(default_factory=deque)


class _Ledger:
    """All the caches. The oldest entry goes first, but one in use goes round again."""

    def __init__(self) -> None:
        self.caches: list[_Cache] = []
        self.size = self.count = 0
        self.clock, self.expressions, self.lock = (
            itertools.count(),
            _Expressions(),
            threading.Lock(),
        )

    def bytes(self) -> int:
        return self.size + self.expressions.bytes() + live_code_bytes()

    def retire_oldest(self, cache: _Cache) -> None:
        entry = cache.queue.popleft()
        if entry.used:
            entry.used, entry.queued = False, next(self.clock)
            cache.queue.append(entry)
        else:
            del cache.entries[entry.key]
            self.size, self.count = self.size - entry.size, self.count - 1

    def add(self, cache: _Cache, most: int, key: Hashable, value: Any) -> Any:
        size = _ENTRY_BYTES + weigh(key, value)
        if size > BUDGET // 4:
            return value
        with self.lock:
            if found := cache.entries.get(key):  # another thread was quicker
                return found.value
            while len(cache.queue) >= most:
                self.retire_oldest(cache)
            cache.entries[key] = entry = _Entry(key, value, size, next(self.clock))
            cache.queue.append(entry)
            self.size, self.count = self.size + size, self.count + 1
            while self.size > BUDGET or (self.count > _FEWEST_ENTRIES and self.bytes() > BUDGET):
                filled = (each for each in self.caches if each.queue)
                self.retire_oldest(min(filled, key=lambda each: each.queue[0].queued))
        return value

    def clear(self, cache: _Cache) -> None:
        with self.lock:
            while cache.queue:
                self.retire_oldest(cache)


_ledger = _Ledger()
if sys.platform != "win32":
    os.register_at_fork(
        before=_ledger.lock.acquire,
        after_in_parent=_ledger.lock.release,
        after_in_child=_ledger.lock.release,
    )


def held_bytes() -> int:
    """What counts against the budget now."""
    with _ledger.lock:
        return _ledger.bytes()


class Remembering(Protocol[P, T_co]):
    def __call__(self, *args: P.args, **named: P.kwargs) -> T_co: ...
    def __wrapped__(self, *args: P.args, **named: P.kwargs) -> T_co: ...
    def cache_clear(self) -> None: ...


def remembered(most: int) -> Callable[[Callable[P, T_co]], Remembering[P, T_co]]:
    """Like `lru_cache(most)`, but entries also go when the process is over its budget."""

    def decorate(function: Callable[P, T_co]) -> Remembering[P, T_co]:
        cache = _Cache()
        _ledger.caches.append(cache)
        find = cache.entries.get

        @wraps(function, updated=())
        def recall(*args: P.args, **named: P.kwargs) -> Any:
            key = (_Cache, args, *named.items()) if named else args
            if (entry := find(key)) is None:
                return _ledger.add(cache, most, key, function(*args, **named))
            entry.used = True
            return entry.value

        recall.cache_clear = lambda: _ledger.clear(cache)  # type: ignore[attr-defined]
        return cast("Remembering[P, T_co]", recall)

    return decorate
