import pytest

from refugia.figures.curves import curve_style
from refugia.scenes.links import whole_scene
from refugia.scenes.snapshot import take_snapshot


@pytest.mark.parametrize(("until", "width"), [(150, 2), (330, 1), (2000, 1)])
def test_an_orbit_keeps_its_width_when_the_hand_lets_go(until, width):
    scene = whole_scene("model/holling-ii?a=5").changed(until=until)
    curves = [take_snapshot(scene, dragging).curves[0] for dragging in (True, False)]
    assert [curve_style(scene, curve)["width"] for curve in curves] == [width, width]
