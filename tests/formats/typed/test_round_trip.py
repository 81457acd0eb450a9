"""Print each catalogue model in each notation, and read the same rates back."""

import contextlib
import random
import re

import pytest

import refugia
from pasting import check
from refugia.catalogue import catalogue, file_text
from refugia.equations.expression import node, substitute, symbol
from refugia.equations.printing import Typesetter, display_name, to_text
from refugia.equations.tokens import NAME
from refugia.formats.typed.worksheet import worksheet_of
from support import ROOT, flows


def renamed(model, name_of):
    names = {x: symbol(name_of(k, x)) for k, x in enumerate(model.variables)}
    return [to_text(rate) for rate in substitute(model.system.rates, names, node)]


def values(model, form, joint):
    return joint.join(form.format(*each) for each in model.parameters.items())


def starts(model, joint=", "):
    return joint.join(map(str, model.start.values()))


def plain(model):
    lines = [f"d{x}/dt = {rate}" for x, rate in model.equations.items()]
    lines += [f"{x}(0) = {value}" for x, value in model.start.items()]
    return "\n".join([*lines, values(model, "{} = {}", "\n")])


def paper(model, times=" "):
    first, *rest = plain(model).split("\n")
    text = "\n".join([f"The model is\n{first},   (1)", *rest]).replace("*", times)
    text = re.sub(rf"(?<=\bd)(?={NAME}/dt)", "\0", text).replace("^2", "²").replace(" - ", " − ")
    return re.sub(rf"(?<![\w.]){NAME}", lambda name: display_name(name[0]), text).replace("\0", "")


def tight(model):
    """With no gaps in products, but for one after a divisor or a word."""
    return re.sub(r"(?<![/\w])(\w[₀-₉]?|\)) (?=[^\W\d]|\()", r"\1", paper(model))


def latex(model):
    setter = Typesetter()
    rates = map(setter.rate, model.variables, model.system.rates)
    given = [f"${setter.name(k)} = {setter.number(str(x))}$" for k, x in model.parameters.items()]
    given += [f"${setter.name(k)}(0) = {x}$" for k, x in model.start.items()]
    body = ", \\\\\n".join(rate.replace("=", "&=") for rate in rates)
    return f"\\begin{{align}}\n{body}\n\\end{{align}}\nwhere {', '.join(given)}."


def r(model):
    lines = "\n".join(f"  d{x} <- {rate}" for x, rate in model.equations.items())
    state = ", ".join(f"{x} = {value}" for x, value in model.start.items())
    return (
        f"f <- function(t, state, parms) with(as.list(c(state, parms)), {{\n{lines}\n"
        f"  list(c({', '.join(f'd{x}' for x in model.variables)}))\n}})\n"
        f"ode(c({state}), 0:10, f, c({values(model, '{} = {}', ', ')}))"
    )


def python(model):
    rates = ", ".join(model.equations.values()).replace("^", "**")
    return (
        f"from math import *\n{values(model, '{} = {}', '; ')}\n"
        f"def rhs(t, state):\n    {', '.join(model.variables)}, = state\n    return [{rates}]\n"
        f"solve_ivp(rhs, (0, 10), [{starts(model)}])"
    )


def matlab(model):
    unpacked = " ".join(f"{x} = state({k + 1});" for k, x in enumerate(model.variables))
    return (
        f"ode45(@rhs, [0 10], [{starts(model, ' ')}]);\nfunction out = rhs(t, state)\n"
        f"{values(model, '{} = {};', ' ')}\n{unpacked}\n"
        f"out = [{'; '.join(model.equations.values())}];\nend"
    )


def mathematica(model):
    def spelled(rate):
        rate = re.sub(r"\bpi\b", "Pi", rate)
        return re.sub(r"\b(sin|cos|exp)\(([^()]*)\)", lambda m: f"{m[1].title()}[{m[2]}]", rate)

    rates = renamed(model, lambda _, x: f"{x}[t]")
    lines = [f"{x}'[t] == {spelled(rate)}" for x, rate in zip(model.variables, rates, strict=True)]
    lines += [f"{x}[0] == {value}" for x, value in model.start.items()]
    system = f"{{{', '.join(lines)}}} /. {{{values(model, '{} -> {:.15f}', ', ')}}}"
    return f"NDSolve[{system}, {{{', '.join(model.variables)}}}, {{t, 0, 10}}]".replace("_", "")


NOTATIONS = [plain, paper, tight, latex, r, python, matlab, mathematica]


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize("name", flows())
def test_the_same_model_is_read_back(name, notation):
    model = refugia.load(name)
    start = list(model.start.values())
    check(notation(model), model.equations, dict(model.parameters), start)


@pytest.mark.parametrize("name", sorted({*catalogue()} - {*flows()}))
@pytest.mark.parametrize("notation", [worksheet_of, lambda model: "\n".join(model.latex)])
def test_maps_and_delays_are_read_back(name, notation):
    model = refugia.load(name)
    again = refugia.parse(notation(model)).with_parameters(**model.parameters)
    states = [refugia.simulate(x, model.start, times=[5]).states for x in (model, again)]
    assert states[1] == pytest.approx(states[0], 1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_a_damaged_text_is_a_model_or_a_message(seed):
    chance = random.Random(seed)
    texts = [notation(refugia.load("holling-ii")) for notation in NOTATIONS]
    texts += re.split(r"==== .*\n", (ROOT / "tests/cases/programs.txt").read_text("utf-8"))[1:]
    for _ in range(150):
        text = chance.choice(texts)
        for _ in range(chance.randint(1, 3)):
            at, other = chance.randrange(len(text)), chance.choice(texts)
            piece = other[chance.randrange(len(other)) :][: chance.choice([0, 1, 1, 9])]
            text = text[:at] + piece + text[at + chance.choice([0, 1, 5]) :]
        with contextlib.suppress(refugia.RefugiaError):
            assert refugia.parse(text).variables


@pytest.mark.parametrize("ending", [".toml", ".ode"])
def test_the_text_of_a_file_can_be_pasted(ending):
    model = refugia.load("holling-ii")
    check(file_text(model, ending), model.equations, dict(model.parameters), until=model.until)
