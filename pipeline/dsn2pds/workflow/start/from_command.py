"""Starting a build from `dsn2pds build` or `dsn2pds demo`: prepare it, run Snakemake, and say how it ended."""

import contextlib
import io
import signal
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from dsn2pds.report.summary import section
from dsn2pds.survey.raw_files import Progress
from dsn2pds.wording import counted, terminal_line
from dsn2pds.workflow.dry_run import BRIEF_DRY_RUN_OPTIONS, brief_dry_run, dry_run_lines
from dsn2pds.workflow.planning import Request
from dsn2pds.workflow.preparation import PreparedBuild
from dsn2pds.workflow.reporting import closing_summary, write_report
from dsn2pds.workflow.snakemake_options import SnakemakeCommand, only_asks, parse_command
from dsn2pds.workflow.start.handover import Handover, offering

ProgressBar = Callable[[], AbstractContextManager[Progress]]
_SUCCESS = 0
_FAILED = 1
_REFUSED = 2
_INTERRUPTED = 130


def run_build(request: Request, words: list[str], cores: int | None, progress_bar: ProgressBar) -> int:
    """Carry out the request, and return the command's exit code.

    `words` are the options for Snakemake that followed `--`. `cores` is what --cores said, if it was given.
    """
    is_own_dry_run = request.dry_run and not only_asks(words)
    if is_own_dry_run:
        words = [*words, *BRIEF_DRY_RUN_OPTIONS]
    command = parse_command(words, cores)
    if command is None:
        return _SUCCESS
    request = replace(request, dry_run=command.is_dry_run or only_asks(words))
    try:
        with ExitStack() as resources:
            if request.dry_run or command.only_touches_or_deletes:
                with progress_bar() as progress:
                    build = PreparedBuild(request, progress, resources)
                return _run_no_jobs(command, Handover(build, resources), is_own_dry_run)
            return _run_jobs(command, request, resources, progress_bar)
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to finish the build.", file=sys.stderr)
        return _INTERRUPTED


def _run_snakemake(command: SnakemakeCommand, handover: Handover) -> bool:
    with offering(handover):
        return command.run(handover.build.workdir, handover.build.folders.report.name)


def _run_no_jobs(command: SnakemakeCommand, handover: Handover, is_own_dry_run: bool) -> int:
    """Serve a dry run, --dag, --touch and the like. Snakemake speaks for itself, and we add what it cannot know."""
    build = handover.build
    with brief_dry_run() if is_own_dry_run else contextlib.nullcontext():
        succeeded = _run_snakemake(command, handover)
    if not succeeded or handover.dispatcher is None:
        return _FAILED if command.is_lint else _REFUSED

    is_dry_run = command.is_dry_run and handover.dispatcher.snakemake.has_jobs
    if is_dry_run:
        lines = dry_run_lines(build, list(handover.dispatcher.due_jobs()))
    else:
        lines = section("Changed by hand", build.audit.messages)
    for line in lines:
        print(line, file=sys.stdout if is_own_dry_run else sys.stderr)
    return _REFUSED if is_dry_run and build.inputs.survey.failures else _SUCCESS


def _run_jobs(command: SnakemakeCommand, request: Request, resources: ExitStack, progress_bar: ProgressBar) -> int:
    """Build in earnest. Snakemake's messages go to a log, and the user sees a progress bar and then the summary."""
    with progress_bar() as progress:
        build = PreparedBuild(request, progress, resources)
        handover = Handover(build, resources, runs_jobs_here=command.is_local)
        log = build.folders.report / "logs" / "snakemake.log"
        succeeded = _run_snakemake_into_log(command, handover, log)
        report = handover.dispatcher.report() if handover.dispatcher else None

    if handover.dispatcher is None or report is None:
        # No job of ours was run, so only Snakemake can say what happened.
        print(log.read_text("utf-8"), end="", file=sys.stderr)
        return _SUCCESS if succeeded else _REFUSED
    try:
        write_report(build, report)
    except OSError as error:
        _print_error(f"{build.folders.report}: the report could not be written: {error.strerror}")
        succeeded = False
    stream = sys.stdout if handover.dispatcher.snakemake.is_plain_run else sys.stderr
    print(closing_summary(build, report), file=stream, flush=True)
    return _explain_exit(build, report, succeeded)


def _run_snakemake_into_log(command: SnakemakeCommand, handover: Handover, log: Path) -> bool:
    """Run Snakemake with its messages in `log`. Ctrl-C stops the workers at once, and is raised again at the end."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        if handover.dispatcher:
            handover.dispatcher.stop_workers()
        raise KeyboardInterrupt  # Snakemake catches it, and cancels any cluster jobs

    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, interrupt)
    log.parent.mkdir(exist_ok=True)
    with (
        _ForgivingLog(log.open("wb", buffering=0), "utf-8", "backslashreplace") as stream,
        contextlib.redirect_stderr(stream),
    ):
        succeeded = _run_snakemake(command, handover)
    if interrupted:
        raise KeyboardInterrupt
    return succeeded


class _ForgivingLog(io.TextIOWrapper):
    """A log whose writing cannot fail, so that a full disk does not hide the cause behind faults in logging it."""

    def flush(self) -> None:
        with contextlib.suppress(OSError, ValueError):
            super().flush()


def _explain_exit(build: PreparedBuild, report: dict[str, Any], succeeded: bool) -> int:
    """Return the exit code, and say on standard error why it is not 0, unless the validation's verdict has said so."""
    if failures := report["failures"]:
        first = failures[0]["message"]
        _print_error(f"{counted(len(failures), 'failure')}, listed above. The first: {first}")
        return _REFUSED if all(failure["input_at_fault"] for failure in failures) else _FAILED
    if report["validation"] and report["validation"]["errors"]:
        return _FAILED
    if not succeeded:
        _print_error(f"{build.folders.out}: Snakemake stopped early; see {build.folders.report / 'logs'}.")
        return _FAILED
    return _SUCCESS


def _print_error(message: str) -> None:
    print(terminal_line(f"error: {message}"), file=sys.stderr)
