"""What happens before, during and after Snakemake's jobs."""

import threading
from contextlib import ExitStack
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from dsn2pds.workflow import locking
from dsn2pds.workflow.build import Build
from dsn2pds.workflow.engine import Engine
from dsn2pds.workflow.failures import Failures
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.workers import Step, Workers, attempt

# For the time left: a job costs about as much as writing this many bytes, besides what it does write or read.
_JOB_AS_NBYTES = 10_000_000
# Each is logged once the graph of jobs is built, and before the first job runs.
_STARTING = (LogEvent.RESOURCES_INFO, LogEvent.RUN_INFO, LogEvent.JOB_STARTED)


class Execution:
    """A job is known here by its first output, as a path in the output folder."""

    def __init__(
        self, outputs: Outputs, build: Build | None, resources: ExitStack, engine: Engine, home: str = ""
    ) -> None:
        self.outputs, self.engine, self._resources = outputs, engine, resources
        self.build = build
        """None in a process that only runs jobs, as on a cluster's node."""
        self.given_home = home
        """What stands before such a path in the rules: nothing, or the output folder and a slash."""
        self.home = engine.with_prefix(home)
        """The same in Snakemake's jobs, where a module's `prefix` has been added."""
        self.workers: Workers | None = None
        self._started = False
        self._due: dict[str, Any] = {}
        self._failures = Failures(outputs, self.home)
        self._latest = ""
        self._ended = threading.Event()
        resources.callback(self._ended.set)

    def jobs(self, *, only_due: bool = True) -> dict[str, Any]:
        """Those of Snakemake's jobs that are ours."""
        found = self.engine.jobs(only_due=only_due).items()
        inside = {path.removeprefix(self.home): job for path, job in found if path.startswith(self.home)}
        return {path: job for path, job in inside.items() if self.outputs.name_of(path)}

    def follow(self, record: Any) -> None:
        """Takes each record that Snakemake logs."""
        event = getattr(record, "event", None)
        if event in _STARTING and self.engine.runs_jobs:
            self._start()
        elif event == LogEvent.JOB_INFO and record.output:
            self._latest = record.output[0].removeprefix(self.home)
        self._failures.follow(record)

    def run(self, step: Step, path: str, log: str) -> str | None:
        """Why the step failed, if it did."""
        if not (name := self.outputs.name_of(path)):
            return f"{path}: is not where dsn2pds writes. Choose the place with `out` alone, on a shared file system."
        if self.workers:
            stopped = self.workers.run(step, name, log)
        else:  # Snakemake has started a process for this one job
            with locking.join_jobs(self.outputs.folders):
                stopped = attempt(self.outputs, step, name, log)
        if stopped:
            self._failures.add(path, stopped)
        return stopped.reason if stopped else None

    def report(self) -> dict[str, Any] | None:
        """How the run ended; None if it was none that makes our files."""
        self._ended.set()
        if not self.build or not self.engine.runs_jobs:
            return None
        # Jobs that are due and were never started have been refused, or were interrupted.
        if not self._started and self.jobs():
            return None
        if not self._due and not self.jobs(only_due=False):
            return None
        unfinished = {path for path, job in self._due.items() if not self.engine.has_finished(job)}
        due, made = (self.outputs.made_at(paths) for paths in (self._due, self._due.keys() - unfinished))
        return self.build.report(made, due, self._failures.of(unfinished))

    def _start(self) -> None:
        if self._started:
            return
        self._due = self.jobs()
        if self.build:
            self.build.begin(self.outputs.made_at(self._due))
        elif self._due:
            self._resources.enter_context(locking.join_jobs(self.outputs.folders))
        self._started = True
        if count := min(self.engine.threads, len(self._due)):
            self.workers = Workers(self.outputs, count)
            self._resources.callback(self.workers.close)
        if self.build and self._due:
            threading.Thread(target=self._show_progress, args=(self.build,), daemon=True).start()

    def _show_progress(self, build: Build) -> None:
        left = {path: _JOB_AS_NBYTES + self.outputs.nbytes_handled(self.outputs.name_of(path)) for path in self._due}
        total = sum(left.values())
        while not self._ended.wait(0.25):
            left = {path: cost for path, cost in left.items() if not self.engine.has_finished(self._due[path])}
            if name := self.outputs.name_of(self._latest):
                product = self.outputs[name].product if name in self.outputs else None
                verb = "Archiving" if self._latest in self.outputs.paths else "Validating"
                subject = product.title if product else "the bundle"
                build.progress(f"{verb} {subject}", total - sum(left.values()), total)
