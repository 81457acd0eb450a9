"""The `refugia` command."""

import os
import sys
from collections.abc import Sequence

from ..errors import RefugiaError
from .arguments import parse_arguments


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Wrong input gives one message on stderr, and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows pipe has no Greek letters
    try:
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
        arguments.run(arguments)
        sys.stdout.flush()
    except RefugiaError as error:
        print(f"refugia: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
