"""One build to a folder at a time. The kernel drops these locks when a process dies, so none is ever left behind."""

import contextlib
import fcntl
import os
import socket
import threading
import time
from typing import IO

import psutil

from dsn2pds.errors import InputError
from dsn2pds.workflow.folders import Folders

_LEADER = "DSN2PDS_LEADER"
_WAIT_SECONDS = 120


def lead(folders: Folders) -> IO[bytes]:
    """Take the folder, for as long as the returned file stays open."""
    folders.work.mkdir(parents=True, exist_ok=True)
    lock = (folders.work / "build.lock").open("ab")
    if not _try_lock(lock):
        lock.close()
        raise InputError(f"{folders.bundle}: another build is running in this folder. Wait for it, or stop it.")
    deadline = time.monotonic() + _WAIT_SECONDS
    with (folders.work / "jobs.lock").open("ab") as jobs:
        while not _try_lock(jobs):
            if time.monotonic() > deadline:
                lock.close()
                raise InputError(
                    f"{folders.bundle}: jobs of an interrupted build are still running. Wait, or cancel them."
                )
            time.sleep(0.05)
    os.environ[_LEADER] = f"{os.getpid()}@{socket.gethostname()}"
    return lock


def join_jobs(folders: Folders) -> IO[bytes]:
    """While the returned file is open, the next build waits for this job."""
    lock = (folders.work / "jobs.lock").open("a+b")
    with contextlib.suppress(OSError):  # some cluster file systems have no locks on their nodes
        fcntl.flock(lock, fcntl.LOCK_SH)
    return lock


def follow_leader() -> None:
    """End this process when the build that started it on this machine is gone, as after kill -9."""
    pid, _, host = os.environ.get(_LEADER, "").partition("@")
    if host != socket.gethostname() or int(pid) == os.getpid():
        return

    def check() -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            if psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
                return
        for child in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()
        os._exit(1)

    def watch() -> None:
        while True:
            time.sleep(0.1)
            check()

    check()
    threading.Thread(target=watch, daemon=True).start()


def _try_lock(file: IO[bytes]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
