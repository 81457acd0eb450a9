"""Read a TOML document into a checked structure, naming the line of any fault."""

import codecs
import re
import sys
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeVar

from charset_normalizer import from_bytes
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from ..equations.parser import parse
from ..errors import RefugiaError, TextError, unknown_name

LARGEST_FILE = 200_000
Place = Sequence[str | int]


def _ordered(pair: tuple[float, float]) -> tuple[float, float]:
    if not pair[0] < pair[1]:
        raise ValueError("a range goes from its lower end to its higher one")
    return pair


def _readable(text: str) -> str:
    parse(text)
    return text


Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e300, le=1e300)]
Range = Annotated[tuple[Number, Number], AfterValidator(_ordered)]
Formula = Annotated[str, AfterValidator(_readable)]


class Table(BaseModel):
    """A table whose keys are all known, so that a misspelt one is not silently ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True)


T = TypeVar("T", bound=BaseModel)


def decode(raw: bytes) -> str:
    """Text as editors save it: Unicode by its mark or its zero bytes, else a code page."""
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
    marks |= dict.fromkeys((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16")
    encoding = next((name for mark, name in marks.items() if raw.startswith(mark)), "utf-8-sig")
    for half, name in ((raw[1:200:2], "utf-16-le"), (raw[:200:2], "utf-16-be")):
        encoding = name if encoding == "utf-8-sig" and 2 * half.count(0) > len(half) else encoding
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        # Western text has few accents in a row, and too few for a guess to be sound.
        guess = from_bytes(raw[:100_000]).best() if re.search(rb"[\x80-\xff]{3}", raw) else None
        text = raw.decode(guess.encoding if guess else "cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def check_size(name: str, raw: bytes, limit: int) -> None:
    if len(raw) > limit:
        size = f"{limit // 10**6} MB" if limit > 10**6 else f"{limit // 1000} kB"
        raise RefugiaError(f"{name} is over the limit of {size}. Use a smaller file.")


def unreadable(path: Path, error: Exception) -> RefugiaError:
    """Why a file or a folder can't be read, and what to do."""
    cause = getattr(error, "strerror", None) or error
    if not isinstance(error, PermissionError):
        return RefugiaError(f"Can't read {path}: {cause}. Check the path.")
    how = (
        "in its Properties, under Security, and close any program that has it open"
        if sys.platform == "win32"
        else "for example with `chmod -R a+rX` on the folder"
    )
    return RefugiaError(f"Can't read {path}: {cause}. Let Refugia's user read it, {how}.")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    check_size(str(path), raw, limit)
    return raw


def read_text(path: Path) -> str:
    return decode(read_bytes(path, LARGEST_FILE))


def line_of(text: str, place: Place) -> int:
    """The line of the key at `place`, or of the nearest table around it."""
    lines = text.split("\n")
    found = 0
    for part, following in zip(place, [*place[1:], None], strict=False):
        if isinstance(part, int):
            continue
        key = rf"""["']?{re.escape(part)}["']?"""
        header = re.compile(rf"\s*\[\[?\s*([\w.]+\.)?{key}\s*[\].]")
        assignment = re.compile(rf"(.*[{{,])?\s*{key}\s*=")
        rest = range(found, len(lines))
        headers = [at for at in rest if header.match(lines[at])]
        assignments = [at for at in rest if assignment.match(lines[at])]
        if isinstance(following, int) and following < len(headers):
            found = headers[following]
        else:
            first = headers or assignments if part is place[0] else sorted(headers + assignments)
            found = first[0] if first else found
    return found + 1


def fault_at(name: str, line: int, message: object, column: int = 0) -> TextError:
    return TextError(f"{name}, line {line}: {message}", column, line=line)


class PlacedError(RefugiaError):
    """A fault at a key of a document, for `faults_placed` to give its line."""

    def __init__(self, place: Place, cause: object) -> None:
        super().__init__(str(cause))
        self.place = place


@contextmanager
def placed(*place: str | int) -> Iterator[None]:
    try:
        yield
    except RefugiaError as error:
        raise error if isinstance(error, PlacedError) else PlacedError(place, error) from None


@contextmanager
def faults_placed(text: str, name: str) -> Iterator[None]:
    try:
        yield
    except PlacedError as error:
        raise fault_at(name, line_of(text, error.place), error) from None


def _keys_of(schema: type[BaseModel]) -> list[str]:
    described = schema.model_json_schema()
    tables = [described, *described.get("$defs", {}).values()]
    return list(dict.fromkeys(key for table in tables for key in table.get("properties", {})))


def explain(error: ValidationError, schema: type[BaseModel]) -> tuple[Place, str]:
    """Where the first fault is, and what it is in words."""
    faults: list[Any] = error.errors()
    fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
    place = fault["loc"]
    path = ".".join(part[:40] for part in place if isinstance(part, str))
    if fault["type"] == "extra_forbidden":
        return place, str(unknown_name("key", place[-1], _keys_of(schema)))
    if fault["type"] == "missing":
        return place, f"'{path}' is missing. Add it."
    cause = fault["msg"].removeprefix("Value error, ").replace("Input", "it").rstrip(".")
    return place, f"In '{path}', {cause[0].lower()}{cause[1:]}." if path else f"{cause}."


def read_document(text: str, name: str, schema: type[T]) -> T:
    try:
        return schema.model_validate(tomllib.loads(text))
    except ValidationError as error:
        place, message = explain(error, schema)
        raise fault_at(name, line_of(text, place), message) from None
    except (ValueError, RecursionError) as error:
        where = re.search(r" \(at (?:line (\d+).*|end of document)\)", str(error))
        line = int(where[1]) if where and where[1] else text.count("\n") + 1
        cause = str(error)[: where.start()] if where else "It is too large or too deeply nested"
        remedy = 'Each line is `name = value`, with text in "quotes" and decimals with a point.'
        raise fault_at(name, line, f"This is not valid TOML. {cause}. {remedy}") from None
