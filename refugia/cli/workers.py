"""How many processes to run, and gunicorn's settings for them."""

import math
import os
from pathlib import Path
from typing import Any

from .connections import LONGEST_IDLE, MOST_CONNECTIONS

THREADS = 16  # heavy work can hold nine
# Seconds. A frame waits this long behind heavy work each time that it needs the interpreter.
SWITCH_INTERVAL = 0.001
_MOST_BY_DEFAULT = 8


def cpu_limit(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The cores that this process may use, which in a container is not the machine's count."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = map(int, " ".join((cgroup / n).read_text() for n in names).split())
        except (OSError, ValueError):  # no such version of cgroups, or "max"
            continue
        if quota > 0:
            return min(cores, math.ceil(quota / period))
    return cores


def gunicorn_settings() -> dict[str, Any]:
    chosen = os.environ.get("WEB_CONCURRENCY", "")
    return {
        "workers": int(chosen) if chosen.isdigit() else min(cpu_limit(), _MOST_BY_DEFAULT),
        "worker_class": "refugia.cli.gunicorn_worker.PatientWorker",
        "worker_connections": MOST_CONNECTIONS + 1,  # at its own limit, gunicorn stops accepting
        "threads": THREADS,
        # Compiling takes longer than a worker may stay silent, so it happens before they fork.
        "preload_app": True,
        "keepalive": LONGEST_IDLE,
        "graceful_timeout": 5,
        "limit_request_line": 8190,
        # The next two keep gunicorn off the root file system, which may be read-only.
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        "control_socket_disable": True,
    }
