"""Say what a special point over two parameters means."""

from ..model import Model
from ..numerics.curves.atlas import SpecialPoint
from ..numerics.curves.special_points import Meeting
from .words import assignments

NAMES = {
    Meeting.BOGDANOV_TAKENS: "Bogdanov–Takens point",
    Meeting.CUSP: "Cusp",
    Meeting.GENERALISED_HOPF: "Generalised Hopf point",
    Meeting.FOLD_HOPF: "Fold–Hopf point",
}
_MEANINGS = {
    Meeting.BOGDANOV_TAKENS: (
        "the onset of cycles meets a tipping point. Near here, cycles are born slow, and end by "
        "running into a saddle"
    ),
    Meeting.CUSP: (
        "two tipping points meet. In the wedge between them there are three steady states, and "
        "beyond its tip the change is gradual"
    ),
    Meeting.GENERALISED_HOPF: (
        "the onset of cycles turns from gentle to abrupt. Near here, one cycle can lie inside "
        "another"
    ),
    Meeting.FOLD_HOPF: (
        "a tipping point and the onset of cycles coincide. Near here, swings can have two rhythms"
    ),
}


def meeting_sentence(model: Model, point: SpecialPoint) -> str:
    return f"At {assignments(model, point.values, 4)}, {_MEANINGS[point.kind]}."
