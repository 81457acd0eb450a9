"""What a column's name says: which species it counts, and how high that one feeds."""

import re
from functools import lru_cache

# From the bottom of a food chain up. Commas part species, and spaces the names of one.
_CHAIN = (
    "yeast saccharomyce schizosaccharomyce, alga algae algal chlorella chlamydomona scenedesmu "
    "monoraphidium phytoplankton phyto diatom, bacteria bacterium coli serratia klebsiella",
    "paramecium paramecia, rotifer brachionu, daphnia, zooplankton, tetrahymena, colpidium, "
    "ciliate, copepod, herbivore grazer",
    "hare lepu snowshoe hase hasen lièvre lievre liebre, rabbit bunny bunnie kaninchen lapin "
    "conejo, moose alce elch, elk, deer, caribou reindeer, vole microtu, lemming, mouse mice, "
    "squirrel, grouse, sheep, zebra, wildebeest, gazelle, aphid, eotetranychu, tetranychu, "
    "callosobruchu weevil",
    "lynx lynxe luch luchse lince, fox foxe vulpe fuch füchse renard zorro, wolf wolve lupu wölfe "
    "loup lobo, coyote, bobcat, weasel, stoat ermine, mink, owl, hawk, lion, cougar puma, shark, "
    "carnivore, didinium, ladybird ladybug, typhlodromu, "
    "phytoseiulu, heterospilu wasp, phage bacteriophage",
)
FOOD, EITHER, PREY, PREDATOR = range(4)
_SPECIES = {
    word: (names.split()[0], level)
    for level, group in enumerate(_CHAIN)
    for names in group.split(",")
    for word in names.split()
}
_ROLES = {
    **dict.fromkeys("prey host victim resource beute proie presa".split(), "prey"),
    **dict.fromkeys(
        "predator predatory pred parasitoid consumer räuber raeuber prédateur predateur "
        "depredador".split(),
        "predator",
    ),
}
_FILLERS = frozenset(
    "n no nr num number of count counted total all obs observed data mean avg average density "
    "abundance population pop size individual pelt value estimate est sp spp the".split()
)
_SURROUNDINGS = frozenset(
    "temp temperature rain rainfall precip precipitation ph humidity wind depth salinity nao "
    "effort other note comment id index row rep replicate weight lat latitude lon longitude volume "
    "dilution length".split()
)
_STATISTICS = frozenset(
    "sd se sem std stdev err error ci log ln var variance rate ratio survival mortality age kill "
    "price".split()
)


@lru_cache(maxsize=1024)
def words(text: str) -> frozenset[str]:
    """In lower case and the singular. ParameciumAurelia and prey2 are two words each."""
    parted = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[a-z]{3})(?=\d)", " ", text
    )
    found = re.findall(r"[^\W_]+", parted.lower())
    return frozenset(word[:-1] if len(word) > 3 and word[-1] == "s" else word for word in found)


@lru_cache(maxsize=1024)
def species_in(text: str) -> tuple[str, int] | None:
    """The one well-known species that a name has, and its level."""
    found = {_SPECIES[word] for word in words(text) if word in _SPECIES}
    if not found:  # run together, as in parameciumaurelia or harecount
        long = [name for name in _SPECIES if len(name) > 6]
        found = {_SPECIES[name] for name in long if name in text.lower()}
        stems = (re.sub("s?(count|pop|number|density|pelt)$", "", word) for word in words(text))
        found |= {_SPECIES[stem] for stem in stems if stem in _SPECIES}
    return found.pop() if len(found) == 1 else None


@lru_cache(maxsize=1024)
def meanings(text: str) -> frozenset[str]:
    """A name's words, with each role and species under its usual name."""
    stems = (re.sub("(?<=....)s?(count|pop|number|density)$", "", word) for word in words(text))
    return frozenset(_ROLES.get(stem) or _SPECIES.get(stem, (stem,))[0] for stem in stems)


@lru_cache(maxsize=1024)
def qualifiers(text: str) -> frozenset[str]:
    """The words that could make it a part of a population: 'wolf pups' has one more."""
    return meanings(re.sub(r"[(\[].*?[)\]]", " ", text)) - _FILLERS


def is_no_count(text: str) -> bool:
    """Whether it names weather, an error bar or the like. Units in brackets don't count."""
    if qualifiers(text) & _STATISTICS or re.search(r"\((sd|se|sem|log|ln)\)", text, re.I):
        return True
    is_named = species_in(text) or meanings(text) & {"prey", "predator"}
    return not is_named and bool(qualifiers(text) & _SURROUNDINGS or text.lower() == "snow")


@lru_cache(maxsize=1024)
def is_population(text: str) -> bool:
    named = species_in(text) or meanings(text) & {"prey", "predator"}
    return bool(named) and not is_no_count(text)
