"""Running a build for the command line, and saying how it ended."""

import contextlib
import io
import shutil
import signal
import sys
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from dsn2pds.cli.progress import progress_bar
from dsn2pds.config.citation_notes import names_as_read
from dsn2pds.errors import InputError
from dsn2pds.report.summary import section, summary
from dsn2pds.wording import counted, size_text
from dsn2pds.workflow import launch
from dsn2pds.workflow.build import Build
from dsn2pds.workflow.execution import Execution
from dsn2pds.workflow.planning import Request
from dsn2pds.workflow.workers import DISK_FULL

_NEARLY_FULL_NBYTES = 1 << 20
_INTERRUPTED = 130


def run_build(request: Request, words: list[str]) -> int:
    """`words` are Snakemake's options. Gives the exit code."""
    own_dry_run = request.dry_run and not launch.only_looks(words)
    words = [*words, "--dry-run", "--quiet", "rules", "host"] if own_dry_run else words
    with contextlib.redirect_stderr(io.StringIO()) as said, contextlib.suppress(SystemExit):
        parsed = None
        parsed = launch.parse_options(words, request.cores)
    if parsed is None:  # --help, or options that Snakemake refuses
        print(*said.getvalue().splitlines()[-1:] if "error" in said.getvalue() else [], file=sys.stderr)
        return 2 * ("error" in said.getvalue())
    options = parsed[1]
    request = replace(request, dry_run=options.dryrun or launch.only_looks(words))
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
    execution = Execution(build.outputs, build, resources)
    if not launch.run_snakemake(execution, *parsed):
        return 1 if parsed[1].lint else 2
    lines, failures = section("Changed by hand", build.audit.messages), build.inputs.survey.failures
    if execution.workflow.dryrun:
        jobs = execution.due()
        names = set(jobs.values()) - {""}
        work = f"{counted(len(jobs), 'job')} to run, writing about {size_text(build.require_room_for(names))}"
        products = (build.outputs[name].product for name in names if not build.outputs[name].is_label)
        lines = section("Would write", sorted({each.key.replace(".", "/") for each in products if each}))
        lines += section("Names, as read", names_as_read(build.plan.config))
        lines += section("Supplied tables, as read", build.inputs.inferred) + section("Missing", build.plan.missing)
        lines += section("Warnings", list(map(str, build.inputs.warnings))) + section(
            "Would fail", [f.message for f in failures]
        )
        lines.append(f"Dry run: {work if jobs else 'nothing to be done'}. Nothing was changed.")
    print(*lines, sep="\n", end="\n" * bool(lines), file=sys.stdout if own_dry_run else sys.stderr)
    return 2 if failures and execution.workflow.dryrun else 0


def _run(request: Request, parsed: tuple[Any, Any], resources: ExitStack) -> int:
    reports: list[dict[str, Any]] = []
    stops: list[BaseException] = []
    with progress_bar() as progress:
        build = Build(request, progress, resources)
        execution = Execution(build.outputs, build, resources, on_finish=reports.append)

        def check() -> None:
            try:
                build.require_room_for(set(execution.due().values()) - {""})
            except InputError as error:
                stops.append(error)
                raise

        def interrupt(*_: object) -> None:
            stops.append(KeyboardInterrupt())
            if execution.workers:
                execution.workers.stop()
            raise KeyboardInterrupt  # Snakemake catches it, and cancels any cluster jobs

        execution.on_start = check
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, interrupt)
        log = build.folders.report / "logs" / "snakemake.log"
        log.parent.mkdir(exist_ok=True)
        with (
            _Log(log.open("wb", buffering=0), "utf-8", "backslashreplace") as stream,
            contextlib.redirect_stderr(stream),
        ):
            succeeded = launch.run_snakemake(execution, *parsed)
    if stops:
        raise stops[0]
    if not execution.runs_jobs or not (succeeded or execution.started):
        print(log.read_text("utf-8"), end="", file=sys.stderr)
        return 0 if succeeded else 2
    execution.finish()
    return _close(build, reports[0], succeeded, launch.is_plain_run(execution.workflow))


class _Log(io.TextIOWrapper):
    """A full disk must not hide the cause behind faults in logging it."""

    def flush(self) -> None:
        with contextlib.suppress(OSError, ValueError):
            super().flush()


def _close(build: Build, report: dict[str, Any], succeeded: bool, is_plain: bool) -> int:
    folders = build.folders
    full = shutil.disk_usage(folders.report).free < _NEARLY_FULL_NBYTES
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
        cause = DISK_FULL if full else f"a job ended before its work was done; see {folders.report / 'logs'}"
        print(f"error: {folders.out}: {cause}.", file=sys.stderr)
    return 0 if succeeded and not invalid else 1
