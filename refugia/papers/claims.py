"""Give each of a paper's claims a verdict."""

import os
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from ..equations.relations import read_relation
from ..errors import quietly
from ..numerics.pacing import checkpoint
from ..scenes.links import to_link
from ..scenes.scene import Scene
from ..wording.words import assignments, listed
from .library import claim_scene, find_paper, papers
from .measures import MEASURES, Measured, Verdict
from .quantities import MissingPointError, Quantities
from .schema import Claim, Paper


@dataclass(frozen=True)
class Checked:
    paper: str
    where: str
    claim: str
    computed: str
    values: tuple[float, ...]  # the numbers in `computed`, where the claim is about numbers
    verdict: Verdict
    cause: str  # why it does not simply hold, where that is known
    link: str  # the scene that shows it, below the site's root


def _measured(paper: Paper, claim: Claim, scene: Scene, sampling: bool = False) -> Measured:
    checkpoint()
    try:
        known = Quantities(paper, scene.current)
        for test in map(read_relation, claim.given):
            if not test.holds(known.value(test.left), known.value(test.right)):
                return Measured(Verdict.UNCHECKABLE, "its conditions are not met")
        return MEASURES[claim.check](claim, scene, known)
    except MissingPointError as error:
        return Measured(Verdict.UNCHECKABLE if sampling else Verdict.DIFFERS, str(error))


def _samples(claim: Claim, scene: Scene) -> Iterator[dict[str, float]]:
    """Changes of the parameters within their sliders' ranges, the same on every run."""
    generator, names = random.Random(0), list(scene.parameters)
    for index in range(claim.samples):
        some = [name for name in names if generator.random() < 0.5]
        moved = [claim.vary[index % len(claim.vary)]] if claim.vary else some
        ranges = {name: scene.base.range_of(name) for name in moved}
        yield {
            name: float(f"{low + (high - low) * (0.01 + 0.98 * generator.random()):.3g}")
            for name, (low, high) in ranges.items()
        }


def _sampled(paper: Paper, claim: Claim, scene: Scene) -> tuple[Measured, Scene]:
    """A general statement fails at its first counter-example, and otherwise holds as sampled."""
    held = []
    for changes in ({}, *_samples(claim, scene)):
        case = scene.changed(parameters=scene.parameters | changes)
        measured = _measured(paper, claim, case, sampling=True)
        if measured.verdict is Verdict.DIFFERS:
            values = assignments(case.base, changes)
            words = f"At {values}: " * bool(values) + measured.computed
            return Measured(Verdict.DIFFERS, words, measured.values), case
        held += [case] * (measured.verdict is not Verdict.UNCHECKABLE)
    tried = f"{claim.samples + 1} sets of values"
    if not held:
        return Measured(Verdict.UNCHECKABLE, f"Sampled: it applied to none of {tried}."), scene
    words = f"Sampled, not proved: of {tried}, {len(held)} could test it, and it held for each."
    return Measured(Verdict.HOLDS, words), held[0]


@lru_cache(maxsize=1024)
def check_claim(paper: Paper, index: int) -> Checked:
    claim = paper.claims[index]
    scene = claim_scene(paper, claim)
    if claim.samples:
        measured, scene = _sampled(paper, claim, scene)
    else:
        measured = _measured(paper, claim, scene)
    cause = claim.cause if measured.verdict is not Verdict.HOLDS else ""
    findings = measured.computed, measured.values, measured.verdict
    return Checked(paper.authors, claim.where, claim.says, *findings, cause, to_link(scene))


@quietly
def check(paper: str | os.PathLike[str] | None = None) -> list[Checked]:
    """Check every claim of a paper, given by its id or its file's path, or of all the papers."""
    chosen = papers().values() if paper is None else [find_paper(paper)]
    return [check_claim(each, index) for each in chosen for index in range(len(each.claims))]


def tally(claims: Sequence[Checked]) -> str:
    counts = Counter(claim.verdict for claim in claims)
    words = {Verdict.HOLDS: "hold", Verdict.ROUNDED: "hold as rounded", Verdict.DIFFERS: "differ"}
    parts = [f"{counts[verdict]} {word}" for verdict, word in words.items() if counts[verdict]]
    unchecked = counts[Verdict.UNCHECKABLE]
    rest = f" {unchecked} more can't be checked from what is given." * bool(unchecked)
    return f"of {len(claims) - unchecked} claims checked, {listed(parts) or 'none holds'}.{rest}"
