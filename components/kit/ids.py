"""Ids for a panel's parts, so that one panel can be on a page more than once."""

from dataclasses import dataclass
from typing import Any

from dash import MATCH, Input, ctx


@dataclass(frozen=True)
class Ids:
    """On Refugia's own page a part's id is its name. In an explorer, it has the explorer's too."""

    explorer: Any = ""

    def __call__(self, part: str) -> Any:
        return {"part": part, "refugia": self.explorer} if self.explorer else part

    @property
    def store(self) -> str:
        return f"{self.explorer}-scene" if self.explorer else "scene"

    @property
    def scene(self) -> Input:
        """Every change of the scene. A pattern can't match a store's plain id, so it is relayed."""
        return Input(self("stage"), "scene") if self.explorer else Input(self.store, "data")


PAGE, ANY_EXPLORER = Ids(), Ids(MATCH)


def calling_ids() -> Ids:
    """The ids of the page or explorer that the running callback is for."""
    first = ctx.inputs_list[0]["id"]
    return Ids(first["refugia"]) if isinstance(first, dict) else PAGE
