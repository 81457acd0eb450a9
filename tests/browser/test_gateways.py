"""The page behind a gateway that fails or refuses, and on a slow line."""

import time

import pytest
from playwright.sync_api import expect

_HTML = {"content_type": "text/html", "body": "<h1>Gateway</h1>"}
_JSON = {"json": {"message": "from the gateway"}}
# The page's timers run this many times too fast, and so does the line.
_HASTE = 30
_HASTY_TIMERS = f"""() => {{
  const plain = setTimeout;
  window.setTimeout = (task, delay, ...rest) => plain(task, delay / {_HASTE}, ...rest);
}}"""
_FETCH = """async ([url, size]) => {
  const { patientFetch } = await import("/files/any/scripts/lanes/transport.js");
  let failures = 0;
  const body = JSON.stringify({ padding: "x".repeat(size) });
  const stop = new AbortController();
  const troubled = () => ++failures > 3 && stop.abort();
  await patientFetch(url, { method: "POST", body, troubled, signal: stop.signal });
  return failures;
}"""


def intercept(app, **response):
    """Answer in the server's place. Gives a list of when each callback was asked for."""
    times = []

    def answer(route):
        times.append(time.monotonic())
        route.fulfill(**response)

    app.page.route("**/_dash-update-component*", answer)
    return times


def enter(app, value):
    app.box("a").fill(str(value))
    app.box("a").press("Enter")


def test_a_passing_error_is_named_and_tried_again(visit):
    app = visit("model/holling-ii")
    cases = [(503, _JSON), (502, _HTML), (504, _JSON), (429, _HTML), (200, _HTML)]
    for value, (status, content) in enumerate(cases, start=2):
        intercept(app, status=status, **content)
        enter(app, value)
        expect(app[".notice"]).to_contain_text("sign in" if status == 200 else f"error {status}")
        expect(app[".notice"]).to_contain_text("Trying again")
        app.page.unroute("**/_dash-update-component*")
        expect(app[".notice"]).to_have_count(0)
        assert app.settled().drawn()["a"] == str(value)
    app.excuse("Failed to load resource")


def test_retry_after_is_obeyed(visit):
    app = visit("model/holling-ii")
    times = intercept(app, status=429, headers={"Retry-After": "1"}, **_JSON)
    enter(app, 3)
    expect(app[".notice"]).to_contain_text("too many requests")
    with app.page.expect_response("**/_dash-update-component*"):
        enter(app, 4)
    assert times[1] - times[0] >= 0.99
    app.excuse("Failed to load resource")


def test_a_lasting_error_is_explained_and_not_tried_again(visit):
    app = visit("model/holling-ii")
    cases = {401: "sign in", 403: "denied access", 404: "not found", 413: "too large", 400: "reach"}
    for value, (status, words) in enumerate(cases.items(), start=2):
        times = intercept(app, status=status, **(_JSON if value % 2 else _HTML))
        enter(app, value)
        expect(app[".notice"]).to_contain_text(words)
        expect(app.box("a")).to_have_value(str(value))
        app.page.unroute("**/_dash-update-component*")
        assert len(times) == 1
    assert app.type("a", 8).drawn()["a"] == "8"
    expect(app[".notice"]).to_have_count(0)
    app.excuse("Failed to load resource")


@pytest.mark.parametrize("megabits", [2, 0.5])
def test_a_long_upload_is_sent_once(visit, megabits):
    """At 0.5 Mbit/s it outlasts the allowance for its size, and only progress keeps it going."""
    app = visit("healthz", wait=False)
    app.page.evaluate(_HASTY_TIMERS)
    line = {"offline": False, "latency": 0, "downloadThroughput": -1}
    app.page.context.new_cdp_session(app.page).send(
        "Network.emulateNetworkConditions", line | {"uploadThroughput": _HASTE * megabits * 125_000}
    )
    size = 12_000_000 if megabits == 2 else 8_000_000  # 9 MB is 12 MB in base 64
    began = time.monotonic()
    assert app.page.evaluate(_FETCH, ["/api/jobs/fit", size]) == 0
    assert (time.monotonic() - began) * _HASTE > 40, "the line was not slow"
    app.excuse("Failed to load resource")


def test_silence_is_given_up_on_and_tried_again(visit):
    app = visit("healthz", wait=False)
    app.page.evaluate(_HASTY_TIMERS)
    app.page.route("**/silent", lambda route: route.fulfill(body="late"))
    app.page.route("**/silent", lambda route: None, times=1)
    assert app.page.evaluate(_FETCH, ["/silent", 0]) >= 1
    app.excuse("Failed to load resource")
