import pytest
from playwright.sync_api import expect

from refugia.catalogue import catalogue


@pytest.mark.parametrize("model", catalogue().values(), ids=lambda model: model.id)
def test_both_ends_of_every_slider(visit, caller, model):
    app = visit(f"model/{model.id}")
    for name, usual in model.parameters.items():
        slider = app[f'[data-parameter="{name}"] [role=slider]']
        for key, end in zip(("Home", "End"), model.range_of(name), strict=True):
            slider.press(key)
            drawn = app.settled().drawn()
            assert {k: float(drawn[k]) for k in model.parameters} == model.parameters | {name: end}
            sentence = caller.drawn(f"model/{model.id}?{name}={end}")["sentence"]["children"]
            expect(app["#sentence"]).to_have_text(sentence)
            assert app.page.evaluate(HAS_CURVES), (name, end)
        if usual != end:
            app[f'[data-parameter="{name}"] button'].dispatch_event("click")


HAS_CURVES = """() => !document.querySelector(".notice") && ["time-series", "phase-portrait"].every(
  (id) => document.querySelector(`#${id} .js-line`)
    && document.getElementById(id).plot.chart.marks.some(({ t }) => t?.length > 1))"""


def test_a_cards_words_are_explained(visit):
    app = visit()
    app["#plots .explain"].last.click()
    expect(app["#words dt:visible"].filter(has_text="Nullcline")).to_have_count(1)
    expect(app["#words dt"].filter(has_text="AIC")).to_be_hidden()
    app.button("Show every word").click()
    expect(app["#words dt"].filter(has_text="AIC")).to_be_visible()
