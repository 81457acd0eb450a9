"""Generations, delays and chance on the page."""

import pytest
from playwright.sync_api import expect

from live import PHONE


def names(app, plot):
    return app.plot(plot, "plot.chart.marks.map((mark) => mark.name).filter(Boolean)")


@pytest.mark.parametrize(
    ("link", "slider", "share", "words"),
    [
        ("ricker", "r", 0.52, "once every 2 steps"),
        ("host-refuge", "m", 0.85, "settle at"),
        ("hutchinson", "tau", 0.7, "cycle, once every"),
        ("hutchinson", "tau", 0, "settle at 10."),
        ("lotka-volterra?_chance=1&_size=1", "alpha", 0.6, "runs"),
    ],
)
def test_the_sentence_follows_the_hand(visit, link, slider, share, words):
    app = visit(f"model/{link}")
    app.hold(slider, share)
    expect(app["#sentence"]).to_contain_text(words)
    expect(app["#time-series.moving"]).to_be_visible()
    app.page.mouse.up()
    expect(app.settled()["#sentence"]).to_contain_text(words)


def test_a_map_has_a_cobweb_a_unit_circle_and_a_cascade(visit):
    app = visit("model/ricker?r=2.3")
    assert "next value" in names(app, "phase-portrait")
    expect(app["#cycles"]).to_contain_text("period 2")
    app[".equilibrium"].nth(1).click()
    expect(app["#work"]).to_contain_text("multipliers are −1.3")
    expect(app["#eigenvalue-plane"]).to_contain_text("shrinks")
    app.press("Bifurcations")
    expect(app.legend("diagram")).to_contain_text("long-run values")
    expect(app["#thresholds"]).to_contain_text("the cycle of 2 steps doubles to 4")


def test_a_delay_has_roots_and_no_arrows(visit):
    app = visit("model/refuge-gestation")
    assert "Field" not in app.plot("phase-portrait", "plot.chart.marks.map((mark) => mark.kind)")
    app[".equilibrium"].nth(1).click()
    expect(app["#work"]).to_contain_text("characteristic equation")
    expect(app["#eigenvalue-plane"]).to_contain_text("real part")
    app.box("tau").fill("-1")
    app.box("tau").press("Enter")
    expect(app[".notice"]).to_contain_text("Make it 0 or more")


def test_chance_is_one_switch_and_its_link_shows_the_same_runs(visit):
    app = visit("model/lotka-volterra").press("Chance")
    expect(app["#events"]).to_contain_text("predators: one is born")
    app.page.get_by_role("slider", name="Individuals in one unit").press("Home")
    expect(app.settled()["#sentence"]).to_contain_text("die out by t = 40")
    expect(app.legend("time-series")).to_contain_text("90% of runs")
    expect(app.legend("extinction")).to_contain_text("sampling error")
    first_run = "[...plot.chart.marks.find(({ about }) => about === 'prey, run 1').data[1]]"
    shared = visit(app.page.url.removeprefix(app.root), PHONE)
    assert shared.plot("time-series", first_run) == app.plot("time-series", first_run)
    assert shared.press("New runs").drawn()["_seed"] == "2"
    expect(app.press("Chance")["#extinction"]).to_be_hidden()


def test_chance_says_why_a_map_has_none(visit):
    app = visit("model/ricker").press("Chance")
    expect(app["#note"]).to_contain_text("Chance needs rates")
    expect(app["#extinction"]).to_be_hidden()


def test_the_picker_is_searched_by_textbook_names(visit):
    app = visit()
    app["#model-picker"].click()
    for query, title in (("rosenzweig", "fill up"), ("Hutchenson", "Crowding felt late")):
        app["#model-search"].fill(query)
        expect(app["#gallery .model"]).to_have_count(1)
        expect(app["#gallery .model"]).to_contain_text(title)
    app["#model-search"].fill("zzz")
    expect(app["#gallery"]).to_contain_text("No model matches")


@pytest.mark.parametrize("tab", ["bifurcations", "outcomes"])
def test_a_phone_shows_the_whole_choice_in_a_menu(visit, tab):
    app = visit(f"model/host-refuge?_tab={tab}", PHONE)
    menus = app[".card-head select:visible"]
    expect(menus).to_have_count(2)
    spare = """(menu) => {
      const pen = document.createElement("canvas").getContext("2d");
      pen.font = getComputedStyle(menu).font;
      return menu.clientWidth - pen.measureText(menu.selectedOptions[0].text).width;
    }"""
    for menu in menus.all():
        assert menu.evaluate(spare) > 20
        expect(menu).to_be_in_viewport(ratio=1)
