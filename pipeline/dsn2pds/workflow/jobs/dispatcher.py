"""Following one run of Snakemake: making way before its first job, running each job's step, and showing progress."""

import threading
from contextlib import ExitStack
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from dsn2pds.workflow.jobs.attempt import Step, attempt
from dsn2pds.workflow.jobs.failures import FailureLog
from dsn2pds.workflow.jobs.workers import WarmWorkers
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.preparation import PreparedBuild
from dsn2pds.workflow.reporting import gather_report
from dsn2pds.workflow.safeguards import locking
from dsn2pds.workflow.snakemake_internals import SnakemakeJob, SnakemakeWorkflow
from dsn2pds.workflow.steps.data import prepare_to_draw

# For the time left: a job costs about as much as writing this many bytes, besides what it does write or read.
_JOB_AS_NBYTES = 10_000_000
_LEAST_SECONDS_BETWEEN_UPDATES = 0.25
_JOBS_LOOKED_AT_A_SECOND = 5000
# Each is logged once the graph of jobs is built, and before the first job runs.
_STARTING_EVENTS = (LogEvent.RESOURCES_INFO, LogEvent.RUN_INFO, LogEvent.JOB_STARTED)


class JobDispatcher:
    """Stands between Snakemake's jobs and our steps. A job is known by its first output's path in the output folder."""

    def __init__(
        self,
        outputs: Outputs,
        build: PreparedBuild | None,
        resources: ExitStack,
        snakemake: SnakemakeWorkflow,
        rule_prefix: str = "",
    ) -> None:
        self.outputs = outputs
        self.snakemake = snakemake
        self.build = build
        """None in a process that only runs jobs, as on a cluster's node."""
        self.rule_prefix = rule_prefix
        """What stands before a path in the rules: nothing, or the output folder and a slash."""
        self.job_prefix = snakemake.with_module_prefix(rule_prefix)
        """What stands before it in Snakemake's jobs, where a module's `prefix` has been added."""

        self._resources = resources
        self._workers = WarmWorkers(outputs)
        resources.callback(self._workers.close)
        self._failures = FailureLog(outputs, self.job_prefix)
        self._has_started = False
        self._due_at_start: dict[str, SnakemakeJob] = {}
        self._latest_job = ""
        self._ended = threading.Event()
        resources.callback(self._ended.set)

    def due_jobs(self) -> dict[str, SnakemakeJob]:
        """Return those of our jobs that Snakemake means to run."""
        return self._ours(self.snakemake.jobs(only_due=True))

    def warm_workers_for_plots(self, build: PreparedBuild) -> None:
        """Start now the workers that will draw, if plots are lacking. Call it only if the jobs are to run here.

        Loading matplotlib takes each of them most of a second, and the other cores are idle while Snakemake builds its
        graph of jobs.
        """
        plots = [name for name, output in self.outputs.items() if output.rule == "draw_plot"]
        if lacking := sum(name not in build.audit.facts for name in plots):
            self._workers.grow_to(min(lacking, self.snakemake.cores), warm_up=prepare_to_draw)

    def follow(self, record: Any) -> None:
        """Take note of a record that Snakemake logs."""
        event = getattr(record, "event", None)
        if event in _STARTING_EVENTS and self.snakemake.runs_jobs and not self._has_started:
            self._before_first_job()
        elif event == LogEvent.JOB_INFO and record.output:
            self._latest_job = record.output[0].removeprefix(self.job_prefix)
        self._failures.follow(record)

    def run(self, step: Step, path: str, log: str) -> str | None:
        """Run a job's step. Return why it failed, or None if it did not."""
        name = self.outputs.name_of_job(path)
        if not name:
            return f"{path}: is not where dsn2pds writes. Choose the place with `out` alone, on a shared file system."
        if self._workers.count:
            fault = self._workers.run(step, name, log)
        else:  # Snakemake has started a process for this one job
            with locking.join_jobs(self.outputs.folders):
                fault = attempt(self.outputs, step, name, log)
        if fault is None:
            return None
        self._failures.add(path, fault)
        return fault.reason

    def stop_workers(self) -> None:
        """Kill the steps that are running, as after Ctrl-C."""
        self._workers.stop()

    def report(self) -> dict[str, Any] | None:
        """Return the report on a run that has ended, or None if it was no run that makes our files."""
        self._ended.set()
        if not self.build or not self.snakemake.runs_jobs:
            return None
        # Jobs that are due and were never started have been refused, or were interrupted.
        if not self._has_started and self.due_jobs():
            return None
        # Another workflow may have been asked for a target that needs nothing of ours.
        if not self._due_at_start and not self._ours(self.snakemake.jobs(only_due=False)):
            return None
        unfinished = {path for path, job in self._due_at_start.items() if not self.snakemake.has_finished(job)}
        due = self.outputs.made_by_jobs(self._due_at_start)
        made = self.outputs.made_by_jobs(self._due_at_start.keys() - unfinished)
        return gather_report(self.build, made, due, self._failures.causes_of(unfinished))

    def _ours(self, jobs: dict[str, SnakemakeJob]) -> dict[str, SnakemakeJob]:
        """Leave out another workflow's jobs, and take the prefix off the paths of the rest."""
        prefix = self.job_prefix
        in_output_folder = {path.removeprefix(prefix): job for path, job in jobs.items() if path.startswith(prefix)}
        return {path: job for path, job in in_output_folder.items() if self.outputs.name_of_job(path)}

    def _before_first_job(self) -> None:
        self._due_at_start = self.due_jobs()
        if self.build:
            self.build.begin(self.outputs.made_by_jobs(self._due_at_start))
        elif self._due_at_start:
            self._resources.enter_context(locking.join_jobs(self.outputs.folders))
        self._has_started = True

        if worker_count := min(self.snakemake.worker_count, len(self._due_at_start)):
            self._workers.grow_to(worker_count)
        if self.build and self._due_at_start:
            threading.Thread(target=self._show_progress, args=(self.build,), daemon=True).start()

    def _show_progress(self, build: PreparedBuild) -> None:
        """Update the progress bar until the run ends. Each job counts by the bytes that it reads and writes."""
        jobs = self._due_at_start
        costs = {path: _JOB_AS_NBYTES + self.outputs.nbytes_handled(self.outputs.name_of_job(path)) for path in jobs}
        total = sum(costs.values())
        # Each update looks at every job that is left, so a large build has fewer.
        pause = max(_LEAST_SECONDS_BETWEEN_UPDATES, len(jobs) / _JOBS_LOOKED_AT_A_SECOND)
        while not self._ended.wait(pause):
            costs = {path: cost for path, cost in costs.items() if not self.snakemake.has_finished(jobs[path])}
            if activity := self._activity(self._latest_job):
                build.progress(activity, total - sum(costs.values()), total)

    def _activity(self, path: str) -> str:
        """Return what a job does, such as "Archiving VC139", or "" if it is none of ours."""
        name = self.outputs.name_of_job(path)
        if not name:
            return ""
        product = self.outputs.product_of(name)
        verb = "Archiving" if path in self.outputs.paths else "Validating"
        return f"{verb} {product.title if product else 'the bundle'}"
