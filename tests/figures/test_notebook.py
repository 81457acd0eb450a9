from dataclasses import replace

import nbformat
from nbclient import NotebookClient

import refugia
from refugia.model import About, Meaning
from support import ROOT, make

PLOT = "application/vnd.plotly.v1+json"


def test_the_tour_runs_and_shows_equations_tables_and_plots(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    tour = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    cells = [cell for cell in tour.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    NotebookClient(tour, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert not [out for cell in cells for out in cell.outputs if out.get("name") == "stderr"]
    model, equilibria, run, cycles, portrait, diagram = (cell.outputs[-1].data for cell in cells)
    assert r"\frac{" in model["text/latex"] and "a = 7" in model["text/latex"]
    assert "<td>0.875</td>" in equilibria["text/html"] and "complete" in equilibria["text/plain"]
    assert "<td>18.7335</td>" in cycles["text/html"] and "may be others" in cycles["text/html"]
    assert all(each[PLOT]["data"] for each in (run, portrait, diagram))
    assert run["text/plain"].startswith("Time series")


def test_labels_stay_text():
    model = make({"x": "x*(1 - x)"}, start={"x": 0.5})
    model = replace(model, about=About(meanings={"x": Meaning("<b>hares</b> at $2 or $3")}))
    table = refugia.equilibria(model)._repr_mimebundle_()
    assert "&lt;b&gt;hares&lt;/b&gt; at <span>$</span>2" in table["text/html"]
    assert "<b>hares</b> at $2 or $3" in table["text/plain"]
    (line,) = refugia.simulate(model)._repr_mimebundle_()[PLOT]["data"]
    assert "hares" in line["name"] and not {"<", "$"} & set(line["name"])


def test_an_empty_list_shows_what_is_known():
    found = refugia.cycles(refugia.load("holling-ii").with_parameters(a=20))
    assert "does not prove" in found._repr_mimebundle_()["text/plain"]
