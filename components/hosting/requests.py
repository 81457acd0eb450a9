"""What the two lanes receive and send. Each answer is a pure function of its request."""

import json
import struct
from collections.abc import Callable
from dataclasses import dataclass, field, is_dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from pydantic import Base64Bytes, TypeAdapter, ValidationError

from refugia.errors import RefugiaError
from refugia.formats.documents import check_size
from refugia.scenes.scene import Interval, Name, Scene, checked_scene

ARRAY_TYPES = {"d": "f8", "f": "f4", "B": "u1"}
_LARGEST_LIGHT_MODEL = 600  # variables times operations, which is about the Jacobian's size
# Bounded, as a type that is built anew for each request never equals the last one.
_adapter: Callable[[Any], TypeAdapter[Any]] = lru_cache(maxsize=128)(TypeAdapter)


@dataclass(frozen=True)
class Request:
    """Values from a browser, which are checked as they are read."""

    body: Any

    def __post_init__(self) -> None:
        if not isinstance(self.body, dict):
            raise RefugiaError("The request must be a JSON object.")

    @cached_property
    def scene(self) -> Scene:
        return checked_scene(self.body.get("scene"))

    @property
    def is_costly(self) -> bool:
        """Whether it is about a user's model so large that even one frame is heavy work."""
        system = self.scene.base.system
        cost = len(system.variables) * system.cost
        return bool(self.scene.source) and cost > _LARGEST_LIGHT_MODEL

    @property
    def ranges(self) -> dict[str, Interval]:
        """The axes on screen."""
        return dict(self.get("ranges", dict[Name, Interval], {}))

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


@dataclass(frozen=True)
class Step:
    """One answer of a long job. The browser adds `next` to the request, and asks again."""

    updates: dict[str, dict[str, Any]] = field(default_factory=dict)  # props, by part
    next: dict[str, Any] | None = None
    words: str = ""
    share: float = 0  # of the work done, if that is known


def described(record: Any) -> dict[str, Any]:
    return {"kind": type(record).__name__, **vars(record)}


def encode(answer: object) -> bytes:
    """The length of a JSON header, the header, then each array's bytes on an 8-byte boundary."""
    chunks: list[bytes] = []
    placed: dict[int, dict[str, Any]] = {}
    offset = 0

    def describe(value: Any) -> Any:
        nonlocal offset
        if type(value) is not np.ndarray:
            if is_dataclass(value):
                return described(value)
            return value.item() if isinstance(value, np.generic) else value.to_plotly_json()
        if (place := placed.get(id(value))) is None:
            kind = ARRAY_TYPES[value.dtype.char]
            raw = value.astype(f"<{kind}", copy=False).tobytes()
            place = placed[id(value)] = {"$array": kind, "at": offset, "length": value.size}
            chunks.append(raw + bytes(-len(raw) % 8))
            offset += len(chunks[-1])
        return place

    header = json.dumps(
        answer, default=describe, separators=(",", ":"), allow_nan=False, check_circular=False
    ).encode()
    header += b" " * (-(len(header) + 4) % 8)
    return b"".join([struct.pack("<I", len(header)), header, *chunks])
