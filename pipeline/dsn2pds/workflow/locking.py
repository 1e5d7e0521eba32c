"""One build to a folder at a time. Snakemake's own lock would outlive a killed run."""

import contextlib
import fcntl
import os
import socket
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import psutil

from dsn2pds.errors import InputError
from dsn2pds.workflow.folders import Folders

_WAIT_SECONDS = 120


@contextlib.contextmanager
def lead(folders: Folders) -> Iterator[None]:
    """The kernel drops these locks when a process dies."""
    folders.work.mkdir(parents=True, exist_ok=True)
    busy = f"{folders.bundle}: another build is running in this folder. Wait for it, or stop it."
    with (folders.work / "build.lock").open("ab") as lock, contextlib.ExitStack() as stack:
        try:
            # The workers of a killed build hold its lock for a moment longer.
            if not _lock_within(lock, 1):
                raise InputError(busy)
            with (folders.work / "jobs.lock").open("ab") as jobs:
                if not _lock_within(jobs, _WAIT_SECONDS):
                    raise InputError(
                        f"{folders.bundle}: jobs of an interrupted build are still running. Wait, or cancel them."
                    )
        except OSError:  # a file system with no locks
            stack.enter_context(_sign(folders.work / "build.owner", busy))
        yield


def join_jobs(folders: Folders) -> IO[bytes]:
    """While the returned file is open, the next build waits for this cluster job."""
    lock = (folders.work / "jobs.lock").open("a+b")
    with contextlib.suppress(OSError):
        fcntl.flock(lock, fcntl.LOCK_SH)
    return lock


def _lock_within(file: IO[bytes], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        time.sleep(0.05)
    return False


@contextlib.contextmanager
def _sign(path: Path, busy: str) -> Iterator[None]:
    """A file that names its process. It counts until that process is seen to be gone."""
    host = socket.gethostname()
    with contextlib.suppress(FileNotFoundError, ValueError):
        pid, started, where = path.read_text().split(" ", 2)
        if where == host and _start_of(int(pid)) != started:
            path.unlink()
    try:
        with path.open("x") as file:
            file.write(f"{os.getpid()} {_start_of(os.getpid())} {host}")
    except FileExistsError:
        raise InputError(f"{busy} If it ran on another machine and has ended, delete {path}.") from None
    try:
        yield
    finally:
        path.unlink(missing_ok=True)


def _start_of(pid: int) -> str:
    """Seconds after boot, which tell a process from a later one of the same number."""
    with contextlib.suppress(psutil.NoSuchProcess):
        if (process := psutil.Process(pid)).status() != psutil.STATUS_ZOMBIE:
            return f"{process.create_time() - psutil.boot_time():.2f}"
    return ""
