"""Compile the kernels, or load them from the cache, before the first visitor needs them."""

import sys

from .links import from_link
from .numerics.cycles import search_cycles
from .numerics.kernels.compiler import is_cached
from .numerics.root_search import search_roots
from .snapshot import take_snapshot


def warm_up() -> None:
    if not is_cached():
        message = "Compiling the numerical code. This happens once, and takes about half a minute."
        print(message, file=sys.stderr, flush=True)
    scene, _ = from_link("")
    take_snapshot(scene)
    search_roots(scene.current)
    search_cycles(scene.current.with_parameters(**scene.current._about.presets[1].parameters))
