"""Running a build for the command line, and saying how it ended."""

import shutil
import sys
from contextlib import ExitStack

from dsn2pds.cli.progress import progress_bar
from dsn2pds.report.summary import section, summary
from dsn2pds.wording import counted, size_text
from dsn2pds.workflow.build import Build
from dsn2pds.workflow.engine import run_snakemake
from dsn2pds.workflow.job import DISK_FULL
from dsn2pds.workflow.planning import Request
from dsn2pds.workflow.snakefile import STARTED

_NEARLY_FULL_NBYTES = 1 << 20


def run_build(request: Request, snakemake_options: list[str]) -> int:
    """The exit code."""
    with ExitStack() as resources:
        try:
            with progress_bar() as progress:
                build = Build(request, progress, resources)
                status, output = run_snakemake(build, snakemake_options, progress) if build.schedule.jobs else (0, "")
        except KeyboardInterrupt:
            print("Interrupted. Run the same command again to finish the build.", file=sys.stderr)
            return 130
        if request.dry_run:
            return _show_plan(build, status, output)
        if build.schedule.jobs and not (build.run_folder / STARTED).exists():
            # Snakemake refused its options, or one of them asked for something other than a run.
            print(output, end="", file=sys.stderr if status else sys.stdout)
            return 2 if status else 0
        return _close(build, status, output)


def _show_plan(build: Build, status: int, output: str) -> int:
    plan, failures = build.planned.plan, build.planned.holdings.failures
    keys = {key for job in build.schedule.jobs[:-1] if job.name != "bundle" for key in job.keys}
    redo = [order for order in plan.orders if order.key in keys]
    lines = section("Would write", [order.key.replace(".", "/") for order in redo])
    lines += section("Missing", plan.missing) + section("Warnings", build.planned.warnings)
    lines += section("Would fail", [failure.message for failure in failures])
    work = f"{counted(len(build.schedule.jobs), 'job')} to run, writing about {size_text(sum(o.nbytes for o in redo))}"
    print(
        output,
        *lines,
        f"Dry run: {work if build.schedule.jobs else 'nothing to be done'}. Nothing was changed.",
        sep="\n",
    )
    return 2 if status or failures else 0


def _close(build: Build, status: int, output: str) -> int:
    report, folders = build.report(), build.folders
    full = shutil.disk_usage(folders.report).free < _NEARLY_FULL_NBYTES or "No space left on device" in output
    try:
        build.write_report(report)
    except OSError as error:
        print(f"error: {folders.report}: the report could not be written: {error.strerror}", file=sys.stderr)
        status = 1
    print(summary(report, folders.bundle, folders.report), flush=True)
    failures, invalid = report["failures"], report["validation"] and report["validation"]["errors"]
    if failures:
        print(
            f"error: {counted(len(failures), 'failure')}, listed above. The first: {failures[0]['message']}",
            file=sys.stderr,
        )
        return 2 if all(failure["input_at_fault"] for failure in failures) else 1
    if status and not invalid:
        cause = DISK_FULL if full else f"a job ended before its work was done; see {folders.logs}"
        print(f"error: {folders.out}: {cause}.", file=sys.stderr)
    return 1 if status or invalid else 0
