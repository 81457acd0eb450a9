import csv

import numpy as np
import pytest
from playwright.sync_api import expect

FILE = "par a=1\nloss=a*x\nx'=-loss\ninit x=2\naux gone=2-x\n@ total=3\n"


def test_terms_show_follow_a_drag_and_are_saved(visit, tmp_path):
    (tmp_path / "decay.ode").write_text(FILE)
    app = visit()
    app["#file-chooser"].set_input_files(tmp_path / "decay.ode")
    legend = app.legend("time-series")
    expect(legend).to_contain_text("gone")
    app.settled()["#time-tools summary"].click()
    app['#time-tools [data-member="loss"]'].click()
    expect(legend).to_contain_text("loss")
    app.settled().hold("a", 0.9)
    app.page.wait_for_function("""() => {
      const { stage } = document.getElementById("time-series").plot;
      const marks = stage.moving("time-series")?.marks;
      return marks?.find(({ name }) => name === "loss").data[1][0] > 5;
    }""")
    app.page.mouse.up()
    again = visit(app.settled().page.url.removeprefix(app.root))
    card, a = again[".time-series-card"], float(again.drawn()["a"])
    expect(again.legend("time-series")).to_contain_text("loss")
    card.get_by_text("Save", exact=True).click()
    saved = again.saved(card.get_by_text("CSV of the numbers"))
    head, *rows = csv.reader(saved.read_text("utf-8-sig").splitlines())
    t, *values = np.array(rows, dtype=float).T
    x = 2 * np.exp(-a * t)
    assert head == ["t", "x", "gone", "loss"]
    assert np.array(values) == pytest.approx(np.array([x, 2 - x, a * x]), abs=1e-6)
