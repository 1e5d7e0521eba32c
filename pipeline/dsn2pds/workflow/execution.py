"""What happens before, during and after Snakemake's jobs."""

import functools
import os
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dsn2pds.workflow import locking, storage
from dsn2pds.workflow.build import Build
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.workers import Step, Workers

# For the time left: a job costs about as much as writing this many bytes, besides what it does write or read.
_JOB_AS_NBYTES = 10_000_000


@dataclass
class Execution:
    outputs: Outputs
    build: Build | None
    """None on a cluster's node, which only runs jobs."""
    resources: ExitStack
    workflow: Any = None
    on_start: Callable[[], None] = lambda: None
    on_finish: Callable[[dict[str, Any]], None] = lambda report: None
    workers: Workers | None = None
    started: bool = False
    _due: dict[Any, str] = field(default_factory=dict)
    _starting: threading.Lock = field(default_factory=threading.Lock)
    _ended: threading.Event = field(default_factory=threading.Event)

    @property
    def runs_jobs(self) -> bool:
        """Known only once Snakemake has begun on the graph of jobs."""
        workflow = self.workflow
        return bool(workflow and workflow.executor_plugin and not (workflow.dryrun or workflow.touch))

    def prepare(self) -> None:
        if self.runs_jobs and not self.build and not self.workers and self.workflow.local_exec:
            # Snakemake does not hand force-use-threads on to a group job, and would start itself anew for each step.
            self.workflow.execution_settings.use_threads = True
            self.resources.enter_context(locking.join_jobs(self.outputs.folders))
            self._start_workers(self.workflow.cores, len(self.workflow.dag_settings.target_jobs))

    def due(self) -> dict[Any, str]:
        """Snakemake's jobs that are to run, each with the name of its output; "" for a check."""
        names = {output.paths[0]: name for name, output in self.outputs.items()}
        jobs = self.workflow.dag.needrun_jobs(exclude_finished=False)
        return {job: names.get(job.output[0], "") for job in jobs if job.output}

    def start(self) -> None:
        with self._starting:
            if self.started or not self.build or not self.runs_jobs:
                return
            self._due, workflow, folders = self.due(), self.workflow, self.outputs.folders
            self.on_start()
            self.build.begin(set(self._due.values()) - {""})
            self.started = True
            if workflow.local_exec:
                # Weighing every ready job at every turn would make a build's time quadratic in its tapes.
                workflow.scheduler.subsample = workflow.scheduler.subsample or 8 + 4 * workflow.cores
                workflow.scheduler.job_rate_limiter = None
            else:
                storage.save(folders.work / "plan.json", self.outputs.plan, folders.scratch)
            self._start_workers(workflow.cores if workflow.local_exec else 1, len(self._due))
            threading.Thread(target=self._show_progress, args=(self.build,), daemon=True).start()

    def run(self, step: Step, name: str, log: str) -> str | None:
        self.start()  # in case of --no-hooks
        if self.workers is None:
            raise RuntimeError("a job ran outside a build")
        return self.workers.run(step, name, log)

    def finish(self) -> None:
        """Reports on the run, once."""
        if self.build and self.runs_jobs and not self._ended.is_set():
            self._ended.set()
            made = {name for job, name in self._due.items() if self.workflow.dag.finished(job)}
            failures = self.workers.failures if self.workers else []
            self.on_finish(self.build.report(made - {""}, set(self._due.values()), failures))

    def marker(self, cause: str) -> str:
        return self.outputs.folders.relative(_renewed(self.outputs.folders.work / cause, id(self)))

    def _start_workers(self, cores: int, jobs: int) -> None:
        self.workers = Workers(self.outputs, max(min(cores, jobs), 1))
        self.resources.callback(self.workers.close)

    def _show_progress(self, build: Build) -> None:
        outputs, dag = self.outputs, self.workflow.dag
        left, subjects = {}, {}
        for job, name in self._due.items():
            output = outputs.get(name or f"{job.wildcards_dict.get('product')}.xml")
            read = sum(outputs[each].nbytes for each in output.inputs) if output and not output.is_label else 0
            left[job] = _JOB_AS_NBYTES + (read + output.nbytes if output else 0)
            subjects[job] = output.product.title if output and output.product else "the bundle"
        total = sum(left.values())
        while not self._ended.wait(0.25):
            left = {job: cost for job, cost in left.items() if not dag.finished(job)}
            running = (
                job for each in self.workflow.scheduler.running.copy() for job in (each if each.is_group() else [each])
            )
            if job := next((each for each in running if each in left), None):
                verb = "Validating" if job.rule.name.startswith("validate") else "Archiving"
                build.progress(f"{verb} {subjects[job]}", total - sum(left.values()), total)


@functools.cache
def _renewed(path: Path, run: int) -> Path:
    path.write_text(f"{os.getpid()} {time.time()}\n")
    return path
