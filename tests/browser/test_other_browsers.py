"""The page in Firefox, in WebKit, and in browsers that lack recent features."""

from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from webdrivers import firefox, until, webkit

_SHOWN = """
  const drawn = document.querySelector("#phase-portrait")?.dataset.drawn;
  const sentence = document.querySelector("#sentence")?.textContent;
  return drawn && sentence ? { drawn, sentence } : null;
"""
_SLIDER = """
  const row = document.querySelector('[data-parameter="a"]');
  const slider = row.querySelector("[role=slider], [type=range]");
  slider.scrollIntoView({ block: "center" });
  const [low, high, now] = ["min", "max", "now"].map((k) => +slider.getAttribute(`aria-value${k}`));
  const { x, y, width, height } = slider.getBoundingClientRect();
  const isThumb = width < 50;
  const thumb = isThumb ? x + width / 2 : x + 8 + ((width - 16) * (now - low)) / (high - low);
  return [thumb, row.getBoundingClientRect().x + 30, y + height / 2].map(Math.round);
"""
_EQUATION_GAP = """
  const left = (selector) => document.querySelector(selector).getBoundingClientRect().left;
  return left(".equation mfrac") - left(".equation");
"""
_NEWER_THAN_SAFARI_15_4 = """
  for (const name of ["any", "timeout"]) delete AbortSignal[name];
  for (const name of ["toSorted", "toReversed", "toSpliced", "with"]) delete Array.prototype[name];
  delete Object.groupBy, delete Map.groupBy, delete Promise.withResolvers, delete URL.canParse;
  delete window.requestIdleCallback, delete window.OffscreenCanvas, delete window.CompressionStream;
  delete Element.prototype.checkVisibility, delete HTMLFormElement.prototype.requestSubmit;
"""


@pytest.mark.parametrize("engine", [firefox, webkit])
def test_a_slider_can_be_dragged(engine, address, tmp_path):
    with engine(tmp_path) as command:

        def run(script):
            return command("ExecuteScript", script=script, args=[])

        def mouse(*actions):
            pointer = {"type": "pointer", "id": "mouse", "parameters": {"pointerType": "mouse"}}
            command("PerformActions", actions=[{**pointer, "actions": actions}])

        def drawn_a():
            return float(dict(parse_qsl(urlsplit(run(_SHOWN)["drawn"]).query)).get("a", "inf"))

        command("SetWindowRect", width=1366, height=850)
        command("Navigate", url=address + "model/holling-ii")
        before = until(lambda: run(_SHOWN), "the first picture")
        assert run(_EQUATION_GAP) < 20
        start, end, y = run(_SLIDER)
        stops = (start + (end - start) * step // 6 for step in range(7))
        first, *moves = ({"type": "pointerMove", "x": x, "y": y, "duration": 30} for x in stops)
        mouse(first, {"type": "pointerDown", "button": 0}, *moves)
        until(lambda: drawn_a() < 5, "the picture to follow the thumb")
        mouse({"type": "pointerUp", "button": 0})
        until(lambda: run(_SHOWN)["sentence"] != before["sentence"], "a new sentence")


def test_it_needs_nothing_newer_than_the_oldest_supported_browser(visit):
    app = visit("healthz", wait=False)
    app.page.add_init_script(_NEWER_THAN_SAFARI_15_4)
    app.page.goto(app.root + "model/holling-ii")
    assert float(app.settled().drag("a", 0.1).drawn()["a"]) < 5
    assert app.page.evaluate("[10, 9].toSorted((a, b) => a - b)") == [9, 10]
    expect(app["#too-old"]).to_have_count(0)
    app.excuse("404")  # the plain page has no icon


def test_an_older_browser_is_told_so(visit):
    app = visit("healthz", wait=False)
    app.page.add_init_script("delete window.HTMLDialogElement")
    app.page.goto(app.root)
    expect(app["#too-old"]).to_contain_text("too old for Refugia. Update it, or use Safari 15.4")
    expect(app["#phase-portrait"]).to_be_hidden()
    app.excuse("404")
