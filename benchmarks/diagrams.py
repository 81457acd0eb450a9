"""Diagrams, basins and maps on the papers' models, and one diagram beside AUTO-07p."""

import resource
import shutil
import subprocess
import tempfile
import timeit
from functools import partial
from pathlib import Path

import refugia
from refugia.cli.output import print_table
from refugia.scenes.links import from_link
from refugia.scenes.snapshot import take_snapshot

from .timing import PAPERS_MODELS, model_from, seconds

_MODEL = """
equations = { x = "3*x*(1 - x) - x*y - q*(1 - exp(-5*x))", y = "-y + 3*x*y" }
parameters = { q = 0 }
"""
_FORTRAN = """
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  double precision u(2), par(*), f(2)
  f(1) = 3*u(1)*(1 - u(1)) - u(1)*u(2) - par(1)*(1 - exp(-5*u(1)))
  f(2) = -u(2) + 3*u(1)*u(2)
end
subroutine stpnt(ndim, u, par, t)
  double precision u(2), par(*)
  par(1) = 0.01d0
  u = 0
end
""" + "".join(f"subroutine {name}\nend\n" for name in ("bcnd", "icnd", "fopt", "pvls"))
_CONSTANTS = """
NDIM=2, IPS=1, IRS=0, ILP=1, ICP=[1], ISP=2, ISW=1, NMX=200, NPR=1000, MXBF=10, JAC=0
EPSL=1e-9, EPSU=1e-9, EPSS=1e-8, DS=0.01, DSMIN=1e-5, DSMAX=0.025, RL0=0.01, RL1=1, A1=10, IID=0
"""


def _beside_auto() -> None:
    library = Path("/usr/lib/auto-07p/lib")
    if not library.exists() or not shutil.which("gfortran"):
        return print("AUTO-07p is left out: install Debian's auto-07p and gfortran.")
    ours = partial(refugia.bifurcations, model_from(_MODEL), "q", (0.01, 1), cycles=False)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.f90").write_text(_FORTRAN)
        (folder / "fort.2").write_text(_CONSTANTS)
        objects = [*map(str, library.glob("*.o"))] or [f"-L{library}", "-lauto"]
        build = [
            "gfortran",
            "-O2",
            "-fopenmp",
            "model.f90",
            *objects,
            "-llapack",
            "-lblas",
            "-o",
            "auto",
        ]
        run = partial(subprocess.run, cwd=folder, check=True, capture_output=True, text=True)
        building = timeit.timeit(partial(run, build), number=1)
        rows = [line.split() for line in run(["./auto"]).stdout.splitlines()]
        running = seconds(partial(run, ["./auto"]))
    theirs = [float(row[4]) for row in rows if len(row) > 4 and row[2] in ("BP", "LP", "HB")]
    print_table(
        ["kind", "Refugia", "AUTO"],
        ([p.kind, p.value, min(theirs, key=lambda q: abs(q - p.value))] for p in ours().points),
        f"Refugia: {seconds(ours):.3f} s. AUTO: {running:.3f} s, after {building:.2f} s to "
        "compile.",
    )


def run() -> None:
    rows = []
    for model in PAPERS_MODELS:
        first, second = list(model.parameters)[:2]
        ranges = take_snapshot(from_link(f"model/{model.id}")[0]).ranges
        window = {name: (0.0, ranges[name][1]) for name in model.variables[:2]}
        refugia.bifurcations(model, first)
        works = (
            partial(refugia.bifurcations, model, first, cycles=False),
            partial(refugia.bifurcations, model, first),
            partial(refugia.basins, model, window, size=200),
            partial(refugia.outcome_map, model, {n: model.range_of(n) for n in (first, second)}),
        )
        rows.append([model.id, *(round(timeit.timeit(work, number=1), 2) for work in works)])
    memory = f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB\n"
    print_table(["seconds", "branches", "with cycles", "200² basins", "100² map"], rows, memory)
    _beside_auto()
