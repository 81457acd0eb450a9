"""Styles and scripts, under an address that changes whenever they do."""

import hashlib
import mimetypes
from functools import cache
from importlib import resources
from pathlib import Path

from flask import Flask, Response, abort, send_from_directory

_FOLDER = Path(str(resources.files("refugia.assets")))
_YEAR = 31_536_000
mimetypes.add_type("text/javascript", ".js")  # Windows' registry can say otherwise
mimetypes.add_type("text/css", ".css")


@cache
def names(start: str = "") -> list[str]:
    endings = (".css", ".js", ".svg", ".woff2")
    found = (p.relative_to(_FOLDER).as_posix() for p in _FOLDER.rglob("*") if p.suffix in endings)
    return sorted(name for name in found if name.startswith(start))


@cache
def _version() -> str:
    contents = b"".join((_FOLDER / name).read_bytes() for name in names())
    return hashlib.sha256(contents).hexdigest()[:12]


def address(base: str, name: str) -> str:
    return f"{base}files/{_version()}/{name}"


def _serve(version: str, name: str) -> Response:
    if name not in names():
        abort(404)
    max_age = _YEAR * (version == _version())
    response = send_from_directory(_FOLDER, name, max_age=max_age, conditional=False, etag=False)
    response.direct_passthrough = False
    response.make_sequence()  # so that it can be compressed once, and its file closed
    return response


def add_files(server: Flask, base: str) -> None:
    server.add_url_rule(f"{base}files/<version>/<path:name>", "refugia.files", _serve)
