"""A ration of work for exact algebra. It is counted, not timed, so every machine agrees."""

from ...equations.rational import TOO_LARGE, OutOfReachError
from ..pacing import checkpoint

_RATION = 1_000_000  # a unit is roughly a microsecond
_BETWEEN_CHECKPOINTS = 5000


class Effort:
    def __init__(self) -> None:
        self.spent = self.checked = 0.0

    def spend(self, units: float) -> None:
        """Call this before the work, and outside `precise`, whose lock other frames need."""
        self.spent += units
        if self.spent > _RATION:
            raise OutOfReachError(TOO_LARGE)
        if self.spent > self.checked + _BETWEEN_CHECKPOINTS:
            self.checked = self.spent
            checkpoint()

    def multiply(self, count: int, bits: int) -> None:
        """A step that takes `count` products of numbers of this length."""
        self.spend(10 + count * (0.1 + (bits / 1500) ** 1.5))
