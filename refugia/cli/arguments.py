"""The commands and their flags."""

import argparse
import os
from collections.abc import Callable, Sequence
from importlib import metadata
from typing import NoReturn

from ..errors import RefugiaError
from . import commands, serving


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise RefugiaError(f"{message}. See `{self.prog} --help`.")


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="refugia", description="Explore predator-prey models.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=metadata.version("refugia"))
    subparsers = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")

    def command(
        run: Callable[[argparse.Namespace], None], on_model: bool = True, prints: bool = True
    ) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(
            run.__name__,
            aliases=[run.__name__.replace("_", "-")] if "_" in run.__name__ else [],
            help=run.__doc__,
            description=run.__doc__,
            allow_abbrev=False,
        )
        sub.set_defaults(run=run)
        if on_model:
            sub.add_argument("model", help="a catalogue id, or the path of a model file")
            assignments(sub, "--set", "set a parameter, as in --set a=7")
        if prints:
            sub.add_argument("--json", action="store_true", help="print JSON instead of a table")
        return sub

    def assignments(sub: argparse.ArgumentParser, flag: str, text: str) -> None:
        sub.add_argument(flag, action="append", default=[], metavar="NAME=VALUE", help=text)

    serve = command(serving.serve, on_model=False, prints=False)
    serve.add_argument("--host", default="127.0.0.1", help="0.0.0.0 serves the whole network")
    serve.add_argument(
        "--port",
        type=int,
        default=os.environ.get("PORT") or None,
        help="default: PORT, or 8050 or the next free one",
    )
    serve.add_argument("--workers", type=int, default=1, help="processes (not on Windows)")

    command(commands.models, on_model=False)

    command(commands.parse, on_model=False).add_argument("file", help="any text, or - for stdin")

    simulate, ensemble = command(commands.simulate), command(commands.ensemble)
    for each in (simulate, ensemble):
        assignments(each, "--start", "start a variable, as in --start x=2")
        each.add_argument("--until", type=float, help="the time span")
        each.add_argument("--times", help="report at these times, as in --times 0,10,20")
    ensemble.add_argument("--size", type=float, help="the individuals in one unit")
    ensemble.add_argument("--runs", type=int, default=200)
    ensemble.add_argument("--seed", type=int, default=1)

    assignments(command(commands.long_run), "--start", "start a variable, as in --start x=2")
    command(commands.equilibria)
    command(commands.formulas).add_argument("--latex", action="store_true", help="print LaTeX")
    command(commands.cycles)

    diagram = command(commands.bifurcations)
    diagram.add_argument("parameter", help="the parameter to vary")
    diagram.add_argument(
        "range", nargs="*", type=float, help="its two ends (default: the slider's)"
    )
    diagram.add_argument("--no-cycles", action="store_true", help="follow equilibria only")

    curves = command(commands.bifurcation_curves)
    curves.add_argument("ranges", nargs=2, metavar="NAME[=LOW:HIGH]", help="the two parameters")
    curves.add_argument("--no-cycles", action="store_true", help="follow equilibria only")

    check = command(commands.check, on_model=False)
    check.add_argument("paper", nargs="?", help="a paper's id, or its file (default: all)")

    fit = command(commands.fit)
    fit.add_argument("counts", help="the table: CSV, TSV, text or xlsx")
    fit.add_argument(
        "--columns",
        "--column",
        action="append",
        default=[],
        metavar="NAME=COLUMN",
        help="a variable's column, as in x=Hare",
    )
    fit.add_argument("--errors", choices=("normal", "lognormal"), default="normal")
    fit.add_argument("--free", help="the parameters to fit, as in a,K (default: all)")
    fit.add_argument("--time", help="the column of times")
    assignments(fit, "--where", "keep the rows with this value in a column, or a workbook's sheet")
    fit.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    fit.add_argument("--dates", choices=("day-first", "month-first"))

    command(commands.export, prints=False).add_argument("file", help="ending in .toml or .ode")

    serving_flags = not argv or argv[0].partition("=")[0] in ("--host", "--port", "--workers")
    return parser.parse_args(["serve", *argv] if serving_flags else argv)
