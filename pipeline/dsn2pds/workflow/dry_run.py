"""What a dry run says: Snakemake's table of jobs, and then what would be written, changed, warned of or refused."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from dsn2pds.config.citation_notes import names_as_read
from dsn2pds.pds4 import provenance
from dsn2pds.report.summary import section
from dsn2pds.wording import counted, size_text
from dsn2pds.workflow.jobs.attempt import quieten_matplotlib
from dsn2pds.workflow.preparation import PreparedBuild
from dsn2pds.workflow.snakemake_internals import filtering_log

# Snakemake would otherwise describe each job, which takes thousands of lines. `-- -n` still gives them.
BRIEF_DRY_RUN_OPTIONS = ("--dry-run", "--quiet", "rules", "host")
_SEE_THE_JOBS = "\n    (check individual jobs above for details)"


@contextmanager
def brief_dry_run() -> Iterator[None]:
    """Fit Snakemake's messages to a dry run that lists no jobs. It would print its table before and after the list."""
    said: set[str] = set()

    def is_shown(record: logging.LogRecord) -> bool:
        if record.levelno != logging.INFO or not isinstance(record.msg, str):
            return True
        record.msg = record.msg.replace(_SEE_THE_JOBS, "")
        is_new = record.msg not in said
        said.add(record.msg)
        return is_new

    with filtering_log(is_shown):
        yield


def dry_run_lines(build: PreparedBuild, due_jobs: list[str]) -> list[str]:
    """Return the lines to print. Each of `due_jobs` is the path of a job's first output.

    Like a real build, it refuses a run that would fill the disk or lose a release's history.
    """
    quieten_matplotlib()
    from dsn2pds.report.preview import foreseen_changes  # slow to import, as it can draw plots

    due = build.outputs.made_by_jobs(due_jobs)
    nbytes = build.require_safe_to_make(due)
    findings = [notice for product in build.plan.recordings for notice in provenance.findings(product.recording)]
    sections = {
        "Would write": [f"{key.collection}/{key.id}" for key in build.outputs.products_with_data_among(due)],
        "Names, as read": names_as_read(build.plan.config),
        "Supplied tables, as read": build.inputs.inferred,
        "Missing": build.plan.missing,
        **foreseen_changes(build.plan),
        "Warnings": [str(warning) for warning in (*build.inputs.warnings, *findings)],
        "Would fail": [failure.message for failure in build.inputs.survey.failures],
    }
    lines = [line for title, items in sections.items() for line in section(title, items)]
    work = "nothing to be done"
    if due_jobs:
        work = f"{counted(len(due_jobs), 'job')} to run, writing about {size_text(nbytes)}"
    return [*lines, f"Dry run: {work}. Nothing was changed."]
