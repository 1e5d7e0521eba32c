"""Running a build for the command line, and saying how it ended."""

import contextlib
import io
import re
import signal
import sys
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from dsn2pds.cli.progress import progress_bar
from dsn2pds.config.citation_notes import names_as_read
from dsn2pds.errors import InputError
from dsn2pds.report.preview import foreseen_changes
from dsn2pds.report.summary import section, summary
from dsn2pds.wording import counted, size_text
from dsn2pds.workflow.build import Build
from dsn2pds.workflow.execution import Execution
from dsn2pds.workflow.launch import Launch
from dsn2pds.workflow.options import only_looks, parse_options
from dsn2pds.workflow.planning import Request

_INTERRUPTED = 130


def run_build(request: Request, words: list[str], cores: int | None = None) -> int:
    """`words` are Snakemake's options, and `cores` is what --cores said, if it was given. Gives the exit code."""
    own_dry_run = request.dry_run and not only_looks(words)
    words = [*words, "--dry-run", "--quiet", "rules", "host"] if own_dry_run else words
    try:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            parsed = parse_options(words, cores)
    except SystemExit as stop:  # --help, or options that Snakemake refuses
        if not stop.code:
            return 0
        last_line = said.getvalue().strip().rpartition("\n")[2]
        raise InputError(f"Snakemake: {re.sub(r'^.*?[Ee]rror: ', '', last_line)}") from None
    options = parsed[1]
    request = replace(request, dry_run=options.dryrun or only_looks(words))
    is_run = not (request.dry_run or options.touch or options.delete_all_output or options.delete_temp_output)
    try:
        with ExitStack() as resources:
            return _run(request, parsed, resources) if is_run else _ask(request, parsed, resources, own_dry_run)
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to finish the build.", file=sys.stderr)
        return _INTERRUPTED


def _ask(request: Request, parsed: tuple[Any, Any], resources: ExitStack, own_dry_run: bool) -> int:
    """No job runs, and Snakemake speaks for itself."""
    with progress_bar() as progress:
        build = Build(request, progress, resources)
    launch = Launch(build, resources)
    if not launch.run_snakemake(*parsed) or launch.execution is None:
        return 1 if parsed[1].lint else 2
    is_dry_run = parsed[1].dryrun and launch.execution.engine.has_jobs
    lines = _dry_run_lines(build, launch.execution) if is_dry_run else section("Changed by hand", build.audit.messages)
    for line in lines:
        print(line, file=sys.stdout if own_dry_run else sys.stderr)
    return 2 if build.inputs.survey.failures and is_dry_run else 0


def _dry_run_lines(build: Build, execution: Execution) -> list[str]:
    jobs = execution.jobs()
    names = build.outputs.made_at(jobs)
    work = f"{counted(len(jobs), 'job')} to run, writing about {size_text(build.require_room_for(names))}"
    products = (build.outputs[name].product for name in names if not build.outputs[name].is_label)
    sections = {
        "Would write": sorted({f"{each.key.collection}/{each.key.id}" for each in products if each}),
        "Names, as read": names_as_read(build.plan.config),
        "Supplied tables, as read": build.inputs.inferred,
        "Missing": build.plan.missing,
        **foreseen_changes(build.plan),
        "Warnings": [str(each) for each in build.inputs.warnings],
        "Would fail": [each.message for each in build.inputs.survey.failures],
    }
    lines = [line for title, items in sections.items() for line in section(title, items)]
    return [*lines, f"Dry run: {work if jobs else 'nothing to be done'}. Nothing was changed."]


def _run(request: Request, parsed: tuple[Any, Any], resources: ExitStack) -> int:
    interrupted = False
    with progress_bar() as progress:
        build = Build(request, progress, resources)
        launch = Launch(build, resources)

        def interrupt(*_: object) -> None:
            nonlocal interrupted
            interrupted = True
            if launch.execution and launch.execution.workers:
                launch.execution.workers.stop()
            raise KeyboardInterrupt  # Snakemake catches it, and cancels any cluster jobs

        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, interrupt)
        log = build.folders.report / "logs" / "snakemake.log"
        log.parent.mkdir(exist_ok=True)
        with (
            _Log(log.open("wb", buffering=0), "utf-8", "backslashreplace") as stream,
            contextlib.redirect_stderr(stream),
        ):
            succeeded = launch.run_snakemake(*parsed)
        if interrupted:
            raise KeyboardInterrupt
        report = launch.execution.report() if launch.execution else None
    if launch.execution is None or report is None:
        print(log.read_text("utf-8"), end="", file=sys.stderr)
        return 0 if succeeded else 2
    return _close(build, report, succeeded, launch.execution.engine.is_plain_run)


class _Log(io.TextIOWrapper):
    """A full disk must not hide the cause behind faults in logging it."""

    def flush(self) -> None:
        with contextlib.suppress(OSError, ValueError):
            super().flush()


def _close(build: Build, report: dict[str, Any], succeeded: bool, is_plain: bool) -> int:
    folders = build.folders
    try:
        build.write_report(report)
    except OSError as error:
        print(f"error: {folders.report}: the report could not be written: {error.strerror}", file=sys.stderr)
        succeeded = False
    print(summary(report, folders.bundle, folders.report), file=sys.stdout if is_plain else sys.stderr, flush=True)
    failures, invalid = report["failures"], report["validation"] and report["validation"]["errors"]
    if failures:
        first = failures[0]["message"]
        print(f"error: {counted(len(failures), 'failure')}, listed above. The first: {first}", file=sys.stderr)
        return 2 if all(failure["input_at_fault"] for failure in failures) else 1
    if not succeeded and not invalid:
        print(f"error: {folders.out}: Snakemake stopped early; see {folders.report / 'logs'}.", file=sys.stderr)
    return 0 if succeeded and not invalid else 1
