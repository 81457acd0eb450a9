"""What every response gets: security headers, compression, and a line in the log."""

import logging
import time
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from dash.fingerprint import check_fingerprint
from flask import Flask, Request, Response, g, request
from flask_compress import Compress

from .settings import Settings

_log = logging.getLogger("refugia")
_FOR_GOOD = "public, max-age=31536000, immutable"


def _static_name(asked: Request) -> str:
    """The file that is asked for, without its version. Anything else has no name."""
    parts = asked.view_args or {}
    if "fingerprinted_path" in parts:
        return f"{parts['package_name']}/{check_fingerprint(parts['fingerprinted_path'])[0]}"
    return parts["name"] if "version" in parts else ""


class _StaticCache:
    """Compress each static file once. flask-compress puts the algorithm and ; before a key."""

    def __init__(self) -> None:
        self._kept: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        return self._kept.get(key)

    def set(self, key: str, value: bytes) -> None:
        if not key.endswith(";"):
            self._kept[key] = value


def _headers(settings: Settings, script_hashes: Sequence[str]) -> dict[str, str]:
    policy = (
        "default-src 'self'",
        f"script-src 'self' {' '.join(script_hashes)}",
        "style-src 'self' 'unsafe-inline'",  # Plotly writes its styles inline
        "img-src 'self' data: blob:",
        "object-src 'none'; base-uri 'none'; form-action 'none'",
        f"frame-ancestors {settings.frame_ancestors}",
    )
    return {
        "Content-Security-Policy": "; ".join(policy),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
        "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
        "Cross-Origin-Opener-Policy": "same-origin",
    }


def _strip_prefix(server: Flask, prefix: str) -> None:
    """A proxy may pass the prefix on, or take it off: both work."""
    inner = server.wsgi_app

    def application(environ: dict[str, Any], start_response: Any) -> Any:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(prefix):
            environ["PATH_INFO"] = path[len(prefix) - 1 :] or "/"
        environ["refugia.arrived"] = time.perf_counter()
        return inner(environ, start_response)

    server.wsgi_app = application  # type: ignore[method-assign]


def _log_request(response: Response) -> Response:
    taken = 1000 * (time.perf_counter() - request.environ["refugia.arrived"])
    # A page's address is its scene, so only the first part of it is logged.
    path = request.path if request.path.startswith("/api/") else "/" + request.path.split("/")[1]
    status = g.get("outcome", response.status_code)
    _log.info("%.10s %.40s %s %.0f ms", request.method, quote(path), status, taken)
    return response


def finish_responses(server: Flask, settings: Settings, script_hashes: Sequence[str]) -> None:
    headers = _headers(settings, script_hashes)

    def add_headers(response: Response) -> Response:
        response.headers.extend(headers)
        if "Cache-Control" not in response.headers:
            response.headers["Cache-Control"] = "no-cache"
        elif response.cache_control.max_age:
            response.headers["Cache-Control"] = _FOR_GOOD
        return response

    if not _log.handlers:
        _log.addHandler(handler := logging.StreamHandler())
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        _log.setLevel(logging.INFO)
    if settings.log:
        server.after_request(_log_request)
    server.after_request(add_headers)
    texts = [f"text/{kind}" for kind in ("html", "css", "javascript")]
    texts += [f"application/{kind}" for kind in ("json", "javascript", "octet-stream")]
    server.config.update(
        COMPRESS_MIMETYPES=[*texts, "image/svg+xml"],
        COMPRESS_ALGORITHM=["zstd", "br", "gzip"],
        COMPRESS_LEVEL=3,
        COMPRESS_BR_LEVEL=2,
        COMPRESS_CACHE_BACKEND=_StaticCache,
        COMPRESS_CACHE_KEY=_static_name,
    )
    Compress(server)
    _strip_prefix(server, settings.prefix)
