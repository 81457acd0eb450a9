"""How the page asks the server for things.

A Dash callback throws away an older answer when a newer one is asked for, so a drag starves
it. These callbacks are plain POST routes instead: the page keeps several in flight, paints the
newest, and can abandon or repeat any of them. Each is a pure function of its request.
"""

import json
import struct
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from dash.development.base_component import Component
from pydantic import Base64Bytes, TypeAdapter, ValidationError

from refugia.errors import RefugiaError
from refugia.formats.documents import check_size
from refugia.scenes.scene import Scene, checked_scene

Answer = dict[str, Any]
_LARGEST_LIGHT_MODEL = 600  # variables times operations, which is about the Jacobian's size
_ARRAY_TYPES = {"d": ("float64", "<f8"), "f": ("float32", "<f4"), "B": ("uint8", "u1")}
# Bounded, as a type that is built anew for each request never equals the last one.
_adapter: Callable[[Any], TypeAdapter[Any]] = lru_cache(maxsize=128)(TypeAdapter)


@dataclass(frozen=True)
class Request:
    body: dict[str, Any]

    @cached_property
    def scene(self) -> Scene:
        return checked_scene(self.body.get("scene"))

    @property
    def is_costly(self) -> bool:
        """Whether it is about a user's model so large that even one frame is heavy work."""
        fields = self.body.get("scene")
        if not isinstance(fields, dict) or not fields.get("source"):
            return False
        system = self.scene.base.system
        return len(system.variables) * system.cost > _LARGEST_LIGHT_MODEL

    def file(self, limit: int) -> tuple[str, bytes]:
        name, raw = self.get("name", str)[-100:], self.get("bytes", Base64Bytes)
        check_size(name, raw, limit)
        return name, raw

    def get(self, key: str, kind: Any, default: Any = None) -> Any:
        """A value of the request, checked against a type."""
        try:
            return _adapter(kind).validate_python(self.body.get(key, default))
        except ValidationError as error:
            raise RefugiaError(f"In '{key}': {error.errors()[0]['msg']}.") from None


Callback = Callable[[Request], Answer]
HEAVY: set[Callback] = set()
OPTIONAL: set[Callback] = set()
LARGE: set[Callback] = set()


def heavy(callback: Callback) -> Callback:
    """Mark a callback that takes longer than a frame, and so must give way to frames."""
    HEAVY.add(callback)
    return callback


def large(callback: Callback) -> Callback:
    """Mark a callback whose request may hold a whole file."""
    LARGE.add(callback)
    return callback


def optional(callback: Callback) -> Callback:
    """Mark a heavy callback that nobody asked for, and so is the first to be turned away."""
    OPTIONAL.add(callback)
    return heavy(callback)


def encode(answer: Answer) -> bytes:
    """The length of a JSON header, the header, then each array's bytes on an 8-byte boundary."""
    chunks: list[bytes] = []
    placed: dict[int, dict[str, Any]] = {}
    offset = 0

    def describe(value: Any) -> Any:
        nonlocal offset
        if type(value) is not np.ndarray:
            return value.to_plotly_json() if isinstance(value, Component) else value.item()
        if id(value) not in placed:
            name, little_endian = _ARRAY_TYPES[value.dtype.char]
            raw = value.astype(little_endian, copy=False).tobytes()
            placed[id(value)] = {"$array": name, "at": offset, "length": value.size}
            chunks.append(raw + bytes(-len(raw) % 8))
            offset += len(chunks[-1])
        return placed[id(value)]

    header = json.dumps(
        answer, default=describe, separators=(",", ":"), allow_nan=False, check_circular=False
    ).encode()
    header += b" " * (-(len(header) + 4) % 8)
    return b"".join([struct.pack("<I", len(header)), header, *chunks])
