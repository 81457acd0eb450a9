"""Styles, scripts and Plotly, under an address that changes whenever they do."""

import hashlib
from functools import cache
from importlib import metadata, resources
from pathlib import Path

from flask import Response, abort

_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}


@cache
def _files() -> dict[str, Path]:
    folder = Path(str(resources.files("refugia.assets")))
    own = (path for path in sorted(folder.rglob("*")) if path.suffix in _TYPES)
    plotly = Path(str(resources.files("plotly") / "package_data" / "plotly.min.js"))
    return {path.relative_to(folder).as_posix(): path for path in own} | {plotly.name: plotly}


@cache
def _version() -> str:
    digest = hashlib.sha256(metadata.version("plotly").encode())
    for name, path in _files().items():
        digest.update(path.read_bytes() if name != "plotly.min.js" else b"")
    return digest.hexdigest()[:12]


@cache
def _content(name: str) -> bytes:
    return _files()[name].read_bytes()


def head_tags(prefix: str) -> str:
    """Everything is asked for at once, rather than one import after another."""
    base = f"{prefix}files/{_version()}/"
    tags = [f'<link rel="icon" href="{base}logo.svg">']
    tags += [f'<link rel="stylesheet" href="{base}{n}">' for n in _files() if n.endswith(".css")]
    tags += [f'<script id="plotly" async src="{base}plotly.min.js"></script>']
    modules = (name for name in _files() if name.startswith("scripts/"))
    tags += [f'<link rel="modulepreload" href="{base}{name}">' for name in modules]
    return "\n".join([*tags, f'<script type="module" src="{base}scripts/main.js"></script>'])


def serve(version: str, name: str) -> Response:
    if name not in _files():
        abort(404)
    response = Response(_content(name), mimetype=_TYPES[_files()[name].suffix])
    current = version == _version()
    response.headers["Cache-Control"] = (
        "public, max-age=31536000, immutable" if current else "no-store"
    )
    return response
