import pytest
from playwright.sync_api import expect


def finished(app, name):
    expect(app[f"#{name}-progress"]).to_have_attribute("data-state", "done")


def test_a_cycle_arrives_and_never_stays_for_other_parameters(visit):
    app = visit("model/holling-ii?a=7")
    expect(app.legend("phase-portrait")).to_contain_text("stable cycle")
    expect(app["#cycles"]).to_contain_text("period 18.733")
    app.hold("a", 0.2)
    expect(app.legend("phase-portrait")).not_to_contain_text("stable cycle")
    expect(app["#cycles"]).to_be_hidden()
    app.page.mouse.up()
    expect(app.legend("phase-portrait")).to_contain_text("stable cycle")


def test_separatrix_and_basins(visit):
    app = visit("model/predator-harvest")
    expect(app.legend("phase-portrait")).to_contain_text("separatrix")
    app.page.get_by_text("Layers").click()
    app['[data-member="basins"]'].click()
    expect(app["#basins-note"]).to_contain_text("sampled")
    for words in ("predators lost", "steady coexistence"):
        expect(app.legend("phase-portrait")).to_contain_text(words)


def test_ticks_mark_the_thresholds(visit):
    tick = visit("model/holling-ii")['[data-parameter="a"] .ticks i']
    expect(tick).to_have_count(1)
    assert tick.evaluate("tick => parseFloat(tick.style.left)") == pytest.approx(100 * 7 / 19, 1e-4)


def test_the_diagram_explains_and_sets_the_slider(visit):
    app = visit("model/refuge-beddington")
    assert not any("jobs/diagram" in url for url in app.requests)
    app.press("Bifurcations")
    finished(app, "diagram")
    expect(app["#thresholds"]).to_contain_text("Above m = 0.2577 the cycles give way")
    expect(app["#periods"]).to_be_visible()
    app.page.mouse.click(*app.pixel("diagram", 0.1, 70))
    expect(app["#sentence"]).to_contain_text("cycle, once every")
    assert float(app.box("m").input_value()) == pytest.approx(0.1, abs=0.003)


def test_the_food_chain_shows_its_way_to_chaos(visit):
    app = visit("model/food-chain?_tab=bifurcations&_zoom=b1:2.2,2.42&_measured=z", wait=False)
    expect(app["#thresholds"]).to_contain_text("period doubling")
    expect(app.legend("diagram")).to_contain_text("successive peaks")


def test_the_map_sharpens_and_a_click_goes_there(visit):
    app = visit("model/holling-ii").press("Outcomes")
    finished(app, "map")
    for words in ("cycles", "steady coexistence", "predators lost", "Hopf", "transcritical"):
        expect(app.legend("outcome-map")).to_contain_text(words)
    app.page.mouse.click(*app.pixel("outcome-map", 5, 25))
    expect(app["#sentence"]).to_contain_text("cycle, once every")
    assert float(app.box("K").input_value()) == pytest.approx(25, abs=0.2)


def test_a_map_can_be_abandoned(visit):
    app = visit("model/holling-ii")
    app.page.route("**/api/jobs/map", lambda route: None)
    app.press("Outcomes")
    with app.page.expect_event("requestfailed", lambda request: "jobs/map" in request.url):
        app.button("Stop").click()
    expect(app["#map-progress"]).to_contain_text("Stopped")
