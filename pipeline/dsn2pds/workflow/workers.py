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
from pathlib import Path

from dsn2pds import files
from dsn2pds.errors import InputError
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.records.source import keep_freed_blocks
from dsn2pds.report.run import JobFailure
from dsn2pds.workflow import storage
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.steps.labels import NotWhole

DISK_FULL = "the disk is full. Free some space and run the same command again; finished products are kept"
Step = Callable[[Outputs, str], FileFacts | None]
_MOST_OUTPUTS_TO_FORK = 2000
_outputs: Outputs


class Workers:
    """A pool for each worker, so that one that is killed fails only its own job."""

    def __init__(self, outputs: Outputs, count: int) -> None:
        self._outputs, self._idle = outputs, queue.LifoQueue[ProcessPoolExecutor]()
        self._stopped = False
        self.failures: list[JobFailure] = []
        # What is loaded by now stays to the end. The collector would walk it again and again, here and in each fork.
        gc.freeze()
        # Forked now, while no job's thread is running, they need import and load nothing again. But a fork also
        # holds Snakemake's whole graph of jobs, and in a large build a fresh start costs next to nothing.
        may_fork = sys.platform == "linux" and len(outputs) <= _MOST_OUTPUTS_TO_FORK
        for _ in range(count):
            self._idle.put(self._new("fork" if may_fork else "spawn"))

    def run(self, step: Step, name: str, log: str) -> str | None:
        """Why the step failed, if it did."""
        pool = self._idle.get()
        try:
            outcome = "interrupted" if self._stopped else pool.submit(_attempt, step, name, Path(log)).result()
        except BrokenProcessPool:
            if self._stopped:
                return "interrupted"
            outcome = JobFailure(
                _subject(self._outputs, name), f"{name}: its job was killed, perhaps for lack of memory"
            )
            pool = self._new("spawn")
        finally:
            self._idle.put(pool)
        if isinstance(outcome, JobFailure):
            self.failures.append(outcome)
            with contextlib.suppress(OSError):  # for the report, if this is a cluster's node
                scratch = self._outputs.folders.scratch
                storage.save(scratch / f"{files.digest(name)}.failure", outcome, scratch)
            return outcome.message
        return outcome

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
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it does without a writable home, but says so
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # Snakemake lets running jobs finish
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _attempt(step: Step, name: str, log: Path) -> JobFailure | str | None:
    began, subject, details = time.monotonic(), _subject(_outputs, name), ""
    outcome: JobFailure | str | None = None
    try:
        if facts := step(_outputs, name):
            _record(_outputs, name, facts)
    except NotWhole as error:
        outcome = str(error)
    except InputError as error:
        outcome = JobFailure(subject, str(error), input_at_fault=True)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        outcome = JobFailure(subject, f"{_outputs.folders.out}: {DISK_FULL}" if full else f"{name}: {error}")
    except Exception as error:  # noqa: BLE001 (a fault of ours on one tape must not cost the others)
        outcome, details = (
            JobFailure(subject, f"{name}: a fault in dsn2pds ({error!r}); see {log}"),
            traceback.format_exc(),
        )
    said = outcome.message if isinstance(outcome, JobFailure) else outcome or "done"
    with contextlib.suppress(OSError):
        log.write_text(f"{details}{name}: {said} ({time.monotonic() - began:.3f} s)\n", errors="backslashreplace")
    return outcome


def _record(outputs: Outputs, name: str, facts: FileFacts) -> None:
    for path in outputs[name].raw:
        if files.stamp(Path(path)) != outputs.plan.stamps[path]:
            raise InputError(f"{path}: changed while the build was running. Build again.")
    facts.content, facts.version = outputs[name].content, storage.program_version()
    storage.save(outputs.facts_path(name), facts, outputs.folders.scratch)


def _subject(outputs: Outputs, name: str) -> str:
    product = outputs[name].product if name in outputs else None
    return product.key if product else name
