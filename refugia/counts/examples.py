"""Tables of counts to try, each with a model that suits it."""

from functools import cache

from ..formats.content import Shelf, read_shelf
from ..formats.documents import Table, read_document, read_text


class Example(Table):
    title: str
    credit: str
    scene: str
    table: str


@cache
def example_shelf() -> Shelf[Example]:
    return read_shelf("counts", lambda path: read_document(read_text(path), path.name, Example))
