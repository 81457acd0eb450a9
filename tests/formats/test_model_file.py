import pickle

import pytest

import refugia
from refugia.catalogue import catalogue
from support import FIXTURES, make

SMALLEST = (FIXTURES / "models" / "format-1-smallest.toml").read_text()


def test_format_1_still_opens():
    model = refugia.load(FIXTURES / "models" / "format-1-smallest.toml")
    assert refugia.equilibria(model)[1].state == {"x": 6, "y": 42}
    full = refugia.load(str(FIXTURES / "models" / "format-1-full.toml"))
    assert full.parameters["m"] == 0.55 and full.range_of("m") == (0, 0.999)
    assert full.about.presets[2].starts == ({"x": 50, "y": 50},) and len(full.latex) == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(tmp_path, encoding):
    (tmp_path / "m.toml").write_text('title = "Lièvre"\n' + SMALLEST, encoding, newline="\r\n")
    assert refugia.load(tmp_path / "m.toml").title == "Lièvre"


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("delta*x*y", "delt*x*y", 3, "Did you mean delta"),
        ("(1 - x/K)", "(1 - x/K", 2, "never closed"),
        ("K = 20", "K = twenty", 7, "not valid TOML"),
        ("K = 20", "K = nan", 7, "finite"),
        ("K = 20", 'K = { value = 20, lable = "c" }', 7, "Did you mean label"),
        ("K = 20", "K = { value = 20, range = [5, 1] }", 7, "lower end"),
        ("K = 20", "K = 20\nx = 1", 2, "defined twice"),
        ("[start]", '[terms]\nq = "q + 1"\n[start]', 13, "circle"),
        ("x = 10", "x = -1", 12, "signed = true"),
        ("[equations]", "format = 2\n[equations]", 1, "format"),
    ],
)
def test_a_fault_names_its_line(tmp_path, old, new, line, words):
    (tmp_path / "m.toml").write_text(SMALLEST.replace(old, new))
    with pytest.raises(refugia.RefugiaError, match=f"m.toml, line {line}: .*{words}"):
        refugia.load(tmp_path / "m.toml")


def test_any_name_is_an_ordinary_name():
    names = dict.fromkeys(["e", "E", "I", "S", "gamma", "lambda", "pi", "exp", "self"], 2)
    model = make({"N": f"{'*'.join(names)} - N"}, **names).with_parameters(self=1)
    assert refugia.equilibria(model)[0].state == {"N": 256}


def test_a_model_is_a_value():
    model = refugia.load("refuge-holling")
    changed = pickle.loads(pickle.dumps(model.with_parameters(m=0.1)))
    model.parameters["m"] = 0
    assert (model.parameters["m"], changed.parameters["m"]) == (0.55, 0.1)
    with pytest.raises(refugia.RefugiaError, match="Did you mean K"):
        model.with_parameters(k=1)
    with pytest.raises(refugia.RefugiaError, match="Did you mean holling-ii"):
        refugia.load("holing-ii")


@pytest.mark.parametrize("model", catalogue().values(), ids=catalogue())
def test_a_catalogue_model_explains_itself(model):
    about = model.about
    assert about.summary and about.description and about.citation and len(about.presets) >= 2
    assert all(model.meaning(name).label for name in (*model.variables, *model.parameters))
    for values in (model.parameters, *(preset.parameters for preset in about.presets)):
        for name, value in values.items():
            assert model.meaning(name).range[0] <= value <= model.meaning(name).range[1]
