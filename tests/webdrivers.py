"""The system's Firefox and WebKit, which Playwright can't drive, under WebDriver's commands."""

import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection

import pytest

_ROUTES = {
    "Navigate": ("POST", "/url"),
    "ExecuteScript": ("POST", "/execute/sync"),
    "PerformActions": ("POST", "/actions"),
    "SetWindowRect": ("POST", "/window/rect"),
    "TakeScreenshot": ("GET", "/screenshot"),
}
# Port 0 is any free one. Without names, Firefox can reach nothing but the test's server.
_PREFERENCES = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0}


def until(condition, what, seconds=90):
    """Poll for a true value. A port or a file that is not there yet counts as false."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(ConnectionRefusedError, FileNotFoundError):
            if value := condition():
                return value
        time.sleep(0.05)
    raise AssertionError(f"Gave up waiting for {what}.")


def _program(package, *names):
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"Install {package} for this test.")
    return path


@contextmanager
def _running(command, home, stdout=subprocess.DEVNULL, **environment):
    inherited = {k: v for k, v in os.environ.items() if not k.lower().endswith("_proxy")}
    environment = {**inherited, "HOME": str(home), **environment}
    with subprocess.Popen(command, stdout=stdout, env=environment, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def firefox(folder):
    """Firefox takes the commands itself, by Marionette: each message is `length:JSON`."""
    program = _program("firefox-esr", "firefox-esr", "firefox")
    lines = (f'user_pref("{name}", {json.dumps(value)});\n' for name, value in _PREFERENCES.items())
    (folder / "user.js").write_text("".join(lines))
    flags = ["--headless", "--marionette", "--no-remote", "--profile", str(folder)]
    with ExitStack() as stack:
        stack.enter_context(_running([program, *flags], folder))
        port = int(until((folder / "MarionetteActivePort").read_text, "Firefox"))
        connection = stack.enter_context(socket.create_connection(("127.0.0.1", port), 120))
        stream = stack.enter_context(connection.makefile("rb"))

        def receive():
            length = b""
            while (digit := stream.read(1)).isdigit():
                length += digit
            return json.loads(stream.read(int(length)))

        def command(name, **parameters):
            message = json.dumps([0, 0, f"WebDriver:{name}", parameters])
            connection.sendall(f"{len(message)}:{message}".encode())
            *_, error, result = receive()
            assert not error, error
            return (result or {}).get("value")

        receive()
        command("NewSession")
        yield command


@contextmanager
def webkit(folder):
    """WebKitGTK has no headless mode, so it gets a virtual screen."""
    driver, xvfb = _program("webkit2gtk-driver", "WebKitWebDriver"), _program("xvfb", "Xvfb")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]

    def send(method, path, body=None):
        connection = HTTPConnection("127.0.0.1", port, timeout=120)
        try:
            connection.request(method, path, json.dumps(body) if method == "POST" else None)
            response = connection.getresponse()
            value = json.load(response)["value"]
        finally:
            connection.close()
        assert response.status == 200, value
        return value

    with ExitStack() as stack:
        screen = [xvfb, "-displayfd", "1", "-screen", "0", "1400x900x24", "-nolisten", "tcp"]
        number = stack.enter_context(_running(screen, folder, subprocess.PIPE)).stdout.readline()
        settings = {"DISPLAY": f":{int(number)}", "WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
        stack.enter_context(_running([driver, f"--port={port}"], folder, **settings))
        until(lambda: send("GET", "/status"), "WebKit's driver")
        session = "/session/" + send("POST", "/session", {"capabilities": {}})["sessionId"]
        stack.callback(send, "DELETE", session)

        def command(name, **parameters):
            method, path = _ROUTES[name]
            return send(method, session + path, parameters)

        yield command
