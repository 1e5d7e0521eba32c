"""All that we read or set in Snakemake's `workflow` object and in its jobs.

Snakemake does not promise to keep these attributes. So no other module touches them, docs/development.md lists each
with its reason, and pyproject.toml admits only the versions that are tested.
"""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from snakemake.io import IOFile
from snakemake.logging import logger
from snakemake.settings.types import RerunTrigger
from snakemake.utils import available_cpu_count

from dsn2pds.workflow.snakemake_options import CORES_A_CLUSTER_JOB, FORMER_RULES

# How many tapes, files or products share one job on a cluster.
_GROUP_COMPONENTS = {"recordings": 30, "set_aside": 100, "ancillary": 50, "checks": 60}
_CLUSTER_LATENCY_SECONDS = 60
# Snakemake's own defaults, by which we tell that nobody has chosen a value.
_USUAL_LATENCY_SECONDS = 5
_USUAL_JOBS_AND_SECONDS = (100, 1)

SnakemakeJob = Any


class SnakemakeWorkflow:
    """The running Snakemake, as the rest of dsn2pds may know it.

    It is made while the Snakefile is read. What depends on the executor is known only once Snakemake begins to execute.
    """

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_module = len(workflow.included_stack) > 1
        """True if our Snakefile is a module of another workflow, or is included in one."""
        self.may_change_folder = not self.is_module and workflow.overwrite_workdir is None
        """True if the Snakefile may make the output folder Snakemake's working folder."""
        self.leads: bool = workflow.is_main_process
        """False in a process that Snakemake started for a job, here or on a node."""
        self.configfiles = [Path(path) for path in workflow.configfiles]
        self.command_line_config: dict[str, Any] = workflow.config_settings.config

        self._has_set_defaults = False
        self._cores_were_unset = workflow.resource_settings.cores is None and not self.is_module
        if self._cores_were_unset:
            self._set_cores(available_cpu_count())
        self._pass_on_resources_of_former_rules()

    def as_typed(self, name: str, value: object) -> str:
        """Return a config value as it was typed. Snakemake reads `out=1e3` as a number, and `raw=a: b` as a map."""
        typed = dict(word.split("=", 1) for word in self._workflow.config_settings.config_args or [])
        is_from_command_line = name in typed and self.command_line_config[name] == value  # a module may have its own
        if is_from_command_line and typed[name] != repr(value):  # Snakemake's API fills these words in with `repr`
            return typed[name]
        return str(value)

    def with_module_prefix(self, folder: str) -> str:
        """Return where a module's `prefix` puts a folder. `folder` is empty, or ends in a slash."""
        return str(self._workflow.modifier.modify_path(folder)) if self.is_module else folder

    def listen(self, on_record: Callable[[Any], None], on_close: Callable[[], None]) -> None:
        """Have `on_record` called with each record that Snakemake logs, and `on_close` when it ends, however it ends.

        The hooks `onstart` and `onsuccess` would not do: they reach no module, and --no-hooks turns them off.
        """

        def follow(record: Any) -> None:
            self._set_defaults_once()
            on_record(record)

        if self.leads:
            logger.setLevel(min(logger.level, logging.INFO))
        logger.addHandler(_LogListener(follow, on_close))

    @property
    def is_dry_run(self) -> bool:
        """True for --dry-run, which is known from the start, and later for the executor that the API has for it."""
        return self._workflow.output_settings.dryrun or self._workflow.dryrun

    @property
    def only_touches(self) -> bool:
        return self._workflow.touch

    @property
    def has_jobs(self) -> bool:
        """True from when the graph of jobs is built and about to be run, be it in earnest or not."""
        return self._workflow.scheduler is not None

    @property
    def runs_jobs(self) -> bool:
        """True from when the graph of jobs is built and about to be run in earnest."""
        return self.has_jobs and not (self.is_dry_run or self.only_touches)

    @property
    def worker_count(self) -> int:
        """How many of our steps may run side by side for this process; 0 if it starts another process for each."""
        if not self._workflow.local_exec:
            return 1 if self.leads else 0  # only the local rules run beside the leader
        if not self._workflow.use_threads:
            return 0
        # A node is told `--cores all`, which is the whole node where Slurm does not bind a job to its cores.
        granted = None if self.leads else os.environ.get("SLURM_CPUS_PER_TASK")
        return min(self.cores, int(granted or self.cores))

    @property
    def cores(self) -> int:
        return self._workflow.resource_settings.cores or available_cpu_count()

    @property
    def is_plain_run(self) -> bool:
        """True if the user asked for the whole bundle and nothing else. If not, standard output is Snakemake's."""
        chosen = self._workflow.dag_settings
        chooses_jobs = chosen.targets or chosen.forcerun or chosen.until
        return not (self.is_module or chooses_jobs or self._workflow.resource_settings.overwrite_resources)

    def jobs(self, *, only_due: bool) -> dict[str, SnakemakeJob]:
        """Return the jobs of the graph, or only those that are to run, each by the path of its first output."""
        dag = self._workflow.dag
        jobs = dag.needrun_jobs(exclude_finished=False) if only_due else dag.jobs
        return {str(job.output[0]): job for job in jobs if job.output}

    def has_finished(self, job: SnakemakeJob) -> bool:
        return self._workflow.dag.finished(job)

    def recorded_params(self, path: str) -> list[str]:
        """Return the `repr` of each parameter with which Snakemake last made or touched this file."""
        return self._workflow.persistence.params(IOFile(path)) or []

    @property
    def compares_params(self) -> bool:
        """True if Snakemake itself reruns a job whose parameters have changed."""
        return RerunTrigger.PARAMS in self._workflow.dag_settings.rerun_triggers

    def use_threads(self) -> None:
        """Run steps in this process, where Snakemake would start itself anew for each.

        The option --force-use-threads does the same, but Snakemake does not hand it on to a cluster's group job.
        """
        if self._workflow.execution_settings:
            self._workflow.execution_settings.use_threads = True

    def _set_defaults_once(self) -> None:
        """Set the defaults that no profile can give: they depend on the executor, or yield to a site's key by key.

        They are for speed and for a cluster's comfort. The first record that Snakemake logs after choosing its
        executor brings us here, before it makes its scheduler.
        """
        if self._has_set_defaults or self._workflow.executor_plugin is None:
            return
        self._has_set_defaults = True
        is_local = self._workflow.local_exec
        if self._cores_were_unset and not is_local:
            self._set_cores(CORES_A_CLUSTER_JOB)
        self._set_group_sizes()
        if self.is_module:  # the rest would change how the other workflow's own rules run
            return
        if is_local:
            self.use_threads()
            self._lift_limit_on_jobs_a_second()
        elif self.leads and self._workflow.execution_settings.latency_wait == _USUAL_LATENCY_SECONDS:
            self._workflow.execution_settings.latency_wait = _CLUSTER_LATENCY_SECONDS

    def _set_group_sizes(self) -> None:
        if self._workflow.resource_settings.cores:  # with no limit, a group would ask for a core for each of its steps
            groups = self._workflow.group_settings
            groups.group_components = {**_GROUP_COMPONENTS, **groups.group_components}

    def _lift_limit_on_jobs_a_second(self) -> None:
        """The limit is there to spare a cluster's queue, and would only slow local jobs."""
        scheduling = self._workflow.scheduling_settings
        limit = scheduling.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == _USUAL_JOBS_AND_SECONDS:
            scheduling.max_jobs_per_timespan = None

    def _set_cores(self, cores: int) -> None:
        self._workflow.resource_settings.cores = cores
        self._workflow.register_resource("_cores", cores)

    def _pass_on_resources_of_former_rules(self) -> None:
        """Let --set-resources for a rule of release 0.1 hold for the rules that replaced it.

        Its `runtime` is left out, since that was for a whole batch of tapes.
        """
        by_rule = self._workflow.resource_settings._parsed_overwrite_resources
        for former in FORMER_RULES.keys() & by_rule.keys():
            resources = by_rule[former]
            kept = type(resources)({key: value for key, value in resources.items() if key != "runtime"})
            for rule in FORMER_RULES[former]:
                by_rule.setdefault(rule, kept)


@contextmanager
def filtering_log(is_shown: Callable[[logging.LogRecord], bool]) -> Iterator[None]:
    """Drop the records of Snakemake's log that `is_shown` turns down."""
    logger.addFilter(is_shown)
    try:
        yield
    finally:
        logger.removeFilter(is_shown)


class _LogListener(logging.Handler):
    """Passes on each record of Snakemake's log, and the end of the run, at which Snakemake closes its handlers."""

    def __init__(self, on_record: Callable[[Any], None], on_close: Callable[[], None]) -> None:
        super().__init__()
        self._on_record = on_record
        self._on_close = on_close
        # A forked worker inherits the handler and closes it too, but must not write the report.
        self._closing_pid: int | None = os.getpid()

    def emit(self, record: logging.LogRecord) -> None:
        self._on_record(record)

    def close(self) -> None:
        super().close()
        if self._closing_pid == os.getpid():
            self._closing_pid = None
            self._on_close()
