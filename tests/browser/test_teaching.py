import csv
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import refugia
from live import PHONE
from refugia.lessons.library import lessons
from support import SOLUTIONS


def enter(app, changes):
    for name, value in parse_qsl(changes):
        if name == "_size":
            app[".size input.number"].fill(value)
            app.page.keyboard.press("Enter")
            app.settled()
        elif name != "_starts":
            app.type(name, value)
        for index, each in enumerate(value.split(",") if name == "_starts" else ()):
            app["#start-list input"].nth(index).fill(each)
            app.page.keyboard.press("Enter")
            app.settled()


@pytest.mark.parametrize("key", lessons())
def test_a_lesson_played_through(visit, key):
    app, steps, expected = visit(f"lesson/{key}"), lessons()[key].steps, []
    for index, step in enumerate(steps):
        expect(app["#lesson h2"]).to_have_text(step.title)
        if step.choices:
            choice = step.choices[index % 2]
            app.button(choice).click()
            expect(app["#feedback"]).to_contain_text(step.explanation)
            expected.append("Right" if choice == step.answer else "Wrong")
        for changes, words in zip(
            SOLUTIONS.get((key, index), ())[1::-1], ("Not yet.", "Yes."), strict=False
        ):
            enter(app, changes)
            app.button("Check").click()
            expect(app["#feedback"]).to_contain_text(words)
            expected.append("Right" if words == "Yes." else "Wrong")
        if index + 1 < len(steps):
            app["#next-step"].click()
    app.page.reload()
    expect(app["#feedback"]).not_to_be_empty()
    app["#student"].fill("A student")
    text = app.saved(app.button("Download my answers")).read_text("utf-8")
    assert [line[3:8] for line in text.splitlines() if line.startswith("   ")] == expected
    assert "Name: A student" in text


def test_share_restores_the_scene_and_embeds_it(visit, tmp_path):
    app = visit("model/holling-ii?_log=1").drag("a", 0.3).press("Pin curves")
    app.button("Share").click()
    expect(app["#share"]).to_contain_text("Others can’t open this link")
    expect(app["#qr-code"]).to_be_visible()
    link, snippet = app["#share-link"].input_value(), app["#share-embed"].input_value()
    assert visit(link.removeprefix(app.root)).drawn() == app.drawn()
    (tmp_path / "index.html").write_text(f'<link rel="icon" href="data:,">{snippet}')
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever).start()
        course = visit(at=f"http://127.0.0.1:{site.server_port}/", wait=False)
        site.shutdown()
    frame = course.page.frame_locator("iframe")
    expect(frame.locator("#phase-portrait[data-drawn]")).to_be_in_viewport(ratio=1)
    expect(frame.locator("[data-parameter]:visible")).to_have_count(2)
    expect(frame.locator("header")).to_be_hidden()


def test_present_shows_only_what_is_chosen(visit):
    app = visit().press("Present")
    app.page.get_by_text("Choose", exact=True).click()
    app.press("Over time")
    app['#chosen [data-member="K"]'].click()
    expect(app["#time-series"]).to_be_hidden()
    expect(app["[data-parameter]:visible"]).to_have_count(1)
    app.press("Exit")
    expect(app["[data-parameter]:visible"]).to_have_count(6)


def test_exports(visit):
    app = visit("model/holling-ii?a=7", color_scheme="dark")

    def save(label):
        app["#plots summary:text-is('Save')"].first.click()
        return app.saved(app[".menu[open]"].get_by_text(label))

    head, *rows = csv.reader(save("CSV").read_text("utf-8-sig").splitlines())
    end = refugia.simulate(refugia.load("holling-ii").with_parameters(a=7)).states[-1]
    assert head == ["t", "prey", "predators"]
    assert [*map(float, rows[-1])] == pytest.approx([200, *end], rel=1e-9)
    picture = save("SVG").read_text("utf-8")
    assert ">predators<" in picture and "rgb(255, 255, 255)" in picture
    assert save("PNG").read_bytes().startswith(b"\x89PNG")
    assert "refugia.simulate" in save("Python").read_text("utf-8")


READY = {
    "model/holling-ii?a=7&_opened=2": "#trace-plane[data-drawn]",
    "model/holling-ii?_tab=bifurcations": "#thresholds li",
    "model/logistic-prey?_tab=outcomes": '#map-progress[data-state="done"]',
    "model/reserve-specialist?_tab=theorems": "#theorems .plot[data-drawn]",
    "paper/tripathi": ".claim >> nth=20",
    "model/holling-ii?_tab=data": "#pasted",
    "lesson/refuge": "#next-step",
    "model/host-refuge?_opened=2": "#eigenvalue-plane[data-drawn]",
    "model/hutchinson?_opened=2": "#eigenvalue-plane[data-drawn]",
    "model/ricker?_tab=bifurcations": "#thresholds li",
    "model/lotka-volterra?_chance=1&_size=2": ".extinction-card >> text=sampling error",
    "model/bazykin?_tab=outcomes": "#special-points summary",
}


def assert_no_serious_barrier(app):
    for theme in ("dark", "light"):
        app.page.emulate_media(color_scheme=theme)
        expect(app["html"]).to_have_attribute("data-theme", theme)
        found = Axe().run(app.page, options={"resultTypes": ["violations"]}).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(each["id"], each["nodes"][0]["html"][:150]) for each in serious] == []


@pytest.mark.parametrize("link", READY)
def test_no_serious_barrier_on_any_tab(visit, link):
    app = visit(link)
    app.page.wait_for_selector(READY[link], state="attached")
    assert_no_serious_barrier(app)


def test_a_model_can_be_found_by_keyboard_with_no_barrier(visit):
    app = visit("model/holling-ii")
    app["#model-picker"].focus()
    app.page.keyboard.press("Enter")
    expect(app["#model-search"]).to_be_focused()
    app.page.keyboard.type("ricker")
    expect(app["dialog[open] a[href*='model/']:visible"]).to_have_count(1)
    assert_no_serious_barrier(app)
    for key in ("Tab", "Tab", "Tab", "Enter"):  # past the two buttons
        app.page.keyboard.press(key)
    expect(app["#model-picker"]).to_contain_text("Boom and bust")


def test_no_serious_barrier_in_a_fit_the_editor_or_a_dialog(visit):
    app = visit("?_tab=data")
    app.page.get_by_role("button", name="Lynx and hare").click()
    app.button("Fit").click()
    app.button("Edit equations").click()
    expect(app["#residuals[data-drawn]"]).to_be_visible()
    assert_no_serious_barrier(app.settled())
    app.button("Share").click()
    expect(app["#qr-code"]).to_be_visible()
    assert_no_serious_barrier(app)


def test_touch_moves_a_slider_and_the_sentence_is_announced(visit):
    app = visit(device=PHONE)
    box = app['[data-parameter="a"] [role=slider]'].bounding_box()
    app.page.touchscreen.tap(box["x"] + 0.2 * box["width"], box["y"] + box["height"] / 2)
    expect(app["#announcer"]).to_contain_text("cycle")


def test_the_first_view_is_under_3_mb(visit):
    sizes = visit().page.evaluate("performance.getEntries().map(entry => entry.transferSize ?? 0)")
    assert 1e6 < sum(sizes) <= 3e6
