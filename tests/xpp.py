"""Run XPPAUT, and compare with it."""

import re
import subprocess

import numpy as np

import refugia
from support import program

ADAPTIVE = "meth=8,toler=1e-11,atoler=1e-12,nout=1,njmp=1"
STEPS = "meth=discrete,dt=1,nout=1,njmp=1"
LAGS = "meth=rk4,dt=0.00002,nout=2500,njmp=2500"


def xppaut(text, folder, span=None, method=ADAPTIVE):
    """XPPAUT's own run of a file: a row of time and variables for each step."""
    if span:
        text = re.sub(r"(?im)^(set|only) (.*\\\n)*.*", "", text)  # these redirect its output
        options = f"@ total={span},dt={span / 200},{method},bounds=1e30"
        ending = f"{options},trans=0,transient=0,maxstor=9999\ndone"
        text = re.split(r"(?im)^\s*d(?:one)?\s*$", text)[0] + f"\n{ending}\n"
    (folder / "run.ode").write_text(text, "latin-1", "replace")
    (folder / "output.dat").unlink(missing_ok=True)
    command = [program("xppaut"), "run.ode", "-silent"]
    subprocess.run(command, cwd=folder, capture_output=True, timeout=60, stdin=subprocess.DEVNULL)
    return np.loadtxt(folder / "output.dat")


def difference(model, rows, span, period=None):
    run = refugia.simulate(model, times=np.linspace(0, span, len(rows)))
    gaps = run.states - rows[:, 1 : 1 + len(model.variables)]
    gaps = (gaps + period / 2) % period - period / 2 if period else gaps
    return (np.abs(gaps) / (np.abs(run.states).max(axis=0) + 1e-9)).max()
