import errno
import gzip
import json
import logging
import re
import threading
from contextlib import ExitStack

import numpy as np
import pytest
from refugia.components import application
from refugia.components.hosting import static_files, turns
from refugia.components.shell.page import PANELS

import refugia
from calling import CALLBACKS, Caller, callback_body, triggered_by
from refugia.catalogue import read_file
from refugia.cli.workers import cpu_limit
from refugia.counts.examples import example_shelf
from refugia.counts.table import Choices, read_counts
from refugia.numerics.pacing import checkpoint, paced_by
from refugia.scenes.links import whole_scene
from refugia.scenes.scene import checked_scene, scene_of
from refugia.scenes.snapshot import take_snapshot
from support import make

SCENE = whole_scene("model/holling-ii").model_dump()
MAP = "/api/jobs/map"
TILE = {"scene": SCENE, "done": 1}
JOBS = [f"jobs/{name}" for panel in PANELS for name in panel.jobs]
# What callbacks need besides a scene, before they will look at it.
OTHER_PROPS = {
    "table.data": {"name": "counts.csv", "bytes": "dCx4CjAsMQo="},
    "table-wanted.data": {"example": next(iter(example_shelf().items))},
    "draft.data": {"text": "x' = 1"},
    "share.open": True,
}


def props(callback, kind):
    return [f"{each['id']}.{each['property']}" for each in callback[kind]]


def is_scene(prop):
    return prop == "scene.data" or prop.endswith(".scene")


def test_headers(client):
    page = client.get("/model/holling-ii?a=7", headers={"Accept-Encoding": "gzip"})
    policy = page.headers["Content-Security-Policy"]
    assert "unsafe-eval" not in policy and "frame-ancestors *" in policy
    assert page.headers["X-Content-Type-Options"] == "nosniff" and "Set-Cookie" not in page.headers
    scripts = re.findall(r'src="([^"]+)"', gzip.decompress(page.data).decode())
    assert scripts
    for path in scripts:
        file = client.get(path, headers={"Accept-Encoding": "gzip"})
        assert "immutable" in file.headers["Cache-Control"]
        assert gzip.decompress(file.data) == client.get(path).data


@pytest.mark.parametrize("link", ["food-chain", "host-refuge", "allee?_chance=1"])
def test_a_frame_without_words_has_the_same_plots(client, link):
    body = {"scene": whole_scene(f"model/{link}").model_dump()}
    whole, bare = (Caller(client).lane("frame", **body | more) for more in ({}, {"words": False}))
    assert whole["live"]["sentence"] and "sentence" not in bare["live"]
    assert bare["live"].keys() >= {"time-series", "phase-portrait"}
    np.testing.assert_equal(bare["live"], {name: whole["live"][name] for name in bare["live"]})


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
def test_every_callback_and_job_refuses_a_bad_scene(client, caller, change):
    bad = SCENE | change
    with pytest.raises(refugia.RefugiaError) as refusal:
        checked_scene(bad)
    words, tried = str(refusal.value), 0
    for name in ("frame", *JOBS):
        response = client.post(f"/api/{name}", json={"scene": bad})
        assert (response.status_code, response.json["error"]) == (400, words), name
    for callback in caller.dependencies:
        taken = props(callback, "inputs") + props(callback, "state")
        if not any(map(is_scene, taken)):
            continue
        values = {prop: bad if is_scene(prop) else OTHER_PROPS.get(prop, {}) for prop in taken}
        answer = client.post(CALLBACKS, json=callback_body(callback, taken[0], values)).json
        if "sideUpdate" in answer:
            notice = {"key": "refusal", "lines": [words], "undo": taken[0] == "scene.data"}
            assert answer["sideUpdate"] == {"stage": {"notice": notice}}, taken
        assert json.dumps(words) in json.dumps(answer), taken
        tried += 1
    assert tried > 20 and len(JOBS) > 5


@pytest.mark.parametrize("value", [0, -1, 1e-300, 1e30, -1e30])
def test_extreme_values_are_computed_or_refused(client, caller, value):
    asked = {"slider": 1, "ranges": {"x": [0, 9], "y": [0, 9]}}
    for parameter in ("a", "K", "alpha"):
        scene = SCENE | {"parameters": {parameter: value}}
        for name in ("frame", "jobs/curves", "jobs/ticks"):
            response = client.post(f"/api/{name}", json=asked | {"scene": scene})
            assert response.status_code in (200, 400), (name, parameter)
        for trigger in ("scene.data", "theorems.scene"):
            answer = caller.fire(trigger, scene)
            assert answer and "could not compute" not in str(answer), (trigger, parameter)


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("/api/frame", "[" * 100_000, 400),
        ("/api/frame", "x" * 400_000, 413),
        ("/api/frame", "[]", 400),
        ("/api/nothing", "{}", 405),
        ("/api/jobs/nothing", "{}", 404),
        (MAP, "[]", 400),
        (MAP, "x" * 16_000_001, 413),
        (CALLBACKS, "{}", 400),
        (CALLBACKS, "[" * 100_000, 400),
        (CALLBACKS, "x" * 16_000_001, 413),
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
    monkeypatch.setattr(turns, "MOST_BRIEF", 0)
    monkeypatch.setattr(turns, "LIGHT_WORK", 60)
    assert client.post(MAP, json=TILE).status_code == 503
    assert json.loads(client.post(MAP, json=TILE, headers={"Refugia-Page": "1"}).data)["busy"]
    assert client.post("/api/frame", json={"scene": SCENE}).status_code == 200


def test_a_callback_is_heavy_if_its_body_is_large(client, caller, monkeypatch):
    monkeypatch.setattr(turns, "MOST_HEAVY", 0)
    monkeypatch.setattr(turns, "MOST_BRIEF", 0)
    monkeypatch.setattr(turns, "LIGHT_WORK", 60)
    (callback,) = triggered_by(caller.dependencies, "scene.data")
    body = callback_body(callback, "scene.data", {"scene.data": SCENE})
    assert "sentence" in client.post(CALLBACKS, json=body).json["response"]
    assert client.post(CALLBACKS, json=body | {"padding": "x" * 300_000}).status_code == 503


def test_too_much_work_is_refused(client, monkeypatch):
    monkeypatch.setattr(turns, "MOST_WORK", 0)
    assert "Zoom in" in client.post(MAP, json=TILE).json["error"]


def test_heavy_work_waits_for_frames_and_ends_when_abandoned(monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_PAUSE", 60)
    shared, order, waiting = turns.Turns(), [], threading.Event()

    def heavy():
        with shared.take(waiting.set, heavy=True):
            checkpoint()
            order.append("heavy")

    with shared.take():
        (thread := threading.Thread(target=heavy)).start()
        waiting.wait()
        with pytest.raises(turns.BusyError), ExitStack() as stack:
            stack.enter_context(shared.take(optional=True))
        order.append("frame")
    thread.join()
    assert order == ["frame", "heavy"]
    with pytest.raises(turns.BusyError), shared.take(lambda: True, heavy=True):
        checkpoint()


def test_frames_are_served_in_the_order_that_they_came(monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_GO", 60)
    shared, order, threads = turns.Turns(), [], []

    def frame(number):
        with shared.take():
            order.append(number)

    with shared.take():
        for number in range(5):
            threads.append(threading.Thread(target=frame, args=[number]))
            threads[-1].start()
            while len(shared._counter._turns) < number + 2:
                threads[-1].join(0.001)
    frame(5)  # it is already running, and so could push in
    assert order == [0, 1, 2, 3, 4, 5]


def test_a_frame_says_how_long_it_stayed_behind_another(client, monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_GO", 0.05)
    with client.application.extensions["refugia.turns"].take():
        headers = client.post("/api/frame", json={"scene": SCENE}).headers
    work = float(headers["Server-Timing"].removeprefix("work;dur="))
    assert float(headers["Refugia-Stay"]) > max(work, 40)


def test_a_slow_frame_becomes_heavy_and_can_be_shed(client, monkeypatch):
    monkeypatch.setattr(turns, "LIGHT_WORK", 0)
    assert client.post("/api/frame", json={"scene": SCENE}).status_code == 200
    monkeypatch.setattr(turns, "MOST_HEAVY", 0)
    monkeypatch.setattr(turns, "MOST_BRIEF", 0)
    assert client.post("/api/frame", json={"scene": SCENE}).json["busy"]


def test_nobody_keeps_every_slot(monkeypatch):
    monkeypatch.setattr(turns, "_SLICE", -1)
    shared = turns.Turns()
    with ExitStack() as eldest:
        eldest.enter_context(shared.take(heavy=True))
        with shared.take(heavy=True):
            with shared.take(heavy=True):
                with shared.take(heavy=True):
                    checkpoint()  # brief work needs no slot
                monkeypatch.setattr(turns, "BRIEF_WORK", -1)
                with pytest.raises(turns.BusyError), shared.take(heavy=True):
                    checkpoint()
                monkeypatch.setattr(turns, "LONGEST_HOLD", 0)
                with shared.take(heavy=True):
                    checkpoint()
                checkpoint()
            with pytest.raises(turns.BusyError):  # the second is the one that was put out
                checkpoint()
        checkpoint()


def test_a_costly_model_gets_fewer_steps():
    def reach(terms):
        ripple = "+".join(f"sin({k}*x)" for k in range(1, terms))
        scene = scene_of(make({"x": "x*(2 - y)", "y": f"y*(x - 1 + 1e-30*({ripple}))"}))
        scene = scene.model_copy(update={"until": 1e8})
        return take_snapshot(scene, dragging=True).curves[0].t[-1]

    assert 0 < reach(60) < reach(2) / 3


def test_long_orbits_and_tables_can_be_paused():
    def checkpoints(work):
        calls = []
        with paced_by(lambda: calls.append(1)):
            return work(), len(calls)

    stiff = read_file("x'=y\ny'=1000*(1-(x-3)^2)*y-x+3\ninit x=5,y=1\ndone", "a.ode")
    run, count = checkpoints(lambda: refugia.simulate(stiff, until=300_000))
    assert run.stiff and count > 20
    table = "t,x\n" + "".join(f"{k},{k % 7}\n" for k in range(5000))
    assert checkpoints(lambda: read_counts(table.encode(), Choices()))[1] > 100


@pytest.mark.parametrize(("code", "status"), [(errno.EMFILE, 503), (errno.EACCES, 500)])
def test_a_fault_of_the_system_is_not_blamed_on_the_values(client, monkeypatch, code, status):
    def fail(*arguments, **options):
        raise OSError(code, "failed")

    monkeypatch.setattr(static_files, "send_from_directory", fail)
    response = client.get("/files/any/logo.svg")
    assert response.status_code == status and "server" in response.json["error"]


def test_workers_follow_the_cpu_limit(tmp_path):
    unlimited = cpu_limit(tmp_path)
    for text, expected in (("max 100000", unlimited), ("50000 100000", 1)):
        (tmp_path / "cpu.max").write_text(text)
        assert cpu_limit(tmp_path) == expected
