"""The shipped nginx configuration, before two gunicorn instances."""

import os
import signal

from playwright.sync_api import expect

from live import hosting, proxying
from support import program


def test_a_drag_outlives_a_replica(visit, tmp_path):
    nginx, settings = program("nginx"), {"REFUGIA_PREFIX": "/refugia", "WEB_CONCURRENCY": "1"}
    with (
        hosting(**settings) as first,
        hosting(**settings) as second,
        proxying(nginx, [first[1], second[1]], tmp_path) as port,
    ):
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
