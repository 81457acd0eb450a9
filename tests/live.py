"""A real server and a real browser, for the browser tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.request import urlopen

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


@contextmanager
def serving(*flags, command=(sys.executable, "-m", "refugia"), port=0, cwd=None, **environment):
    """Run `refugia serve`, and give the address that it prints."""
    process = subprocess.Popen(
        [*command, "serve", *([] if port is None else ["--port", str(port)]), *flags],
        stdout=subprocess.PIPE,
        text=True,
        cwd=cwd,
        env={**os.environ, **environment},
    )
    try:
        printed = re.search(r"http://\S+", process.stdout.readline())
        assert printed, "the server did not start"
        yield printed.group()
    finally:
        process.terminate()
        process.wait()
        process.stdout.close()


def launch(playwright):
    names = (
        os.environ.get("CHROMIUM", "chromium-headless-shell"),
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
    path = next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


def thumb(page, name):
    """A slider's track as (left, right, y), and where its thumb is."""
    slider = page.locator(f'[data-parameter="{name}"] [role=slider]')
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    share = slider.evaluate("s => (s.value - s.min) / (s.max - s.min)")
    left, right = box["x"] + 8, box["x"] + box["width"] - 8
    return left, right, box["y"] + box["height"] / 2, left + share * (right - left)


@contextmanager
def hosting(command=(sys.executable, "-m", "gunicorn"), **environment):
    """Run `gunicorn app:server`, as the container does. Gives its process and its port."""
    with socket.create_server(("127.0.0.1", 0), backlog=2048) as listener:
        port, handle = listener.getsockname()[1], listener.fileno()
        process = subprocess.Popen(
            [*command, "--bind", f"fd://{handle}", "app:server"],
            pass_fds=[handle],
            cwd=Path(__file__).parent.parent,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2", **environment},
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    try:
        urlopen(f"http://127.0.0.1:{port}/healthz", timeout=180).close()
        yield process, port
    finally:
        process.terminate()
        process.wait()


@contextmanager
def proxying(nginx, ports, folder):
    """Run the shipped nginx configuration before replicas on these ports. Gives its own port."""
    with socket.create_server(("127.0.0.1", 0), backlog=2048) as door:
        door.setblocking(False)
        port = door.getsockname()[1]
        servers = "".join(f"server 127.0.0.1:{each};" for each in ports)
        site = (Path(__file__).parent.parent / "nginx.conf").read_text()
        site = site.replace("server refugia:8050;", servers)
        site = site.replace("listen 8080", f"listen 127.0.0.1:{port}")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {folder};" for kind in kinds)
        head = f"daemon off; pid {folder}/pid; events {{}}"
        (folder / "nginx.conf").write_text(f"{head} http {{ access_log off; {folders}\n{site} }}")
        # Handing nginx a socket that already listens leaves nothing to wait for.
        proxy = subprocess.Popen(
            [nginx, "-e", "stderr", "-c", folder / "nginx.conf"],
            env={"NGINX": f"{door.fileno()};"},
            pass_fds=[door.fileno()],
        )
        try:
            yield port
        finally:
            proxy.terminate()
            proxy.wait()
