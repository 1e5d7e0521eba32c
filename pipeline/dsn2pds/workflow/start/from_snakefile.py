"""Starting a build from the Snakefile, which calls `open_build` as Snakemake reads it.

One process *leads* a build: it surveys the input, holds the lock and writes the report. Snakemake may start more
processes for single jobs, here or on a cluster's nodes. They read the Snakefile too, and *join* the build by loading
the plan that the leader saved.
"""

import os
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from dsn2pds.config.loading import load_config
from dsn2pds.wording import terminal_line
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.jobs.dispatcher import JobDispatcher
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.planning import Request
from dsn2pds.workflow.preparation import PreparedBuild
from dsn2pds.workflow.reporting import closing_summary, write_report
from dsn2pds.workflow.rule_functions import RuleFunctions
from dsn2pds.workflow.saved_plan import RUNS_VARIABLE, wait_for_plan
from dsn2pds.workflow.snakefile_config import read_request
from dsn2pds.workflow.snakemake_internals import SnakemakeWorkflow
from dsn2pds.workflow.start.handover import Handover, offered, refusing_bad_input

# By config file and output folder. A module's Snakefile is read again for each `use rule`, but is one build.
_open_builds: dict[tuple[Path, Path], JobDispatcher] = {}


def open_build(workflow: Any, config: Mapping[str, Any]) -> RuleFunctions:
    """Lead or join the build that `config` asks for, and return what the rules need of it.

    `config` is the Snakefile's own, which for a module is not that of the whole workflow.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # work is spread over processes already
    os.environ.setdefault(RUNS_VARIABLE, "")
    snakemake = SnakemakeWorkflow(workflow)
    with refusing_bad_input():
        dispatcher = _find_dispatcher(snakemake, config)
    return RuleFunctions(dispatcher)


def _find_dispatcher(snakemake: SnakemakeWorkflow, config: Mapping[str, Any]) -> JobDispatcher:
    if handover := offered():
        return _take_over(snakemake, handover)

    is_job_of_the_command = not snakemake.leads and not snakemake.is_module and "report" in config
    if is_job_of_the_command:
        return _join(snakemake, Folders(Path.cwd(), config["report"].removesuffix("_report")), rule_prefix="")

    request, rule_prefix = read_request(snakemake, config)
    key = (request.config, request.out)
    if key not in _open_builds:
        if snakemake.leads:
            _open_builds[key] = _lead(snakemake, request, rule_prefix)
        else:
            folders = Folders(request.out, load_config(request.config).config.bundle.id)
            _open_builds[key] = _join(snakemake, folders, rule_prefix)
    return _open_builds[key]


def _take_over(snakemake: SnakemakeWorkflow, handover: Handover) -> JobDispatcher:
    """Follow the jobs of a build that `dsn2pds build` has prepared. The command itself writes the report."""
    dispatcher = JobDispatcher(handover.build.outputs, handover.build, handover.resources, snakemake)
    handover.dispatcher = dispatcher
    if handover.runs_jobs_here:
        dispatcher.warm_workers_for_plots(handover.build)
    _follow(dispatcher, on_close=lambda: None)
    return dispatcher


def _lead(snakemake: SnakemakeWorkflow, request: Request, rule_prefix: str) -> JobDispatcher:
    """Prepare the build now, and report on it when Snakemake ends."""
    with ExitStack() as until_prepared:
        build = PreparedBuild(request, lambda *_: None, until_prepared)
        resources = until_prepared.pop_all()
    dispatcher = JobDispatcher(build.outputs, build, resources, snakemake, rule_prefix)

    def report_and_unlock() -> None:
        with resources, refusing_bad_input():
            del _open_builds[request.config, request.out]
            if report := dispatcher.report():
                write_report(build, report)
                print(closing_summary(build, report), file=sys.stdout if snakemake.is_plain_run else sys.stderr)

    _follow(dispatcher, on_close=report_and_unlock)
    for message in build.audit.messages:
        print(terminal_line(message), file=sys.stderr)
    return dispatcher


def _join(snakemake: SnakemakeWorkflow, folders: Folders, rule_prefix: str) -> JobDispatcher:
    """Run jobs for a build that another process leads."""
    resources = ExitStack()
    outputs = Outputs(wait_for_plan(folders), folders)
    dispatcher = JobDispatcher(outputs, None, resources, snakemake, rule_prefix)
    snakemake.listen(dispatcher.follow, on_close=resources.close)
    return dispatcher


def _follow(dispatcher: JobDispatcher, on_close: Callable[[], None]) -> None:
    """Pass Snakemake's log to the leader's dispatcher, which may still refuse the build just before its first job."""

    def on_record(record: Any) -> None:
        with refusing_bad_input():
            dispatcher.follow(record)

    dispatcher.snakemake.listen(on_record, on_close)
