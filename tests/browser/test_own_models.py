import pytest
from playwright.sync_api import expect

import refugia
from support import FIXTURES


def write(app, text):
    app["#worksheet"].fill(text)


def new_model(visit, text):
    app = visit()
    app["#model-picker"].click()
    app.button("New model").click()
    expect(app["#model-title"]).to_have_text("Your model")
    write(app, text)
    return app


def test_editing_keeps_the_plot_and_the_text_through_a_mistake(visit):
    app = visit("model/holling-ii?a=7")
    app.button("Edit equations").click()
    expect(app["#worksheet"]).to_be_focused()
    text = app["#worksheet"].input_value() + " − hy"
    write(app, text)
    app.page.get_by_role("button", name="a product: write h*y").click()
    expect(app["#readings"]).to_contain_text("h × y")
    expect(app["#sentence"]).to_contain_text("die out")
    drawn = app.settled().drawn()
    write(app, text + " + (")
    expect(app["#readings"]).to_contain_text("Line 2")
    assert app.drawn() == drawn and drawn["a"] == "7"
    expect(app["#worksheet"]).to_have_value(text + " + (")
    write(app, text)
    app.page.get_by_text("Name, ranges and signs").click()
    app.page.get_by_label("Highest h").fill("1.5")
    app.page.keyboard.press("Enter")
    expect(app['[data-parameter="h"] [role=slider]']).to_have_attribute("max", "1.5")
    again = visit(app.settled().page.url.removeprefix(app.root))
    assert again.drawn() == app.drawn()


def test_one_variable_has_a_phase_line_and_every_tab(visit):
    app = new_model(visit, "dN/dt = r N (1 - N/K) - h\nK = 8, h = 1")
    expect(app["#equilibria-list"]).to_contain_text("6.8284")
    assert app.plot("phase-portrait", "plot.chart.title") == "Phase line"
    app.press("Bifurcations")
    expect(app["#thresholds"]).to_contain_text("K = 4")
    app.press("Outcomes")
    expect(app["#map-progress"]).to_have_attribute("data-state", "done")
    app.press("Theorems")
    expect(app["#theorems"]).to_contain_text("Who can invade")


def test_twelve_variables(visit):
    app = new_model(
        visit, "\n".join(f"n{k}' = 1 - n{k} - c n{k} n{(k + 1) % 12}" for k in range(12))
    )
    expect(app["#equilibria-list"]).to_contain_text("0.61803")
    app.page.get_by_label("View", exact=True).select_option("n3,n7")
    assert app.settled().drawn()["_axes"] == "n3,n7"


def choose(app, path):
    app["input[type=file]"].set_input_files(path)


def test_files_go_in_and_out(visit, tmp_path):
    app = visit()
    choose(app, FIXTURES / "models" / "as-found.ode")
    expect(app["#model-title"]).to_have_text("as-found")
    app.type("d", 0.25).page.get_by_text("Download this model").click()
    text = app.saved(app.button("Model file (.toml)")).read_text("utf-8")
    (tmp_path / "a.toml").write_text(text, "utf-8")
    assert refugia.load(tmp_path / "a.toml").parameters["d"] == 0.25
    assert "par d=0.25" in app.saved(app.button("For XPPAUT (.ode)")).read_text("utf-8")
    other = visit()
    other.page.evaluate(
        """(text) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text], "a.toml"));
          dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        text,
    )
    expect(other.box("d")).to_have_value("0.25")


def test_labels_stay_text(visit, tmp_path):
    label = "=<img src=x><b>%{x}$a$"
    lines = [f'title = "{label}"', 'equations = { x = "1 - x", y = "x - y" }']
    lines += [f'variables.x = {{ label = "{label}", symbol = "<i>" }}']
    (tmp_path / "a.toml").write_text("\n".join(lines))
    app = visit()
    choose(app, tmp_path / "a.toml")
    expect(app["#phase-portrait .xtitle"]).to_contain_text(label)
    expect(app["#page img"]).to_have_count(0)
    app["#plots summary:text-is('Save')"].first.click()
    assert f"\"'{label}" in app.saved(app[".menu[open]"].get_by_text("CSV")).read_text("utf-8")


def test_counts_are_fitted_by_hand_and_by_search(visit):
    app = visit().press("Data")
    app.page.get_by_role("button", name="Lynx and hare").click()
    expect(app["#misfit"]).to_contain_text("over 42 counts")
    expect(app.legend("phase-portrait")).to_contain_text("counts")
    before = app.settled()["#misfit"].inner_text()
    app.hold("alpha", 0.5)
    expect(app["#misfit"]).not_to_have_text(before)
    app.page.mouse.up()
    app.button("Fit").click()
    expect(app["#fit-report"]).to_contain_text("AIC 244.5")
    expect(app["#misfit"]).to_contain_text("594.745")
    assert float(app.box("alpha").input_value()) == pytest.approx(0.481199, abs=1e-6)
    app.page.reload()
    expect(app["#misfit"]).to_contain_text("594.745")


def test_a_pasted_table_in_doubt_is_asked_about(visit):
    app = visit("model/lotka-volterra?_tab=data")
    app["#pasted"].fill("week;A;B\n1;1,200;3\n2;2,500;4\n3;2,000;9")
    expect(app["#table-report"]).to_contain_text("could be a decimal")
    app.button("A comma").click()
    expect(app["#table-report"]).to_contain_text("Which is which")
    app.button("prey: B, predators: A").click()
    expect(app.page.get_by_label("Start 1: prey")).to_have_value("3")
    app.button("Swap").click()
    expect(app.page.get_by_label("Start 1: prey")).to_have_value("1.2")
    app.page.reload()
    expect(app["#table-report"]).to_contain_text("Took 'A' as prey and 'B' as predators")
    expect(app["#table-card"]).to_contain_text("sends it to the server")


def test_a_variable_held_at_zero_is_offered_a_way_out_and_the_text_outlives_a_reload(visit):
    text = "x' = y  # a spring\ny' = -x"
    app = new_model(visit, text)
    app.button("Allow negative values").click()
    expect(app["#sentence"]).to_contain_text("closed orbit")
    app.settled().page.reload()
    app.button("Edit equations").click()
    expect(app["#worksheet"]).to_have_value(text)


def test_a_doubt_is_typeset_and_one_click_chooses(visit):
    text = "dx/dt = rx − x/Ky   (1)\ndy/dt = x − y   (2)"
    app = new_model(visit, text)
    choices = app["#readings .question button"]
    expect(choices.locator("mfrac mfrac, mfrac")).to_have_count(4)
    choices.first.click()
    expect(app["#readings"]).to_contain_text("2 parts were passed over")
    expect(app.box("K")).to_have_value("1")
    expect(app["#worksheet"]).to_have_value(text)
    app.button("Change").click()
    expect(choices).to_have_count(2)


def test_a_dropped_script_is_drawn(visit, tmp_path):
    script = "f <- function(t, y, p) list(-p$k*y)\node(3, 0:8, f, list(k = 0.25))\nplot(out)"
    (tmp_path / "decay.R").write_text(script)
    app = visit()
    choose(app, tmp_path / "decay.R")
    expect(app.box("k")).to_have_value("0.25")
    expect(app["#model-title"]).to_have_text("decay")
    expect(app["#worksheet"]).to_have_value(script)
