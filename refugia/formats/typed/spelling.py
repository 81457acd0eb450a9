"""Which runs of letters are one name, and which are products. It is decided for the whole text."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from ...equations.expression import TIME
from ...equations.functions import FUNCTIONS
from ...equations.printing import split_name
from ...equations.tokens import GREEK, NAME, plain_name
from .scan import Scan, Traced

DERIVATIVE = "Ɗ"  # stands for one, so that it can be parsed as a name
SUFFIX = "max|min|cat|crit|tot|eff|opt|star|bar|hat|tilde"
_GREEK = "|".join(sorted(GREEK, key=len, reverse=True))
_ATOM = rf"(?:{_GREEK}|[^\W\d_])(?:_?(?:\d+|{SUFFIX})|_[^\W\d_]+\d*)*"
_SHORT_WORDS = """the and for are its not per day dry fly prey host lynx fish flux with where both
    such from this that then which when thus gives model growth birth death step all let
    set""".split()


def is_word(text: str, defined: Collection[str]) -> bool:
    """Whether this looks like a word of English, and not like a name or a product."""
    if plain_name(text) in defined or text in GREEK or text.lower() in FUNCTIONS:
        return False
    if not re.fullmatch("[A-Za-z][a-z]{2,}", text) or re.match(f"(?:{_GREEK}).{{0,2}}$", text):
        return False
    stem = text.rstrip("".join(name for name in defined if len(name) == 1))
    vowels = len(re.findall("[aeiouy]+", text.lower()))
    return text.lower() in _SHORT_WORDS or (len(stem) > 3 and vowels > (len(text) < 6))


def _key(name: str) -> str:
    return name.replace("_", "")


def _pattern(name: str) -> str:
    main, below = split_name(name)
    head = f"(?:{main}|{GREEK[main]})" if main in GREEK else re.escape(main)
    return head + (f"_?{re.escape(below)}" if below else "") + r"(?![\d_])"


@dataclass
class Spelling:
    scan: Scan
    known: Collection[str]  # from the model that is being edited
    starred: bool  # products are written with *, so names are whole
    time: str
    variables: set[str] = field(default_factory=set)
    declared: set[str] = field(default_factory=set)
    alone: set[str] = field(default_factory=set)  # names that stand by themselves somewhere
    changing: set[str] = field(default_factory=set)  # named terms that have a variable in them
    products: dict[str, None] = field(default_factory=dict)
    whole_names: dict[str, None] = field(default_factory=dict)
    _by_key: dict[str, str] = field(default_factory=dict)

    def name(self, written: str, defining: bool = False) -> str:
        """One spelling of N_1, N1 and N₁, unless the text or the model defines each."""
        name = plain_name(written)
        if name == self.time:
            return TIME
        if name in self.declared or (name in self.known and name in self.alone):
            return name
        other = self._by_key.get(_key(name))
        if other and other != name and not (defining and other in self.declared):
            if self.starred or not split_name(name)[1].isdigit():
                self.scan.notes.append(f"“{name}” and “{other}” are read as one name.")
            return other
        if not self.starred and name not in self.known and split_name(name)[1].isdigit():
            name = name if defining and _key(name) in self.declared else _key(name)
        self._by_key.setdefault(_key(name), name)
        return name

    def declare(self, written: str, is_variable: bool) -> str:
        name = self.name(written, defining=True)
        self.declared.add(name)
        if is_variable:
            self.variables.add(name)
        return name

    @cached_property
    def _atoms(self) -> re.Pattern[str]:
        lettered = [n for n in self.alone if re.fullmatch("._.", n) and n[2] not in self.variables]
        names = {*self.declared, *self.scan.whole, *lettered, *(self.alone & {*self.known})}
        longest = sorted((name for name in names if len(name) > 1), key=len, reverse=True)
        # In rN, N is a factor even if there is an r_N.
        forms = (
            re.escape(name)
            if split_name(name)[1] in self.variables and "_" in name
            else _pattern(name)
            for name in longest[:300]
        )
        return re.compile("|".join([*forms, _ATOM]))

    def is_variable(self, written: str) -> bool:
        name = plain_name(written)
        return name == self.time or self._by_key.get(_key(name), name) in self.variables

    def _is_declared(self, written: str) -> bool:
        name = plain_name(written)
        return self.is_variable(name) or self._by_key.get(_key(name), name) in self.declared

    def atoms(self, word: str) -> list[str]:
        parts = self._atoms.findall(word)
        return parts if "".join(parts) == word else [word]

    def looks_multiplied(self, word: str) -> bool:
        """As axy does: at most two new letters, and a variable last."""
        if self._is_whole(word) or is_word(word, self.variables):
            return False
        parts = self.atoms(word)
        new = [part for part in parts if not self._is_declared(part)]
        return len(parts) > 1 and self.is_variable(parts[-1]) and len(new) <= 2

    def _is_whole(self, word: str) -> bool:
        name = plain_name(word)
        marked = name in self.declared or word in self.scan.whole or name.startswith(DERIVATIVE)
        return marked or (name in self.known and (self.starred or len(self.atoms(word)) == 1))

    def _subscript_ends(self, atom: str, at: Traced) -> list[str]:
        """T_hN may be T_h times N."""
        head, _, below = atom.partition("_")
        rest = self.atoms(below[1:]) if len(below) > 1 and not below[0].isdigit() else []
        closed = self._is_declared(atom) or re.fullmatch(SUFFIX, below)
        if closed or not rest or not self.is_variable(rest[-1]) or is_word(below, ()):
            return [atom]
        options = [
            f"after one letter: write {head}_{below[0]} {below[1:]}",
            f"at the end: write {head}_{{{below}}}",
        ]
        words = f"Where does the subscript of {atom} end?"
        return (
            [atom]
            if self.scan.ask("subscripts", words, options, at)
            else [f"{head}_{below[0]}", *rest]
        )

    def _is_product(self, word: str, parts: list[str], at: Traced) -> bool:
        new = [part for part in parts if not self._is_declared(part) and part not in self.alone]
        if not new or re.search("[α-ωΑ-Ω]", word):
            return True
        if is_word(word, self.variables):
            return False
        ends_well = self.is_variable(parts[-1]) or self._is_power(parts[-1])
        if self.scan.is_latex or (ends_well and (len(new) <= 2 or not word[1:].islower())):
            return True
        if self.scan.lost_bars and any(map(self.is_variable, parts)):
            return True
        if not ends_well and len(word) > 3 and word[1:].islower():
            return False
        options = [f"a product: write {' '.join(parts)}", f"one name: add a line {word} = 1"]
        return not self.scan.ask(f"name {word}", f"What is {word}?", options, at)

    def _is_power(self, atom: str) -> bool:
        return bool(re.fullmatch(r".+\d", atom)) and self.is_variable(atom[:-1])

    def _lost_exponent(self, atom: str, at: Traced) -> list[str]:
        """x2 may be x² from a PDF. A digit that is returned alone is a number."""
        if not self._is_power(atom) or self._is_declared(atom) or atom[-1] == "0":
            return [atom]
        if atom[-1] == "1":
            return [atom[:-1], "1"] if self.scan.lost_bars else [atom]
        options = [f"a power: write {atom[:-1]}^{atom[-1]}", f"one name: add a line {atom} = 1"]
        is_name = self.scan.ask(f"power {atom[-1]}", f"What is {atom}?", options, at)
        return [atom] if is_name else [atom[:-1], f"^{atom[-1]}"]

    def factors(self, word: str, at: Traced, delimited: bool) -> list[str]:
        """The names in a run of letters. It is `delimited` if its last subscript was typeset."""
        if self._is_whole(word):
            return [word]
        if self.starred:
            if self._is_power(word) and not self._is_declared(word) and word[-1] > "1":
                power = f"{word[:-1]}^{word[-1]}"
                self.scan.notes.append(f"“{word}” is read as one name. For a power, write {power}.")
            elif self.looks_multiplied(word):
                self.whole_names[word] = None
            return [word]
        parts = self.atoms(word)
        if word in ("mu", "nu", "xi") and self.is_variable(word[1]):
            options = [
                f"a product: write {word[0]} {word[1]}",
                f"a Greek letter: write {GREEK[word]}",
            ]
            parts = (
                parts if self.scan.ask(f"name {word}", f"What is {word}?", options, at) else [*word]
            )
        elif not delimited:
            parts[-1:] = self._subscript_ends(parts[-1], at)
            if len(parts) > 1 and not self._is_product(word, parts, at):
                parts, self.whole_names[word] = [word], None
        if len(parts) > 1 and not self.scan.is_latex:
            self.products[f"{word} = {' × '.join(map(plain_name, parts))}"] = None
        last = len(parts) - delimited
        return [x for each in parts[:last] for x in self._lost_exponent(each, at)] + parts[last:]

    def account(self) -> Iterable[str]:
        if self.products:
            remedy = "A line such as ab = 1 makes one name of two letters."
            yield f"Read as products: {'; '.join(self.products)}. {remedy}"
        if self.whole_names:
            remedy = "To multiply, use spaces or *."
            yield f"Each read as one name: {', '.join(self.whole_names)}. {remedy}"

    def settle_notation(self, sides: Iterable[Traced]) -> None:
        """Where * is mixed with other ways to multiply, ask whether axy is a product."""
        sides = list(sides)
        mixed = any(re.search(r"[\w)] +[^\W\d]|\) ?\(|\b\d+[a-df-zA-DF-Z]", s.text) for s in sides)
        for side in sides if self.starred else ():
            for match in re.finditer(NAME, side.text):
                before, after = (
                    side.text[: match.start()].rstrip(),
                    side.text[match.end() :].lstrip(),
                )
                is_term = before[-1:] in ("", "+", "-") and after[:1] in ("", "+", "-")
                if (mixed or is_term or after[:1] == "(") and self.looks_multiplied(match[0]):
                    options = [
                        f"a product: write {'*'.join(self.atoms(match[0]))}",
                        f"one name: add a line {match[0]} = 1",
                    ]
                    words = f"Some products have a sign and some may not. What is {match[0]}?"
                    at = side[match.start() : match.end()]
                    self.starred = bool(self.scan.ask("notation", words, options, at))
                    return
