import pytest

from refugia.scenes.scene import scene_of
from refugia.scenes.snapshot import take_snapshot
from refugia.wording.words import figure
from support import make


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("logistic-prey", "Prey and predators settle at 6 and 42, after swings that die away."),
        ("logistic-prey?K=5", "Predators die out, and prey settle at 5."),
        ("holling-ii?a=7", "Prey and predators cycle, once every 18.7 time units."),
        ("holling-ii?a=7.99", "cycle, once every 16.6"),
        ("holling-ii?a=8", "very slowly die away. The linear terms can’t decide"),
        ("holling-ii?a=8.01", "settle at 1 and 24.3"),
        ("holling-ii?_starts=2,0", "Without predators, prey settle at 10."),
        ("lotka-volterra", "circle on a closed orbit"),
        ("lotka-volterra?_starts=2,0", "Prey grow without bound"),
        ("lotka-volterra?alpha=0", "whole line of equilibria"),
        ("refuge-beddington?m=0.08", "once every 16.9 time units. Prey dip to about 7×10⁻⁹"),
        ("prey-harvest?h1=10&_starts=8,5", "Prey are gone at t = 1.11, and predators die out."),
        ("predator-harvest?_starts=9,6.5~9,4.5", "From start 2, predators are gone"),
        ("predator-harvest?_starts=9,1", "Other starts end elsewhere"),
        ("reserve-generalist?sigma2=5", "Open prey and reserve prey die out, and predators settle"),
        ("food-chain", "are chaotic"),
        ("food-chain?b1=2.2", "cycle, once every 57.8"),
        ("seasonal-harvest", "cycle, once every 10 time units"),
        ("holling-ii?K=0", "denominator K reaches zero"),
    ],
)
def test_the_sentence(caller, link, words):
    drawn = caller.drawn(f"model/{link}")
    assert words in f"{drawn['sentence']['children']} {drawn['note']['children']}"


@pytest.mark.parametrize(
    ("equations", "words"),
    [
        ({"x": "1/(1 + x)"}, "x grows without bound"),
        ({"x": "-x^3"}, "x dies out"),
        ({"x": "y", "y": "-x"}, "y is a population, so it is held at zero"),
        (
            {"S": "-3*S*I", "I": "3*S*I - I", "R": "I"},
            "of equilibria: every state with I = 0",
        ),
    ],
)
def test_short_models_that_people_try_first(equations, words):
    story = take_snapshot(scene_of(make(equations))).story
    assert words in f"{story.sentence} {story.note}"


@pytest.mark.parametrize("unit", [1.0, 1e-7])
def test_a_species_of_small_units_is_told_like_any_other(unit):
    rates = {"x": "x*(1 - x/K)*(x/K - 2)*(x/K - 3)", "y": "y*(1 - y/1e6)"}
    scene = scene_of(make(rates, start={"x": 4 * unit, "y": 5e5}, K=unit))
    story = take_snapshot(scene.changed(starts=[[4 * unit, 5e5], [unit / 2, 5e5]])).story
    assert story.sentence.startswith(f"From start 1, x and y settle at {figure(3 * unit)} and")
    assert story.note.startswith(f"From start 2, x and y settle at {figure(unit)} and")
