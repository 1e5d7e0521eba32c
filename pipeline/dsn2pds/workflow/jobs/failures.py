"""Finding out why jobs failed, for the report.

The best account is the step's own, on this machine or another. Failing that, there is Snakemake's error for the job,
as when a node went down. Last comes any other error that Snakemake logged.
"""

import contextlib
import logging
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from dsn2pds import files
from dsn2pds.report.outcome import JobFailure
from dsn2pds.workflow import storage
from dsn2pds.workflow.jobs.attempt import DISK_FULL, DISK_FULL_CODES, StepFault, vanished_input
from dsn2pds.workflow.outputs import Outputs

_NO_SPACE_WORDS = [os.strerror(code) for code in DISK_FULL_CODES]


@dataclass
class _LoggedJobError:
    """Snakemake's error for a job, or for a group of jobs on a cluster."""

    paths: list[str]
    text: str


class FailureLog:
    """Gathers faults during a run. A job is known by the path of its first output in the output folder."""

    def __init__(self, outputs: Outputs, job_prefix: str) -> None:
        self._outputs = outputs
        self._job_prefix = job_prefix
        self._step_faults: dict[str, StepFault] = {}
        self._job_errors: list[_LoggedJobError] = []
        self._other_errors: list[str] = []

    def add(self, path: str, fault: StepFault) -> None:
        """Note a step's own fault. It is saved too, since the report may be written by another process."""
        self._step_faults[path] = fault
        with contextlib.suppress(OSError):
            storage.save(self._fault_file(path), fault, self._outputs.folders.scratch)

    def follow(self, record: Any) -> None:
        """Note a record of Snakemake's log, if it is an error."""
        event = getattr(record, "event", None)
        if event == LogEvent.GROUP_ERROR:
            self._add_job_error([job["output"] for job in record.job_error_info], None, record.aux_logs)
        elif event == LogEvent.JOB_ERROR:
            if not record.indent:  # a group's jobs are listed again, indented
                self._add_job_error([record.output], record.rule_msg, record.log[1:])  # the first log is our own
        elif record.levelno >= logging.ERROR:
            self._other_errors.append(record.getMessage())

    def causes_of(self, unfinished: set[str]) -> list[JobFailure]:
        """Return why these jobs did not finish. One that failed and then finished, as with --retries, is left out."""
        faults = {path: fault for path in sorted(unfinished) if (fault := self._step_fault(path))}
        failures = [fault.failure for fault in faults.values() if fault.failure]
        failures += self._unexplained_job_errors(unfinished, explained=set(faults))
        if unfinished and (trouble := self._snakemakes_own_trouble(failures, has_step_fault=bool(faults))):
            failures.insert(0, JobFailure("snakemake", trouble))
        return list(dict.fromkeys(failures))

    def _step_fault(self, path: str) -> StepFault | None:
        fault = self._step_faults.get(path) or storage.load(self._fault_file(path), StepFault)
        # Snakemake starts no job whose input is gone, so no step could say so.
        return fault or vanished_input(self._outputs, self._outputs.name_of_job(path))

    def _unexplained_job_errors(self, unfinished: set[str], explained: set[str]) -> list[JobFailure]:
        """Return a failure for each job or group that Snakemake saw fail, and of which no step says why."""
        failures = []
        for error in self._job_errors:
            paths = [path for path in error.paths if path in unfinished]
            if paths and explained.isdisjoint(paths):
                name = self._outputs.name_of_job(paths[0])
                others = f" and {len(paths) - 1:,} more" if len(paths) > 1 else ""
                failures.append(JobFailure(self._outputs.subject(name), f"{name}{others}: {error.text}"))
        return failures

    def _snakemakes_own_trouble(self, failures: list[JobFailure], *, has_step_fault: bool) -> str:
        """Return a message for a full disk that no job noticed, or for an end that nothing else explains; else ""."""
        disk_errors = [text for text in self._other_errors if any(words in text for words in _NO_SPACE_WORDS)]
        if disk_errors and not any(DISK_FULL in failure.message for failure in failures):
            return f"{self._outputs.folders.out}: {DISK_FULL}. Snakemake said: {_without_traceback(disk_errors[0])}"
        if self._other_errors and not failures and not has_step_fault:
            return f"Snakemake stopped: {_without_traceback(self._other_errors[0])}"
        return ""

    def _add_job_error(self, outputs_of_jobs: list[list[str]], message: str | None, logs: list[str]) -> None:
        text = "its job ended before its work was done"
        if message:
            text += f" ({' '.join(message.split())})"
        if logs:
            text += f"; see {logs[0]}"
        paths = [outputs[0].removeprefix(self._job_prefix) for outputs in outputs_of_jobs if outputs]
        self._job_errors.append(_LoggedJobError(paths, text))

    def _fault_file(self, path: str) -> Path:
        return self._outputs.folders.scratch / f"{files.digest(path)}.failure"


def _without_traceback(text: str) -> str:
    """Return Snakemake's message as one line, less the traceback that it may hold."""
    return " ".join(line for line in text.splitlines() if line.strip() and not line.startswith(("  ", "Traceback")))
