"""Running steps in processes that stay warm, since a fresh interpreter would cost more than most steps do.

Snakemake runs each job in a thread. The thread borrows an idle worker, sends it the step, and waits for the answer.
"""

import gc
import multiprocessing
import os
import queue
import signal
import sys
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool

from dsn2pds.records.source import keep_freed_blocks
from dsn2pds.workflow.jobs.attempt import Step, StepFault, attempt, quieten_matplotlib, step_fault
from dsn2pds.workflow.outputs import Outputs

_MOST_OUTPUTS_TO_FORK = 2000
_INTERRUPTED = StepFault("interrupted")
# Set in each worker as it starts, so that the plan need not be sent with every step.
_outputs: Outputs


class WarmWorkers:
    """The workers of one run. Each is a pool of one process, so that one that is killed fails only its own job."""

    def __init__(self, outputs: Outputs) -> None:
        self._outputs = outputs
        self._idle = queue.LifoQueue[ProcessPoolExecutor]()
        self._is_stopped = False
        self.count = 0

    def grow_to(self, count: int, warm_up: Callable[[], None] | None = None) -> None:
        """Start workers until there are `count`. Each new one first calls `warm_up`. No job may be running yet."""
        # What is loaded by now stays to the end. The collector would walk it again and again, here and in each fork.
        gc.freeze()
        # A fork need import and load nothing again. But it also holds all of the leader's memory, and in a large
        # build a fresh start costs next to nothing.
        may_fork = sys.platform == "linux" and len(self._outputs) <= _MOST_OUTPUTS_TO_FORK
        while self.count < count:
            worker = self._new_worker("fork" if may_fork else "spawn")
            if warm_up:
                worker.submit(warm_up)  # if it fails, so will the step that needs it, and that is reported
            self._idle.put(worker)
            self.count += 1

    def run(self, step: Step, name: str, log: str) -> StepFault | None:
        """Run a step in the next idle worker. Return its fault, or None if it succeeded."""
        worker = self._idle.get()
        try:
            if self._is_stopped:
                return _INTERRUPTED
            return worker.submit(_attempt_in_worker, step, name, log).result()
        except BrokenProcessPool:
            if self._is_stopped:
                return _INTERRUPTED
            worker = self._new_worker("spawn")  # other threads are running now, so a fork is not safe
            return step_fault(self._outputs, name, f"{name}: its job was killed, perhaps for lack of memory")
        finally:
            self._idle.put(worker)

    def stop(self) -> None:
        """Kill the workers, and fail every step that is still to come."""
        self._is_stopped = True
        for child in multiprocessing.active_children():
            child.kill()

    def close(self) -> None:
        """Let the workers end, once no step is running."""
        while not self._idle.empty():
            self._idle.get().shutdown()

    def _new_worker(self, start_method: str) -> ProcessPoolExecutor:
        context = multiprocessing.get_context(start_method)
        worker = ProcessPoolExecutor(1, context, initializer=_set_up_worker, initargs=(self._outputs,))
        worker.submit(keep_freed_blocks)  # a pool starts its process only when it is first given work
        return worker


def _set_up_worker(outputs: Outputs) -> None:
    global _outputs
    _outputs = outputs
    tempfile.tempdir = str(outputs.folders.scratch)
    quieten_matplotlib()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the leader kills its workers after Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # Snakemake lets running jobs finish
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """End this worker when the leader dies, or it would hold the folder's lock for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _attempt_in_worker(step: Step, name: str, log: str) -> StepFault | None:
    return attempt(_outputs, step, name, log)
