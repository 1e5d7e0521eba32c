"""Why jobs failed, whether a step said so, on this machine or another, or only Snakemake did."""

import contextlib
import errno
import logging
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from dsn2pds import files
from dsn2pds.report.outcome import JobFailure
from dsn2pds.workflow import storage
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.workers import DISK_FULL, Stopped, missing_input

_NO_SPACE = [os.strerror(code) for code in (errno.ENOSPC, errno.EDQUOT)]


@dataclass
class _JobError:
    """As Snakemake logged it."""

    paths: list[str]
    """Of one job, or of each in a group."""
    text: str


class Failures:
    """Jobs are known by their first output, as a path in the output folder."""

    def __init__(self, outputs: Outputs, home: str) -> None:
        self._outputs, self._home = outputs, home
        self._stopped: dict[str, Stopped] = {}
        self._job_errors: list[_JobError] = []
        self._other_errors: list[str] = []

    def add(self, path: str, stopped: Stopped) -> None:
        self._stopped[path] = stopped
        with contextlib.suppress(OSError):  # the report may be written by another process
            storage.save(self._file(path), stopped, self._outputs.folders.scratch)

    def follow(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == LogEvent.GROUP_ERROR:
            self._job_error([job["output"] for job in record.job_error_info], None, record.aux_logs)
        elif event == LogEvent.JOB_ERROR:
            if not record.indent:  # a group's jobs are listed again
                self._job_error([record.output], record.rule_msg, record.log[1:])
        elif record.levelno >= logging.ERROR:
            self._other_errors.append(record.getMessage())

    def of(self, unfinished: set[str]) -> list[JobFailure]:
        """A job that failed and then finished, as with --retries, is no failure."""
        causes = {path: cause for path in sorted(unfinished) if (cause := self._cause(path))}
        failures = [cause.failure for cause in causes.values() if cause.failure]
        for error in self._job_errors:
            paths = [path for path in error.paths if path in unfinished]
            if paths and not causes.keys() & paths:
                name = self._outputs.name_of(paths[0])
                others = f" and {len(paths) - 1:,} more" if paths[1:] else ""
                failures.append(JobFailure(self._outputs.subject(name), f"{name}{others}: {error.text}"))
        if unfinished and (said := self._unsaid(failures, bool(causes))):
            failures.insert(0, JobFailure("snakemake", said))
        return list(dict.fromkeys(failures))

    def _unsaid(self, failures: list[JobFailure], has_cause: bool) -> str:
        """Snakemake's own trouble, where no job tells of it."""
        full = [text for text in self._other_errors if any(words in text for words in _NO_SPACE)]
        if full and not any(DISK_FULL in each.message for each in failures):
            return f"{self._outputs.folders.out}: {DISK_FULL}. Snakemake said: {_one_line(full[0])}"
        if self._other_errors and not failures and not has_cause:
            return f"Snakemake stopped: {_one_line(self._other_errors[0])}"
        return ""

    def _cause(self, path: str) -> Stopped | None:
        stopped = self._stopped.get(path) or storage.load(self._file(path), Stopped)
        # Snakemake starts no job whose input is gone, so no step could say so.
        return stopped or missing_input(self._outputs, self._outputs.name_of(path))

    def _job_error(self, outputs: list[list[str]], message: str | None, logs: list[str]) -> None:
        said = f" ({' '.join(message.split())})" if message else ""
        text = f"its job ended before its work was done{said}"
        text += f"; see {logs[0]}" if logs else ""
        self._job_errors.append(_JobError([each[0].removeprefix(self._home) for each in outputs if each], text))

    def _file(self, path: str) -> Path:
        return self._outputs.folders.scratch / f"{files.digest(path)}.failure"


def _one_line(text: str) -> str:
    """Snakemake's message, less its traceback."""
    return " ".join(line for line in text.splitlines() if line.strip() and not line.startswith(("  ", "Traceback")))
