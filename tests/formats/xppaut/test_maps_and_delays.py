import numpy as np
import pytest

import refugia
from refugia.formats.xppaut.export import write_ode
from refugia.formats.xppaut.reading import read_ode
from xpp import xppaut

FINE = "@ total=6,dt=0.0005,nout=200,delay=3"


@pytest.mark.parametrize(
    "text",
    [
        "x(t+1)=r*x*(1-x)\npar r=3.5\ninit x=.2\n@ total=30",
        "x'=1-a*x^2+y\ny'=b*x\npar a=1.1,b=.3\n@ meth=discrete,total=25,dt=.1",
        "x'=x/2+t\ninit x=1\n@ meth=d,t0=3,total=9",
        f"x'=x*(1-delay(x,tau))\npar tau=1.5\nx(0)=.3\n{FINE}",
        f"x'=x*(1-delay(x,tau))\npar tau=1.5\ninit x=.3\n{FINE}",
        f"x'=-delay(x,1)+delay(y,.5)\ny'=-y\nx(0)=2+sin(t)\ny(0)=cos(t)\ninit y=3\n{FINE}",
    ],
)
def test_a_file_runs_as_in_xppaut_and_so_does_its_export(text, tmp_path):
    model = read_ode(f"{text}\ndone\n", "a.ode", "a")

    def error(written):
        rows = xppaut(written, tmp_path)
        states = refugia.simulate(model, times=np.linspace(0, model.until, len(rows))).states
        return np.abs(states - rows[:, 1:]).max() / np.abs(states).max()

    own, exported = error(f"{text}\ndone\n"), error(write_ode(model))
    if model.system.discrete:
        assert max(own, exported) < 1e-7  # it writes eight digits
    else:
        # With a delay XPPAUT's steps are of first order, so its answers must close in on ours.
        finer = error(text.replace("0.0005,nout=200", "0.000125,nout=800") + "\ndone\n")
        assert own < 1e-3 and max(finer, exported) < 0.3 * own
