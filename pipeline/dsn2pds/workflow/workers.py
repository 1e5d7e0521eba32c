"""Running each job's step in a process that stays warm. A fresh interpreter would cost more than most steps do."""

import contextlib
import errno
import gc
import logging
import multiprocessing
import os
import queue
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path

from dsn2pds import files
from dsn2pds.errors import InputError
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.records.source import keep_freed_blocks
from dsn2pds.report.outcome import JobFailure
from dsn2pds.workflow import storage
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.steps.labels import NotWhole

DISK_FULL = "the disk is full. Free some space and run the same command again; finished products are kept"
Step = Callable[[Outputs, str], FileFacts | None]
_MOST_OUTPUTS_TO_FORK = 2000
_outputs: Outputs


@dataclass(frozen=True)
class Stopped:
    """Why a step did not finish."""

    reason: str
    failure: JobFailure | None = None
    """None if the report gives the cause already."""


_INTERRUPTED = Stopped("interrupted")


class Workers:
    """A pool for each worker, so that one that is killed fails only its own job."""

    def __init__(self, outputs: Outputs, count: int) -> None:
        self._outputs, self._idle = outputs, queue.LifoQueue[ProcessPoolExecutor]()
        self._stopped = False
        # What is loaded by now stays to the end. The collector would walk it again and again, here and in each fork.
        gc.freeze()
        # Forked now, while no job's thread is running, they need import and load nothing again. But a fork also
        # holds Snakemake's whole graph of jobs, and in a large build a fresh start costs next to nothing.
        may_fork = sys.platform == "linux" and len(outputs) <= _MOST_OUTPUTS_TO_FORK
        for _ in range(count):
            self._idle.put(self._new("fork" if may_fork else "spawn"))

    def run(self, step: Step, name: str, log: str) -> Stopped | None:
        pool = self._idle.get()
        try:
            return _INTERRUPTED if self._stopped else pool.submit(_attempt_in_worker, step, name, log).result()
        except BrokenProcessPool:
            if self._stopped:
                return _INTERRUPTED
            pool = self._new("spawn")
            return _failed(self._outputs, name, f"{name}: its job was killed, perhaps for lack of memory")
        finally:
            self._idle.put(pool)

    def stop(self) -> None:
        self._stopped = True
        for child in multiprocessing.active_children():
            child.kill()

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().shutdown()

    def _new(self, method: str) -> ProcessPoolExecutor:
        pool = ProcessPoolExecutor(1, multiprocessing.get_context(method), _start, (self._outputs,))
        pool.submit(keep_freed_blocks)
        return pool


def _start(outputs: Outputs) -> None:
    global _outputs
    _outputs, tempfile.tempdir = outputs, str(outputs.folders.scratch)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # Snakemake lets running jobs finish
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _attempt_in_worker(step: Step, name: str, log: str) -> Stopped | None:
    return attempt(_outputs, step, name, log)


def attempt(outputs: Outputs, step: Step, name: str, log: str) -> Stopped | None:
    """Runs a step in this process, and leaves its facts and its log."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it does without a writable home, but says so
    began, stopped, details = time.monotonic(), None, ""
    try:
        if facts := step(outputs, name):
            _record(outputs, name, facts)
    except NotWhole as error:
        stopped = Stopped(str(error))
    except InputError as error:
        stopped = missing_input(outputs, name) or _failed(outputs, name, str(error), input_at_fault=True)
    except OSError as error:
        cause = DISK_FULL if error.errno in (errno.ENOSPC, errno.EDQUOT) else error.strerror or str(error)
        place = error.filename or (outputs.files(name)[0] if name in outputs else name)
        stopped = missing_input(outputs, name) or _failed(outputs, name, f"{place}: {cause}")
    except Exception as error:  # noqa: BLE001 (a fault of ours on one tape must not cost the others)
        stopped = _failed(outputs, name, f"{name}: a fault in dsn2pds ({error!r}); see {log}")
        details = traceback.format_exc()
    said = f"{name}: {stopped.reason if stopped else 'done'} ({time.monotonic() - began:.3f} s)"
    with contextlib.suppress(OSError):
        Path(log).write_text(f"{details}{said}\n", errors="backslashreplace")
    return stopped


def missing_input(outputs: Outputs, name: str) -> Stopped | None:
    """Names a raw or supplied file of this output that has gone since the survey."""
    for path in outputs[name].raw if name in outputs else []:
        if not Path(path).exists():
            message = f"{path}: vanished while the build was running. Put it back, and build again."
            return _failed(outputs, name, message, input_at_fault=True)
    return None


def _record(outputs: Outputs, name: str, facts: FileFacts) -> None:
    for path in outputs[name].raw:
        if files.stamp(Path(path)) != outputs.plan.stamps[path]:
            raise InputError(f"{path}: changed while the build was running. Build again.")
    facts.content, facts.version = outputs[name].content, storage.program_version()
    storage.save(outputs.facts_path(name), facts, outputs.folders.scratch)


def _failed(outputs: Outputs, name: str, message: str, *, input_at_fault: bool = False) -> Stopped:
    return Stopped(message, JobFailure(outputs.subject(name), message, input_at_fault))
