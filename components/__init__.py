"""The Dash front end. `Explorer` and `attach` put a part of it in another Dash app."""

from .embedding import Explorer, attach

__all__ = ["Explorer", "attach"]
