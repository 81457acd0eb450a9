import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from live import PHONE, serving


def test_it_opens_drawn_and_fits_a_laptop(visit):
    app = visit()
    expect(app["#sentence"]).to_contain_text("Prey and predators settle at 1.12")
    for part in ("#sentence", "#time-series", "#phase-portrait", '[data-parameter="delta"]'):
        expect(app[part]).to_be_in_viewport(ratio=1)
    expect(app[".equilibrium .kind"]).to_have_text(["saddle", "stable focus", "saddle"])
    assert all(url.startswith(app.root) for url in app.requests)


def test_everything_follows_the_hand_and_the_axes_hold_still(visit):
    app = visit("model/holling-ii")
    axes = app.plot("phase-portrait", "plot.chart.axes")
    app.hold("a", 0.1)
    expect(app["#sentence"]).to_contain_text("cycle, once every")
    expect(app[".equilibrium .kind"].nth(1)).to_have_text("unstable focus")
    expect(app["#phase-portrait canvas"].first).to_be_visible()
    assert app.plot("phase-portrait", "plot.chart.axes") == axes
    app.page.mouse.up()
    assert app.settled().drawn()["a"] == app.box("a").input_value() != "9"


def test_the_words_catch_up_with_a_hand_that_stops_between_them(visit):
    app, asked = visit("model/holling-ii"), []
    app.page.on("request", lambda r: "api/frame" in r.url and asked.append(r.post_data_json))
    # Time stands still, so that words are not due again until the test says so.
    app.page.evaluate("() => { window.now = performance.now(); performance.now = () => now }")
    app.hold("a", 0.1)
    value = float(app.box("a").input_value())
    expect(app["#phase-portrait"]).to_have_attribute("data-drawn", re.compile(f"&a={value}&"))
    expect(app["#sentence"]).to_contain_text("settle")
    assert [each["words"] for each in asked].count(True) == 1
    app.page.evaluate("now += 200")
    expect(app["#sentence"]).to_contain_text("cycle, once every")
    assert asked[-1]["words"] and asked[-1]["scene"]["parameters"]["a"] == value


@pytest.mark.parametrize(("wait", "least", "most"), [(0, 3, 6), (80, 1, 1)])
def test_a_drag_sends_one_frame_at_a_time_to_a_crowded_server(visit, wait, least, most):
    app, held = visit("model/holling-ii"), []
    # Each reading of the clock is later, so every trip seems long enough for several in flight.
    app.page.evaluate("() => { let now = performance.now(); performance.now = () => (now += 70) }")

    def answer(route):
        timing = {"server-timing": "work;dur=2", "refugia-stay": str(2 + wait)}
        response = route.fetch()
        route.fulfill(response=response, headers=response.headers | timing)

    app.page.route("**/api/frame", answer)
    for share in (0.1, 0.2, 0.3, 0.4):
        app.hold("a", share, steps=1)
        drawn = re.compile(f"&a={float(app.box('a').input_value()):g}&")
        expect(app["#phase-portrait"]).to_have_attribute("data-drawn", drawn)
    app.page.route("**/api/frame", lambda route: held.append(route))
    app.hold("a", 0.9, steps=12)
    app.page.mouse.up()
    app.settled()
    assert least <= len(held) <= most


def test_a_view_without_moving_plots_asks_only_for_words(visit):
    app, asked = visit("model/holling-ii?_tab=bifurcations"), []
    app.page.on("request", lambda r: "api/frame" in r.url and asked.append(r.post_data_json))
    app.hold("a", 0.1, steps=20)
    expect(app["#sentence"]).to_contain_text("cycle, once every")
    assert asked and all(each["words"] for each in asked)


def test_a_late_answer_never_replaces_the_final_picture(visit):
    app, held = visit("model/holling-ii"), []

    def hold_back(route):
        return held.append(route) if len(held) < 2 else route.continue_()

    app.page.route("**/api/frame", hold_back)
    final = app.drag("a", 0.9).drawn()
    for route in held:
        with app.page.expect_event("requestfinished"):
            route.continue_()
    app.page.evaluate(
        "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
    )
    assert held and app.drawn() == final and final["a"] == app.box("a").input_value()


def test_the_picture_is_not_marked_drawn_before_its_sliders_are_there(visit):
    app, held = visit("healthz", wait=False), []

    def hold_back(route):
        is_controls = "model-controls" in route.request.post_data_json["output"]
        return held.append(route) if is_controls else route.continue_()

    app.page.route("**/_dash-update-component*", hold_back)
    app.page.goto(app.root)
    expect(app["#sentence"]).to_contain_text("settle")
    expect(app[".computing"]).to_have_count(1)
    expect(app["[data-drawn]"]).to_have_count(0)
    held[0].continue_()
    assert app.settled().box("a").input_value() == "9"
    app.excuse("404")  # the plain page has no icon


def test_reload_and_back_follow_the_scene(visit):
    app = visit("model/holling-ii?a=7")
    expect(app["#sentence"]).to_have_text("Prey and predators cycle, once every 18.7 time units.")
    app.type("a", 6.125).press("Log scale")
    app.page.reload()
    assert app.settled().drawn()["a"] == "6.125"
    expect(app.button("Log scale")).to_have_attribute("aria-pressed", "true")
    for value in ("6.125", "7"):
        app.page.go_back()
        expect(app.box("a")).to_have_value(value)
    assert "_log" not in app.settled().drawn()


def test_an_opened_link_is_in_the_address_before_its_picture_is_drawn(visit):
    app = visit("lesson/refuge")

    def withhold_pictures(route):
        if ".settled" not in route.request.post_data_json["output"]:
            route.continue_()

    app.page.route("**/_dash-update-component*", withhold_pictures)
    app["#next-step"].click()
    expect(app.page).to_have_url(re.compile("_step=1"), timeout=10_000)
    assert "_step" not in app.drawn()


def test_a_bad_link_opens_what_it_can(visit):
    app = visit("model/holling-ii?a=7&Kk=3&gamma=<b>")
    expect(app[".notice"]).to_contain_text("Did you mean K?")
    expect(app[".notice"]).to_contain_text("gamma=<b>")
    assert app.drawn()["a"] == "7"


@pytest.mark.parametrize(("text", "cause"), [("abc", "not a clear number"), ("1e308", "size of")])
def test_a_bad_value_is_explained_and_stays_as_typed(visit, text, cause):
    app = visit("model/holling-ii").type("a", text)
    expect(app[".notice"]).to_contain_text(cause)
    expect(app.box("a")).to_have_value(text)
    assert app.settled().drawn()["a"] == "9"
    assert app.type("a", "7,5").drawn()["a"] == "7.5"
    expect(app[".notice"]).to_have_count(0)


def test_starts_are_clicked_typed_moved_and_removed(visit):
    app = visit("model/holling-ii")
    app.page.mouse.click(*app.pixel("phase-portrait", 8, 30))
    expect(app[".handle"]).to_have_count(2)
    second = [float(x) for x in app.settled().drawn()["_starts"].split("~")[1].split(",")]
    assert second == pytest.approx([8, 30], abs=0.2)
    app.page.mouse.move(*app.pixel("phase-portrait", 2, 10))
    app.page.mouse.down()
    app.page.mouse.move(*app.pixel("phase-portrait", 4, 5), steps=4)
    app.page.mouse.up()
    assert float(app.settled().drawn()["_starts"].split(",")[0]) == pytest.approx(4, abs=0.1)
    app.page.get_by_label("Start 2: prey").fill("3")
    app.page.keyboard.press("Enter")
    assert app.press("Remove start 1").drawn()["_starts"] == f"3,{second[1]:g}"


def test_the_keyboard_moves_a_slider_and_a_slider_lights_its_terms(visit):
    app = visit("model/holling-ii")
    app['[data-parameter="a"] [role=slider]'].press("ArrowLeft")
    assert app.settled().drawn()["a"] == "8.9"
    expect(app["[data-uses].lit"]).to_have_count(2)
    assert app.press("Reset a, prey for half the top intake").drawn()["a"] == "9"


def test_the_keyboard_can_skip_the_sliders(visit):
    app = visit("model/holling-ii")
    skip = app.button("Skip to the results")
    expect(skip).not_to_be_in_viewport()
    app["#header-tools button:visible"].last.press("Tab")
    expect(skip).to_be_in_viewport()
    app.page.keyboard.press("Enter")
    expect(app["main :focus"]).to_have_count(1)


@pytest.mark.parametrize("name", ["competition", "host-refuge"])
def test_a_slider_s_meaning_is_not_cut_short(visit, name):
    cut = "all => all.filter(x => x.scrollWidth > x.clientWidth || x.scrollHeight > x.clientHeight)"
    assert visit(f"model/{name}")[".meaning > span:last-child"].evaluate_all(cut) == []


def test_the_work_is_shown(visit):
    app = visit("model/holling-ii?a=8")
    app[".equilibrium"].nth(1).click()
    for words in ("Routh–Hurwitz", "exactly zero", "can’t decide"):
        expect(app["#work"]).to_contain_text(words)
    expect(app["#work > ol mtable"]).to_have_count(2)
    expect(app["#trace-plane"]).to_contain_text("unstable focus")
    expect(app["#eigenvalue-plane"]).to_contain_text("real part")


def test_pins_overlays_and_play(visit):
    app = visit("model/holling-ii").press("Pin curves").type("a", 7)
    expect(app.legend("phase-portrait")).to_contain_text("pinned at a = 9")
    app.press("Unpin").page.get_by_text("Overlay several values").click()
    app["#overlay-values"].fill("3, 12")
    app.button("Overlay").click()
    expect(app.legend("time-series")).to_contain_text("a = 12")
    app.press("▶ Play")
    for plot in ("time-series", "phase-portrait"):
        expect(app[f"#{plot} canvas"].last).to_be_visible()


def test_the_camera_is_kept_and_projections_are_offered(visit):
    app = visit("model/reserve-escape")
    app["#phase-portrait .graph"].press("ArrowLeft")
    expect(app.page).to_have_url(re.compile("_camera=40,22"))
    right = app.plot("phase-portrait", "plot.view.right")
    assert app.drag("a", 0.2).plot("phase-portrait", "plot.view.right") == right
    app.page.get_by_label("View", exact=True).select_option("x,z")
    expect(app["#phase-portrait .ytitle"]).to_have_text("predators, z")


def test_zooming_is_part_of_the_scene(visit):
    app = visit("model/holling-ii")
    app.page.mouse.move(*app.pixel("phase-portrait", 0.5, 35))
    app.page.mouse.down()
    app.page.mouse.move(*app.pixel("phase-portrait", 3, 20), steps=3)
    app.page.mouse.up()
    expect(app.page).to_have_url(re.compile("_zoom=x:0.[45]"))
    assert "_zoom" not in app.settled().press("Reset view").drawn()


def test_the_picker_opens_another_model(visit):
    app = visit()
    app["#model-picker"].click()
    app.page.get_by_role("link", name="Harvesting the prey").click()
    app.press("More than the prey can bear")
    expect(app["#sentence"]).to_contain_text("Prey are gone at t =")
    expect(app["#equilibria-message"]).to_contain_text("no equilibrium at all")
    expect(app.legend("time-series")).to_contain_text("prey emptied")


def test_a_plot_stays_in_sight_on_a_phone(visit):
    app = visit("model/reserve-escape", PHONE)
    app['[data-parameter="L"] [role=slider]'].tap()
    assert app.settled().drawn()["L"] != "100"
    expect(app["#phase-portrait"]).to_be_in_viewport(ratio=1)
    assert app.page.evaluate("document.documentElement.scrollWidth") == 390


def test_it_says_when_the_server_is_away_and_recovers(visit):
    with serving() as first:
        app = visit("model/holling-ii", at=first)
    app.hold("a", 0.2)
    app.page.mouse.up()
    expect(app[".notice"]).to_contain_text("not answering")
    with serving(port=urlsplit(first).port):
        assert app.settled().drawn()["a"] == app.box("a").input_value() != "9"
        expect(app[".notice"]).to_have_count(0)
    app.excuse("net::ERR_")


def test_a_phone_s_zoom_buttons_cover_none_of_the_plot(visit):
    app = visit("model/bazykin", PHONE)
    parts = ("[title='Zoom out']", ".nsewdrag")
    zoom, plot = (app[f"#phase-portrait {part}"].bounding_box() for part in parts)
    assert zoom["y"] >= plot["y"] + plot["height"]


def test_a_label_goes_on_whichever_side_of_its_line_has_room(visit):
    labels = visit("model/allee")["#phase-portrait .annotation-text"].filter(has_text="nullcline")
    expect(labels).to_have_count(2)
