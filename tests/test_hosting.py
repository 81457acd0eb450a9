import gzip
import json
import logging
import re
import threading
from contextlib import ExitStack

import pytest
from refugia.components import application
from refugia.components.hosting import turns

from refugia.cli.workers import cpu_limit
from refugia.links import whole_scene
from refugia.numerics.pacing import checkpoint

SCENE = whole_scene("model/holling-ii").model_dump()
TILE = {"scene": SCENE, "axes": [["a", [1, 20]], ["K", [1, 30]]]}


def test_headers(client):
    page = client.get("/model/holling-ii?a=7", headers={"Accept-Encoding": "gzip"})
    policy = page.headers["Content-Security-Policy"]
    assert "unsafe-eval" not in policy and "frame-ancestors *" in policy
    assert page.headers["X-Content-Type-Options"] == "nosniff" and "Set-Cookie" not in page.headers
    for path in re.findall(r'src="([^"]+)"', gzip.decompress(page.data).decode()):
        file = client.get(path, headers={"Accept-Encoding": "gzip"})
        assert "immutable" in file.headers["Cache-Control"]
        assert gzip.decompress(file.data) == client.get(path).data


def test_settings(monkeypatch):
    monkeypatch.setenv("REFUGIA_FRAME_ANCESTORS", "self https://example.edu")
    monkeypatch.setenv("REFUGIA_PREFIX", "eco/")
    client = application.create_server().test_client()
    page = client.get("/eco/")
    assert page.headers["Content-Security-Policy"].endswith("ancestors 'self' https://example.edu")
    assert 'src="/eco/files/' in page.text
    assert client.get("/eco/healthz").text == client.get("/healthz").text == "ok\n"


@pytest.mark.parametrize(
    "change",
    [
        {"until": 1e12},
        {"until": float("nan")},
        {"parameters": {"a": float("inf")}},
        {"parameters": {"a": 1e308}},
        {"starts": [[1, 1]] * 99},
        {"model": "../pyproject.toml"},
        {"overlay": {"parameter": "nope", "values": [1]}},
    ],
    ids=str,
)
def test_every_callback_refuses_a_bad_scene(client, change):
    for name in application.CALLBACKS.keys() - {
        "open",
        "gallery",
        "lessons",
        "example",
        "words",
        "open-file",
    }:
        response = client.post(
            f"/api/{name}", json=TILE | {"scene": SCENE | change, "text": "x' = 1"}
        )
        assert response.status_code == 400 and response.json["error"], name


@pytest.mark.parametrize("value", [0, -1, 1e-300, 1e30, -1e30])
def test_extreme_values_are_computed_or_refused(client, value):
    asked = TILE | {"parameter": "K", "range": [1, 30], "window": [[0, 9], [0, 9]]}
    for parameter in ("a", "K", "alpha"):
        scene = SCENE | {"parameters": {parameter: value}}
        for name in ("frame", "curves", "ticks", "theorems"):
            assert client.post(f"/api/{name}", json=asked | {"scene": scene}).status_code in (
                200,
                400,
            )


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("/api/frame", "[" * 100_000, 400),
        ("/api/frame", "x" * 400_000, 413),
        ("/api/frame", "[]", 400),
        ("/api/nothing", "{}", 404),
        ("/_dash-update-component", "{}", 404),
    ],
    ids=lambda value: str(value)[:12],
)
def test_bad_requests_get_a_plain_refusal(client, path, body, status):
    response = client.post(path, data=body, content_type="application/json")
    assert response.status_code == status and "Traceback" not in response.json["error"]


def test_the_log_has_one_line_and_no_scene(client, caplog):
    with caplog.at_level(logging.INFO, "refugia"):
        client.get("/model/holling-ii?a=7.125")
        client.post("/api/frame", json={"scene": SCENE})
    lines = [re.sub(r"\d+ ms", "", record.getMessage()) for record in caplog.records]
    assert lines == ["GET /model 200 ", "POST /api/frame 200 "]


def test_heavy_work_is_shed_and_frames_are_not(client, monkeypatch):
    monkeypatch.setattr(turns, "MOST_HEAVY", 0)
    assert client.post("/api/tile", json=TILE).status_code == 503
    assert json.loads(client.post("/api/tile", json=TILE, headers={"Refugia-Page": "1"}).data)[
        "busy"
    ]
    assert client.post("/api/frame", json={"scene": SCENE}).status_code == 200


def test_too_much_work_is_refused(client, monkeypatch):
    monkeypatch.setattr(turns, "MOST_WORK", 0)
    assert "Zoom in" in client.post("/api/tile", json=TILE).json["error"]


def test_heavy_work_waits_for_frames_and_ends_when_abandoned(monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_PAUSE", 60)
    shared, order, waiting = turns.Turns(), [], threading.Event()

    def heavy():
        with shared.heavy(False, waiting.set):
            checkpoint()
            order.append("heavy")

    with shared.light():
        (thread := threading.Thread(target=heavy)).start()
        waiting.wait()
        with pytest.raises(turns.BusyError), ExitStack() as stack:
            stack.enter_context(shared.heavy(True, bool))
        order.append("frame")
    thread.join()
    assert order == ["frame", "heavy"]
    with pytest.raises(turns.BusyError), shared.heavy(False, lambda: True):
        checkpoint()


def test_workers_follow_the_cpu_limit(tmp_path):
    unlimited = cpu_limit(tmp_path)
    for text, expected in (("max 100000", unlimited), ("50000 100000", 1)):
        (tmp_path / "cpu.max").write_text(text)
        assert cpu_limit(tmp_path) == expected
