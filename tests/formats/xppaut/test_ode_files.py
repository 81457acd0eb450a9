import gzip
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import refugia
from refugia.catalogue import catalogue, read_file
from refugia.cli import main
from refugia.formats.documents import decode
from refugia.formats.xppaut.lines import sort_lines
from support import FIXTURES, make
from xpp import ADAPTIVE, LAGS, STEPS, difference, xppaut

AS_FOUND = FIXTURES / "models" / "as-found.ode"
EXAMPLES = [
    path
    for ending in ("ode", "ode.gz")
    for path in sorted(Path("/usr/share/doc/xppaut").rglob(f"*.{ending}"))
]


def test_a_file_as_people_write_them(tmp_path):
    model = refugia.load(AS_FOUND)
    assert (model.parameters, model.start) == ({"A": 1.5, "b": 0.5, "d": 0.3}, {"P": 2, "q": 1})
    assert (model.until, model.meaning("P").range) == (15, (0, 12))
    assert model.about.presets[0].parameters == {"A": 0.2}
    tidied = AS_FOUND.read_text().replace("b = 0.5;", "b=0.5")  # XPPAUT 6 is stricter than this
    assert difference(model, xppaut(tidied, tmp_path, 15), 15) < 1e-5


@pytest.mark.parametrize(
    "formula",
    [
        "2^3^2",
        "-2^2",
        "1<2+3",
        "2*3>4",
        "1+1&0",
        "2*3|0",
        "-1<0",
        "not(0)+mod(-1,3)",
        "flr(-1.5)+heav(0)",
    ],
)
def test_precedence_is_xppauts(tmp_path, formula):
    text = f"x'={formula}"
    assert difference(read_file(text, "a.ode"), xppaut(text, tmp_path, 1), 1) < 1e-6


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("y'=delay(x,y)", "parameter or a number"),
        ("wiener w", "noise"),
        ("y'=ran(1)", "noise"),
        ("u[1..5]'=1", "Arrays"),
        ("table f f.tab", "Tables"),
        ("global 1 x-1 {x=0}", "Global events"),
        ("0= x+y", "Algebraic"),
        ("par a=1/2", "plain number"),
        ("y'=k", "k is not defined"),
        ("X'=2", "case is ignored"),
    ],
)
def test_refusals_name_the_feature_and_the_line(line, named):
    with pytest.raises(refugia.RefugiaError, match=f"a.ode, line 3: .*{named}"):
        read_file(f"# a\nx'=-x\n{line}\n", "a.ode")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_each_of_xppauts_examples_agrees_or_is_refused_by_name(path, tmp_path):
    raw = path.read_bytes()
    text = decode(gzip.decompress(raw) if path.suffix == ".gz" else raw)
    try:
        model = read_file(text, "example.ode")
    except refugia.RefugiaError as error:
        assert re.search(
            r"line \d+: .*(not supported|from 1 to 12 equations|delay can't)", str(error)
        )
        return
    options, span = sort_lines(text, "").options, min(model.until, 10)
    period = float(options.get("tor_per", 2 * np.pi)) if "fold" in options else None
    method = STEPS if model.system.discrete else LAGS if model.system.lags else ADAPTIVE
    assert difference(model, xppaut(text, tmp_path, span, method), span, period) < 1e-4


AWKWARD = make(
    {
        "α": "k*α - K*α*sin - choose(t > 1, a_long_name_1, a_long_name_2)*α",
        "sin": "(" + "+".join(f"α/({k} + sin)" for k in range(1, 90)) + ") - sin^2",
    },
    k=1,
    K=0.5,
    a_long_name_1=0.1,
    a_long_name_2=0.2,
)


@pytest.mark.parametrize("model", [*catalogue().values(), AWKWARD], ids=lambda model: model.id)
def test_exported_files_run_in_xppaut_and_agree(model, tmp_path):
    model = replace(model, until=min(model.until, 100))
    refugia.save(model, tmp_path / "out.ode")
    rows = xppaut((tmp_path / "out.ode").read_text("utf-8"), tmp_path)
    # With a delay XPPAUT is of first order. test_maps_and_delays.py shows that it closes in.
    allowed = 1e-3 if model.system.lags else 1e-5
    assert difference(model, rows, model.until) < allowed
    assert difference(refugia.load(tmp_path / "out.ode"), rows, model.until) < allowed


def test_the_command_converts(tmp_path):
    assert main(["export", str(AS_FOUND), str(tmp_path / "a.toml"), "--set", "d=2"]) == 0
    model = refugia.load(tmp_path / "a.toml")
    assert model.parameters["d"] == 2 and model.equations == refugia.load(AS_FOUND).equations
