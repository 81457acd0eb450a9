"""Which column is which species."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import refugia
from refugia.counts.lags import lead
from refugia.counts.matching import match
from refugia.counts.observed import observed
from refugia.counts.questions import Choices, DoubtError
from refugia.counts.table import read_counts
from support import make

CASES = Path(__file__).with_name("cases")
CLASSIC = refugia.load("lotka-volterra")


def orbit(t, start=(60, 10)):
    rates = lambda _, u: [u[0] * (0.6 - 0.03 * u[1]), u[1] * (0.025 * u[0] - 0.8)]  # noqa: E731
    return solve_ivp(rates, t[[0, -1]], start, t_eval=t, rtol=1e-8).y


T = np.arange(25.0)
PREY, PREDATORS = orbit(T)
NOISE = np.random.default_rng(0).uniform(5, 9, (4, len(T)))


def text(header, *columns):
    return "\n".join(
        [header, *(",".join(f"{x:.5g}" for x in r) for r in zip(*columns, strict=True))]
    )


def matched(table, model=CLASSIC):
    return match(model, read_counts(table.encode(), Choices())).columns


@pytest.mark.parametrize(
    ("file", "prey", "predators"),
    [
        ("paramecium-is-predator", "Yeast", "Paramecium"),
        ("predator-first-extra-columns", "moose", "wolves"),
        ("joined-species-names", "ParameciumAurelia", "DidiniumSp"),
    ],
)
def test_the_cases(file, prey, predators):
    assert matched((CASES / f"{file}.csv").read_text()) == {"x": prey, "y": predators}


@pytest.mark.parametrize(
    "names",
    [
        "Chlorella,Brachionus",
        "rotifers,Didinium",
        "harecount,LYNX_PELTS",
        "Hare (x 1000),Lynx (x 1000)",
        "n_prey,n_pred",
        "PreyDensity,PredatorDensity",
        "X,Y",
        "Snow hare,lynx index",
        "x_obs,y_obs",
        "hosts,parasitoids",
        "Beute,Räuber",
        "Prey (Paramecium),Predator (Didinium)",
    ],
)
def test_names_tell_in_either_order_whatever_the_counts(names):
    prey, predators = names.split(",")
    for header in (f"t,{prey},{predators}", f"t,{predators},{prey}"):
        assert matched(text(header, T, *NOISE[:2])) == {"x": prey, "y": predators}


@pytest.mark.parametrize(
    "names", ["A,B", "sp2,sp1", "Woodruffia food,Paramecium", "Paramecium,Woodruffia", "hare,Felis"]
)
def test_the_counts_tell_where_names_do_not(names):
    prey, predators = names.split(",")
    right = {"x": prey, "y": predators}
    assert matched(text(f"t,{prey},{predators}", T, PREY, PREDATORS)) == right
    assert matched(text(f"t,{predators},temp,{prey}", T, PREDATORS, NOISE[0], PREY)) == right
    with pytest.raises(DoubtError, match="Which is which"):
        matched(text(f"t,{prey},{predators}", T, PREY, 2 * PREY))


def test_with_no_header_the_order_is_not_trusted():
    assert matched(text("", T, PREDATORS, PREY)) == {"x": "column 3", "y": "column 2"}


def test_roles_come_from_the_equations_of_a_model_without_labels():
    model = make({"P": "N*P - P", "N": "N - N*P"})
    table = text("t,P. aurelia,D. nasutum", T, PREY, PREDATORS)
    assert matched(table, model) == {"N": "P. aurelia", "P": "D. nasutum"}
    assert matched(text("t,hare,lynx", T, *NOISE[:2]), model) == {"N": "hare", "P": "lynx"}


@pytest.mark.parametrize("header", ["hare,lynx,fox", "yeast,paramecium,didinium", "prey,pred,owls"])
def test_no_species_is_dropped_unasked(header):
    with pytest.raises(DoubtError, match="too few variables"):
        matched(text(f"t,{header}", T, *NOISE[:3]))


def test_three_species_fill_a_food_chain():
    table = text("t,Didinium,yeast,Paramecium", T, *NOISE[:3])
    found = matched(table, refugia.load("food-chain"))
    assert found == {"x": "yeast", "y": "Paramecium", "z": "Didinium"}


def test_the_lag_is_seldom_unclear_and_never_backwards():
    generator, verdicts = np.random.default_rng(1), []
    for _ in range(60):
        t = np.linspace(0, generator.uniform(10, 50), generator.integers(20, 300))
        counts = orbit(t, generator.uniform([50, 5], [90, 12]))
        prey, predators = counts * generator.lognormal(0, 0.25, counts.shape)
        verdicts.append(lead(t, prey, predators))
        assert lead(t, predators, prey) == -verdicts[-1]
    assert min(verdicts) >= 0 and sum(verdicts) >= 57
    unrelated = [lead(T, *generator.lognormal(0, 0.5, (2, len(T)))) for _ in range(200)]
    assert np.count_nonzero(unrelated) <= 10


def test_the_fit_tells_where_there_is_no_predator(tmp_path):
    t = np.arange(12.0)
    (tmp_path / "c.csv").write_text(text("", t, 3 + 2 * t, 50 * np.exp(-0.3 * t)))
    fit = refugia.fit(make({"u": "-k*u", "v": "c"}, k=1.0, c=1.0), tmp_path / "c.csv")
    assert fit.parameters == pytest.approx({"k": 0.3, "c": 2}, rel=1e-3)
    assert "u is 'column 3'" in fit.notes[0]


def test_columns_given_the_wrong_way_round_get_a_warning():
    counts = read_counts(text("t,A,B", T, PREY, PREDATORS).encode(), Choices())
    assert observed(CLASSIC, counts, {"x": "A", "y": "B"})[1] == []
    assert "swapped" in observed(CLASSIC, counts, {"x": "B", "y": "A"})[1][0]


@pytest.mark.parametrize(
    ("row", "value", "is_gap"),
    [(3, -99.9, True), (3, -999, True), (3, 9999, True), (2, -1, True), (7, -1.5, False)],
)
def test_codes_are_gaps_and_noise_is_counted(row, value, is_gap):
    y = np.where(row == T, value, PREDATORS)
    counts = read_counts(text("t,x,y", T, PREY, y).encode(), Choices())
    data, warnings = observed(CLASSIC, counts, {"x": "x", "y": "y"})
    assert np.flatnonzero(np.isnan(data.values[:, 1])).tolist() == [row] * is_gap
    assert ("taken to mark a gap" if is_gap else "negative count") in warnings[0]


def test_a_negative_count_is_fitted_with_a_warning():
    fit = refugia.fit(CLASSIC, CASES / "noisy-negative.csv")
    assert np.isfinite(fit.residuals).all() and fit.sum_of_squares < 100
    assert any("negative count" in warning for warning in fit.warnings)
