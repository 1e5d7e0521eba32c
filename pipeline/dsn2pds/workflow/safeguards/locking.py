"""Letting only one build at a time work in an output folder.

Snakemake's own lock is a file that outlives a killed run. Ours are locks that the kernel drops when a process dies.
The leading process holds build.lock. Jobs in processes of their own share jobs.lock, as they may outlive the leader.
"""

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

# The workers of a killed build hold its lock for a moment longer.
_SECONDS_FOR_WORKERS_TO_END = 1
_SECONDS_FOR_JOBS_TO_END = 120


@contextlib.contextmanager
def lead(folders: Folders) -> Iterator[None]:
    """Hold the folder for one build. Refuse it if another build, or a job of an interrupted one, is running there."""
    folders.work.mkdir(parents=True, exist_ok=True)
    busy_message = f"{folders.bundle}: another build is running in this folder. Wait for it, or stop it."
    with (folders.work / "build.lock").open("ab") as lock, contextlib.ExitStack() as stack:
        try:
            if not _lock_within(lock, _SECONDS_FOR_WORKERS_TO_END):
                raise InputError(busy_message)
            _wait_for_stray_jobs(folders)
        except OSError:  # a file system with no locks
            stack.enter_context(_owner_file(folders.work / "build.owner", busy_message))
        yield


def join_jobs(folders: Folders) -> IO[bytes]:
    """Return an open file. Until it is closed, the next build waits for this process's jobs."""
    lock = (folders.work / "jobs.lock").open("a+b")
    with contextlib.suppress(OSError):  # a file system with no locks
        fcntl.flock(lock, fcntl.LOCK_SH)
    return lock


def _wait_for_stray_jobs(folders: Folders) -> None:
    with (folders.work / "jobs.lock").open("ab") as lock:
        if not _lock_within(lock, _SECONDS_FOR_JOBS_TO_END):
            raise InputError(f"{folders.bundle}: jobs of an interrupted build are still running. Wait, or cancel them.")


def _lock_within(file: IO[bytes], seconds: float) -> bool:
    """Try for so long to lock the file for this process alone. True if that succeeded."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        time.sleep(0.05)
    return False


@contextlib.contextmanager
def _owner_file(path: Path, busy_message: str) -> Iterator[None]:
    """Stand in for a lock with a file that names this process. Another's file counts until its process is seen gone."""
    host = socket.gethostname()
    with contextlib.suppress(FileNotFoundError, ValueError):
        owner_pid, owner_start, owner_host = path.read_text().split(" ", 2)
        if owner_host == host and _start_of(int(owner_pid)) != owner_start:
            path.unlink()
    try:
        with path.open("x") as file:
            file.write(f"{os.getpid()} {_start_of(os.getpid())} {host}")
    except FileExistsError:
        raise InputError(f"{busy_message} If it ran on another machine and has ended, delete {path}.") from None
    try:
        yield
    finally:
        path.unlink(missing_ok=True)


def _start_of(pid: int) -> str:
    """Return when a process began, in seconds after boot, or "" if it has ended. A later one may have its number."""
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        if process.status() != psutil.STATUS_ZOMBIE:
            return f"{process.create_time() - psutil.boot_time():.2f}"
    return ""
