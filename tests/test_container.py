"""What can be checked of the image and of compose.yaml without a Docker daemon."""

import json
import os
import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from support import ROOT, program

DOCKERFILE = (ROOT / "Dockerfile").read_text("utf-8").replace("\\\n", "")


@contextmanager
def answering(status):
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(status)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server.server_port, asked
        finally:
            server.shutdown()


@pytest.mark.parametrize(("own", "proxied"), [(200, 502), (503, 200)])
def test_the_health_check_asks_the_server_and_no_proxy(own, proxied):
    command = json.loads(re.search(r"^HEALTHCHECK .*? CMD (.*)", DOCKERFILE, re.MULTILINE)[1])
    environment = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
    with answering(own) as (port, asked), answering(proxied) as (proxy, asked_of_proxy):
        environment |= dict.fromkeys(("HTTP_PROXY", "http_proxy"), f"http://127.0.0.1:{proxy}")
        environment["PORT"] = str(port)
        done = subprocess.run([sys.executable, *command[1:]], env=environment, capture_output=True)
    assert (asked, asked_of_proxy) == (["/healthz"], [])
    assert (done.returncode == 0) == (own == 200)


def test_compose_accepts_its_file():
    command = [program("docker-compose"), "--file", "compose.yaml", "config"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "condition: service_healthy" in done.stdout and str(ROOT / "nginx.conf") in done.stdout
