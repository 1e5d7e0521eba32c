"""Timing commands, and finding the memory of their largest process."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

# An installed program starts from compiled files; without them, every run would time the compiler too.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
DSN2PDS = (sys.executable, "-m", "dsn2pds")


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_mb: float
    user_seconds: float
    system_seconds: float


def measure(*command: object) -> Measurement:
    """The peak is that of the largest process among the command's descendants."""
    os.sync()  # so that no run pays for writing back another's files
    began = time.perf_counter()
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Measurement(time.perf_counter() - began, peak_mb, usage.ru_utime, usage.ru_stime)


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    def once() -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return min(once() for _ in range(repeats))


def use_two_cores() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
