"""Serve the dashboard: with waitress in one process, or with gunicorn in several."""

import errno
import socket
import sys
from argparse import Namespace
from typing import Any

from ..errors import RefugiaError
from .workers import gunicorn_settings

DEFAULT_PORT = 8050


def _listen(host: str, port: int | None) -> socket.socket:
    """Bind before compiling, so that a busy port is reported at once."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in [*range(DEFAULT_PORT, DEFAULT_PORT + 20), 0] if port is None else [port]:
        listener = socket.socket(family)
        if sys.platform != "win32":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((host, candidate))
            listener.listen(1024)
        except (OSError, OverflowError, TypeError) as error:
            listener.close()
            cause = error
            if getattr(error, "errno", None) not in (errno.EADDRINUSE, errno.EACCES):
                break
        else:
            return listener
    raise RefugiaError(
        f"Can't listen on {host}, port {candidate}: {cause}. Try another --host or --port."
    )


def _network_address() -> str:
    """This computer's address on its network. Connecting a datagram socket sends nothing."""
    try:
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.connect(("192.0.2.1", 9))  # an address reserved for examples
            return str(probe.getsockname()[0])
    except OSError:
        return ""


def _run_gunicorn(application: Any, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    settings = gunicorn_settings() | {"bind": f"fd://{listener.detach()}", "workers": workers}

    class Host(BaseApplication):
        def load_config(self) -> None:
            for name, value in settings.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return application

    Host().run()


def serve(arguments: Namespace) -> None:
    """serve the dashboard (the default)"""
    if arguments.workers < 1:
        raise RefugiaError("--workers must be 1 or more.")
    listener = _listen(arguments.host, arguments.port)
    print("Starting Refugia…", file=sys.stderr, flush=True)
    from refugia.components.application import create_server

    application = create_server(log=arguments.host != "127.0.0.1")
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(arguments.host, arguments.host)
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    print(f"Refugia is at {address} (Ctrl+C stops it)", flush=True)
    if arguments.host == "0.0.0.0" and (outward := _network_address()):
        print(
            f"Others on this network reach it at http://{outward}:{listener.getsockname()[1]}/",
            flush=True,
        )
    if arguments.workers > 1 and sys.platform != "win32":
        return _run_gunicorn(application, listener, arguments.workers)
    from .waitress_loop import run_waitress

    run_waitress(application, listener)
