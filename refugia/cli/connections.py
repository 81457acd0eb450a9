"""How many connections a process keeps, and for how long."""

import sys
from contextlib import suppress

MOST_CONNECTIONS = 2000
LONGEST_IDLE = 75  # seconds: longer than a proxy keeps a connection, so that the proxy closes it
LARGEST_BODY = 32_000_000  # the application has lower limits, and explains them
MOST_UNFINISHED_BYTES = 128_000_000
_SPARE_FILES = 80  # for modules, lessons, compiled code and the workers' inboxes
_MOST_FOR_SELECT = 500  # Windows has select() alone, which watches 512 sockets


def room_for_connections() -> int:
    """Raise the limit on open files as far as is needed and allowed, and say what fits in it."""
    if sys.platform == "win32":
        return _MOST_FOR_SELECT
    import resource

    wanted = MOST_CONNECTIONS + _SPARE_FILES
    soft, hard = (
        wanted if limit == resource.RLIM_INFINITY else limit
        for limit in resource.getrlimit(resource.RLIMIT_NOFILE)
    )
    if soft < (raised := min(wanted, hard)):
        with suppress(OSError, ValueError):
            ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
            resource.setrlimit(resource.RLIMIT_NOFILE, (raised, ceiling))
            soft = raised
    return max(min(soft, wanted) - _SPARE_FILES, 8)
