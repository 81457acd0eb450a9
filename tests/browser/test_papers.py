from playwright.sync_api import expect

from live import PHONE


def test_a_figure_is_one_click_from_its_sliders(visit):
    app = visit("paper/dubey")
    app.page.get_by_role("link", name="Fig. 4 Case I").click()
    expect(app["#origin"]).to_contain_text("are ours")
    expect(app.legend("time-series")).to_contain_text("σ₁ = 3.5")
    assert app.drag("beta1", 0.8).drawn()["beta1"] != "2"


def test_claims_are_filtered_and_lead_to_their_scenes(visit):
    app = visit("paper/tripathi")
    expect(app["#claims-tally"]).to_contain_text("differ")
    app.button("Differs").click()
    expect(app[".claim:visible"].first).to_contain_text("≠ differs")
    row = app[".claim"].filter(has_text="At m = 0.978")
    expect(row).to_contain_text("(92.294, 98.986)")
    row.get_by_role("link").click()
    expect(app["#sentence"]).to_contain_text("92.3")


def test_theorems_follow_the_sliders(visit):
    app = visit("model/holling-ii?_tab=theorems")
    card = app[".theorem"].filter(has_text="Coexistence is stable")
    expect(card).to_contain_text("0.18 > 0.15778")
    app.type("a", 7)
    expect(card).to_contain_text("unstable focus")
    expect(card).to_contain_text("✗ not met")
    expect(app["#theorems"]).to_contain_text("can invade")


def test_theorems_draw_their_arguments(visit):
    app = visit("model/reserve-specialist?_tab=theorems")
    expect(app["#theorems .plot.drawn"]).to_have_count(5)
    expect(app["#theorems"]).to_contain_text("V never rises")


def test_compared_models_follow_one_slider(visit):
    app = visit("paper/jha-ghorai")
    app.page.get_by_role("link", name="Holling I against II").click()
    sentences = app["#comparison section > p"]
    expect(sentences).to_contain_text(["settle at 0.778", "cycle"])
    app.hold("a", 1)
    expect(sentences).to_contain_text(["settle at 2.22", "settle at 2.5"])


def test_a_phone_compares_portraits_too(visit):
    app = visit("paper/jha-ghorai", PHONE)
    app.page.get_by_role("link", name="Holling I against II").click()
    for index in (0, 1):
        expect(app[f"#series-{index}[data-drawn]"]).to_be_in_viewport(ratio=0.5)
        expect(app[f"#portrait-{index}[data-drawn]"]).to_be_visible()


def test_a_bound_is_labelled_as_mathematics(visit):
    app = visit("model/refuge-beddington-scaled?_tab=theorems")
    expect(app["#theorems"]).to_contain_text("total, u + (a/e)·v")
