"""What a dry run says below Snakemake's table of jobs: what would be written, changed, warned of or refused."""

from dsn2pds.config.citation_notes import names_as_read
from dsn2pds.report.preview import foreseen_changes
from dsn2pds.report.summary import section
from dsn2pds.wording import counted, size_text
from dsn2pds.workflow.preparation import PreparedBuild


def dry_run_lines(build: PreparedBuild, due_jobs: list[str]) -> list[str]:
    """Return the lines to print. Each of `due_jobs` is the path of a job's first output.

    Like a real build, it refuses a run that would fill the disk or lose a release's history.
    """
    due = build.outputs.made_by_jobs(due_jobs)
    nbytes = build.require_safe_to_make(due)
    sections = {
        "Would write": [f"{key.collection}/{key.id}" for key in build.outputs.products_with_data_among(due)],
        "Names, as read": names_as_read(build.plan.config),
        "Supplied tables, as read": build.inputs.inferred,
        "Missing": build.plan.missing,
        **foreseen_changes(build.plan),
        "Warnings": [str(warning) for warning in build.inputs.warnings],
        "Would fail": [failure.message for failure in build.inputs.survey.failures],
    }
    lines = [line for title, items in sections.items() for line in section(title, items)]
    work = "nothing to be done"
    if due_jobs:
        work = f"{counted(len(due_jobs), 'job')} to run, writing about {size_text(nbytes)}"
    return [*lines, f"Dry run: {work}. Nothing was changed."]
