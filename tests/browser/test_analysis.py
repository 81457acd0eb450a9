import re

from playwright.sync_api import expect


def test_a_student_reads_when_cycles_begin(visit):
    app = visit("model/holling-ii?_tab=bifurcations&_across=K", permissions=["clipboard-read"])
    expect(app["#diagram-progress"]).to_have_attribute("data-state", "done")
    app.page.get_by_text("supercritical Hopf").click()
    opened = app["#thresholds details[open]"]
    expect(opened.locator(".formula").first).to_have_text(
        re.compile("^Cycles begin when.*✗ not met$")
    )
    assert opened.locator("math").first.text_content() == "K>a(γ+δ)δ−γ"
    opened.get_by_text("Copy as LaTeX").click()
    assert r"K > \frac{" in app.page.evaluate("navigator.clipboard.readText()")


def test_conditions_follow_the_sliders(visit):
    app = visit("model/holling-ii?_opened=2")
    trace = app[".in-formulas .formula"].filter(has_text="The trace is negative")
    expect(trace).to_contain_text("✓ met")
    app.type("a", 7)
    expect(trace).to_contain_text("✗ not met")


def test_special_points_lie_over_the_map(visit):
    app = visit(
        "model/bazykin?_tab=outcomes&_across=alpha&_up=delta&_zoom=alpha:0.3,0.6~delta:0.05,0.3"
    )
    app["#special-points"].get_by_text("1 special point").click()
    expect(app["#special-points"]).to_contain_text("Bogdanov–Takens point. At α = 0.4536")
    expect(app.legend("outcome-map")).to_contain_text("homoclinic")


def test_the_report_has_the_analysis_and_keeps_text_as_text(visit, tmp_path):
    label = "<img src=x>&amp;</title>"
    lines = [
        f'title = "{label}"',
        'equations = { x = "x*(1 - x/K) - x*y/(1 + x)", y = "y*(x/(1 + x) - 0.5)" }',
    ]
    lines += [
        f'variables.x.label = "{label}"',
        f'parameters.K = {{ value = 4, label = "{label}" }}',
    ]
    (tmp_path / "a.toml").write_text("\n".join(lines))
    app = visit()
    app["input[type=file]"].set_input_files(tmp_path / "a.toml")
    expect(app["#model-title"]).to_have_text(label)
    link = app.settled().page.url
    app.page.get_by_text("Download this model").click()
    saved = app.saved(app.button("Report (.html)")).rename(tmp_path / "report.html")
    app.page.goto(saved.as_uri())
    expect(app["h1"]).to_have_text(label)
    expect(app["img, script"]).to_have_count(0)
    expect(app["figure > svg"]).to_have_count(3)
    expect(app["a"]).to_have_attribute("href", link)
    for words in ("complete", "Supercritical Hopf, at K = 3", "Cycles begin when", "✓ met"):
        expect(app["body"]).to_contain_text(words)


def test_a_rate_that_is_not_the_invaders_own_is_not_called_invasion(visit):
    app = visit("model/reserve-specialist?_tab=bifurcations&_across=sigma1")
    expect(app["#diagram-progress"]).to_have_attribute("data-state", "done")
    app["#thresholds"].get_by_text("transcritical", exact=True).click()
    expect(app["#thresholds .formula"].first).to_contain_text("It is less stable when")
