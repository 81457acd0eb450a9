"""The shipped nginx configuration, before two gunicorn instances."""

import os
import signal
import socket
import subprocess

from playwright.sync_api import expect

from live import hosting
from support import ROOT, program


def test_a_drag_outlives_a_replica(visit, tmp_path):
    nginx, settings = program("nginx"), {"REFUGIA_PREFIX": "/refugia", "WEB_CONCURRENCY": "1"}
    with (
        hosting(**settings) as first,
        hosting(**settings) as second,
        socket.create_server(("127.0.0.1", 0)) as door,
    ):
        door.setblocking(False)
        port = door.getsockname()[1]
        servers = "".join(f"server 127.0.0.1:{each};" for _, each in (first, second))
        site = (ROOT / "nginx.conf").read_text().replace("server refugia:8050;", servers)
        site = site.replace("listen 8080", f"listen 127.0.0.1:{port}")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {tmp_path};" for kind in kinds)
        head = f"daemon off; pid {tmp_path}/pid; events {{}}"
        (tmp_path / "nginx.conf").write_text(f"{head} http {{ access_log off; {folders}\n{site} }}")
        # Handing nginx a socket that already listens leaves nothing to wait for.
        proxy = subprocess.Popen(
            [nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"],
            env={"NGINX": f"{door.fileno()};"},
            pass_fds=[door.fileno()],
        )
        try:
            app = visit("model/holling-ii", at=f"http://127.0.0.1:{port}/refugia/")
            app.hold("a", 0.8)
            os.killpg(first[0].pid, signal.SIGKILL)
            app.page.mouse.move(
                60, app['[data-parameter="a"] .track'].bounding_box()["y"] + 12, steps=20
            )
            expect(app["#sentence"]).to_contain_text("cycle")
            app.page.mouse.up()
            assert float(app.settled().drawn()["a"]) < 5
            expect(app[".notice"]).to_have_count(0)
            assert all("/refugia/" in url for url in app.requests)
            app.page.close()
        finally:
            proxy.terminate()
            proxy.wait()
