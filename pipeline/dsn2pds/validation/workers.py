"""Spreads work over processes that never outlive their parent."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from dsn2pds.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


def usable_cores(wanted: int | None) -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, wanted or available)


def in_processes(work: Callable[[Item], Result], items: Sequence[Item], cores: int | None) -> Iterator[Result]:
    """The results, in the order of the items."""
    workers = min(usable_cores(cores), len(items))
    if workers < 2 or multiprocessing.current_process().daemon:
        yield from map(work, items)
        return
    # A forked worker need not import numpy and lxml again.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
    pool = ProcessPoolExecutor(workers, context, initializer=_start_worker)
    try:
        yield from pool.map(work, items)
    except BrokenProcessPool as error:
        raise InputError("a worker process was killed, perhaps for lack of memory; try --cores 1") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    gc.freeze()  # The collector need not walk, again and again, what the parent had imported.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
