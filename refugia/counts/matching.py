"""Match a table's columns to a model's variables: by their names, then by which peaks first."""

import itertools
import re
from dataclasses import dataclass

import numpy as np

from ..model import Model
from ..numerics.equilibria.stability import jacobian_at
from ..numerics.pacing import paced
from ..wording.words import listed
from .lags import lead
from .questions import DoubtError
from .species import EITHER, FOOD, PREDATOR, PREY, is_population, meanings, qualifiers, species_in
from .table import Counts

Columns = dict[str, str]  # by variable
_MOST_WAYS = 720
_ROLES = ("prey", "predator")


@dataclass(frozen=True)
class Match:
    columns: Columns
    reason: str
    is_inferred: bool = False  # from the counts, and not from names alone


def _feeding(model: Model) -> list[tuple[str, str]]:
    """Pairs of eaten and eater: more of the first helps the second, and more of that harms it."""
    names = model.variables
    state = np.abs(np.array([*model.start.values()])) + 0.1
    slopes = jacobian_at(model, state)
    pairs = itertools.permutations(range(len(names)), 2)
    found = [(names[i], names[j]) for i, j in pairs if slopes[i, j] < 0 < slopes[j, i]]
    prey, predators = ([n for n in names if role in meanings(model.label(n))] for role in _ROLES)
    return found or [*itertools.product(prey, predators)]


def _plainest(columns: list[str]) -> list[str]:
    """'wolves' is the population, and 'wolf pups' a part of it."""
    return [c for c in columns if not any(qualifiers(o) < qualifiers(c) for o in columns)]


def _spells(name: str, column: str) -> bool:
    """A short name must be all that a column says: the P of 'P. aurelia' is no variable."""
    if len(name) > 2:
        return meanings(name) <= meanings(column)
    bracketed = re.search(rf"[(\[]{re.escape(name)}[)\]]", column)
    rest = qualifiers(column) - meanings(name) - {*_ROLES, "t"}
    outside = meanings(re.sub(r"[(\[].*?[)\]]", " ", column))
    is_filler = name.lower() == "n" and len(outside) > 1  # as in 'n predators'
    return bool(bracketed) or (meanings(name) <= outside and not rest and not is_filler)


def _by_name(model: Model, counts: Counts, feeding: list[tuple[str, str]]) -> Columns:
    matched = {name: name for name in model.variables if name in counts.series}
    eaten, eaters = {one for one, _ in feeding}, {other for _, other in feeding}
    roles = {
        min(each): role
        for role, each in zip(_ROLES, (eaten, eaters), strict=True)
        if len(each) == 1
    }
    for name in sorted(model.variables, key=lambda name: -len(model.label(name).split())):
        label = model.meaning(name).label
        free = [column for column in counts.candidates if column not in matched.values()]
        spoken = [
            column for column in counts.series if label and meanings(column) == meanings(label)
        ]
        fitting = (
            [column for column in spoken if column not in matched.values()]
            or [column for column in free if label and meanings(label) <= meanings(column)]
            or [column for column in free if _spells(name, column)]
            or [column for column in free if roles.get(name) in meanings(column)]
        )
        if name not in matched and len(fitting := _plainest(fitting)) == 1:
            matched[name] = fitting[0]
    return matched


def _populations(counts: Counts, matched: Columns) -> list[str]:
    """The columns still free that could be whole populations."""
    free = [column for column in counts.candidates if column not in matched.values()]
    if counts.is_by_species:
        return free

    def is_part(column: str) -> bool:
        wholes = (o for o in counts.candidates if o in matched.values() or is_population(o))
        is_role = is_population(column) and "top" in meanings(column)
        said = qualifiers(column) | (meanings(column) if is_population(column) else set())
        return not is_role and any(
            set() < qualifiers(o) < said and qualifiers(column) - qualifiers(o) for o in wholes
        )

    return [column for column in paced(free, 1) if not is_part(column)]


def _level(column: str) -> int | None:
    said = meanings(column) & {*_ROLES}
    if len(said) == 1:
        return PREY if "prey" in said else PREDATOR
    return known[1] if (known := species_in(column)) else None


def _names_say(eaten: str | None, eater: str | None) -> int:
    """1 if the names bear out that one column's species eats the other's, -1 if they deny it."""
    low, high = (_level(column) if column else None for column in (eaten, eater))
    if low is not None and high is not None:
        if low == high or {low, high} == {EITHER, PREY}:
            return 0
        return 1 if low < high else -1
    return (low in (FOOD, PREY) or high == PREDATOR) - (high in (FOOD, PREY) or low == PREDATOR)


def _ways(names: list[str], columns: list[str]) -> list[Columns]:
    """Each way to pair off variables and columns."""
    if len(names) <= len(columns):
        ways = (zip(names, c, strict=True) for c in itertools.permutations(columns, len(names)))
    else:
        ways = (zip(n, columns, strict=True) for n in itertools.permutations(names, len(columns)))
    return [dict(way) for way in itertools.islice(ways, _MOST_WAYS)]


def _ask(model: Model, ways: list[Columns], columns: list[str], why: str) -> DoubtError:
    def spoken(way: Columns) -> str:
        return ", ".join(f"{model.label(name)}: {column}" for name, column in way.items())

    examples = (",".join(f"{name}={column}" for name, column in way.items()) for way in ways[:2])
    names = listed([repr(column) for column in columns[:8]])
    return DoubtError(
        f"Which is which, of {names}? {why}" if columns[1:] else f"What does {names} count?",
        f"Say so with columns= or --columns, such as {' or '.join(examples)}.",
        {spoken(way): {"columns": way} for way in ways[:6]},
    )


def match(model: Model, counts: Counts) -> Match:
    """Raises a question where neither names nor counts tell, or a species would be left out."""
    feeding = _feeding(model)
    named = _by_name(model, counts, feeding)
    names = [name for name in model.variables if name not in named]
    free = _populations(counts, named)
    species = [column for column in free if counts.is_by_species or is_population(column)]

    def whole(way: Columns) -> Columns:
        return {name: (named | way)[name] for name in model.variables if name in named | way}

    # Whoever heads a column x knows the model, and a column that is not y is something else.
    is_exact = bool(named) and {*named.values()} == {*named} and not counts.is_by_species
    if named and (not free if names else is_exact or not species):
        return Match(whole({}), "by their names")
    if len(species) > len(names):
        every = [*named.values(), *species]
        ways = [whole(way) for way in _ways(names, species)] + _ways([*model.variables], every)
        ways.sort(key=lambda way: -sum(_names_say(way.get(a), way.get(b)) for a, b in feeding))
        raise _ask(model, ways, every, "The model has too few variables for them all.")
    columns = (species if len(species) == len(names) else free) or [*counts.series]
    ways = [whole(way) for way in _ways(names, columns)]
    are_species = columns == species
    if len(ways) == 1 and (are_species or not named):
        return Match(ways[0], "by their names" if named else "as there is no other way")

    def told(way: Columns) -> list[int]:
        return [_names_say(way.get(eaten), way.get(eater)) for eaten, eater in feeding]

    ways = [way for way in ways if -1 not in told(way)] or ways
    if are_species and len(ways) == 1 and 1 in told(ways[0]):
        return Match(ways[0], "by their names")
    if len(columns) <= len(names) and feeding:
        leads: dict[tuple[str, str], int] = {}

        def lags(way: Columns) -> list[int]:
            pairs = [(way[a], way[b]) for a, b in feeding if a in way and b in way]
            for one, other in set(pairs) - set(leads):
                leads[one, other] = lead(counts.t, counts.series[one], counts.series[other])
            return [leads[pair] for pair in pairs]

        borne_out = [way for way in paced(ways, 1) if {*lags(way)} == {1}]
        if len(borne_out) == 1:
            return Match(borne_out[0], "because predators peak after their prey", True)
    if is_exact and not species:
        return Match(whole({}), "by their names")
    sure = named or {n: c for n, c in ways[0].items() if c in species and len(ways) == 1}
    ways = [*ways[:5], sure] if sure and sure not in ways else ways
    shown = [*named.values(), *columns]
    raise _ask(model, ways, shown, "Neither their names nor the order of their peaks tells.")


def contradictions(model: Model, counts: Counts, columns: Columns) -> list[str]:
    """A warning, if the counts of a predator and its prey run the wrong way round."""
    pairs = [(columns[a], columns[b]) for a, b in _feeding(model) if {a, b} <= {*columns}]
    return [
        f"'{eater}' peaks before '{eaten}', but predators peak after their prey. Are they swapped?"
        for eaten, eater in pairs
        if len(pairs) == 1 and lead(counts.t, counts.series[eaten], counts.series[eater]) < 0
    ]
