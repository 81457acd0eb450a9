"""Tell which language a text is in, and hand it to that reader."""

from collections.abc import Callable

from ..typed.doubts import Doubts
from ..typed.sheet import Worksheet

_READERS: dict[str, Callable[[str, Doubts], Worksheet]] = {}
ENDINGS: tuple[str, ...] = ()


def language_of(text: str) -> str | None:
    """None for equations as on paper, or in LaTeX."""
    return None


def read_code(text: str, language: str, doubts: Doubts) -> Worksheet:
    return _READERS[language](text, doubts)
