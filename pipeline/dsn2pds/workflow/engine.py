"""All that is read or set in Snakemake's `workflow` object. No other module touches it; development.md says why."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.io import IOFile
from snakemake.logging import logger
from snakemake.settings.types import RerunTrigger
from snakemake.utils import available_cpu_count

from dsn2pds.workflow import options

# How many tapes, files or products share one job on a cluster.
_GROUP_COMPONENTS = {"recordings": 30, "set_aside": 100, "ancillary": 50, "checks": 60}
_CLUSTER_LATENCY_SECONDS = 60
# What Snakemake takes where nobody has chosen.
_USUAL_LATENCY_SECONDS, _USUAL_JOBS_A_SECOND = 5, (100, 1)


class Engine:
    """Made while the Snakefile is read. What depends on the executor is known only once Snakemake begins to execute."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_guest = len(workflow.included_stack) > 1
        """Whether the Snakefile is a module of another workflow, or included in one."""
        self.may_change_folder = not self.is_guest and workflow.overwrite_workdir is None
        self.leads: bool = workflow.is_main_process
        """False in a process that Snakemake started for a job, here or on a node."""
        self.configfiles = [Path(path) for path in workflow.configfiles]
        self.command_line_config: dict[str, Any] = workflow.config_settings.config
        self._cores_are_unset = workflow.resource_settings.cores is None and not self.is_guest
        if self._cores_are_unset:
            self._set_cores(available_cpu_count())
        self._settled = False
        self._rename_former_rules()

    def as_typed(self, name: str, value: object) -> str:
        """Snakemake would read `--config out=1e3` as a number, and `raw=a: b` as a mapping."""
        typed = dict(word.split("=", 1) for word in self._workflow.config_settings.config_args or [])
        # A module may have a value of its own, and the API fills these words in with `repr`.
        is_typed = name in typed and self.command_line_config[name] == value and typed[name] != repr(value)
        return typed[name] if is_typed else str(value)

    def with_prefix(self, folder: str) -> str:
        """Where a module's `prefix` puts a folder, which is empty or ends in a slash."""
        return str(self._workflow.modifier.modify_path(folder)) if self.is_guest else folder

    def listen(self, on_record: Callable[[Any], None], on_close: Callable[[], None]) -> None:
        """Unlike `onstart` and `onsuccess`, log events reach a module, and come with --no-hooks too."""

        def follow(record: Any) -> None:
            self._fill_in_settings()
            on_record(record)

        if self.leads:
            logger.setLevel(min(logger.level, logging.INFO))
        logger.addHandler(_Listener(follow, on_close))

    @property
    def is_dry_run(self) -> bool:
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
        return self.has_jobs and not (self.is_dry_run or self.only_touches)

    @property
    def threads(self) -> int:
        """How many of our jobs are worth running side by side in this process."""
        if not self._workflow.local_exec:
            return 1 if self.leads else 0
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
        """If not, standard output is Snakemake's alone."""
        chosen, resources = self._workflow.dag_settings, self._workflow.resource_settings.overwrite_resources
        return not (self.is_guest or chosen.targets or chosen.forcerun or chosen.until or resources)

    def jobs(self, *, only_due: bool) -> dict[str, Any]:
        """The jobs of the graph, each by its first output."""
        dag = self._workflow.dag
        jobs = dag.needrun_jobs(exclude_finished=False) if only_due else dag.jobs
        return {str(job.output[0]): job for job in jobs if job.output}

    def has_finished(self, job: Any) -> bool:
        return self._workflow.dag.finished(job)

    def recorded_params(self, path: str) -> list[str]:
        """The `repr` of each parameter with which Snakemake last made or touched this file."""
        return self._workflow.persistence.params(IOFile(path)) or []

    @property
    def compares_params(self) -> bool:
        return RerunTrigger.PARAMS in self._workflow.rerun_triggers

    def use_threads(self) -> None:
        """Or Snakemake starts itself anew for each step. It does not hand --force-use-threads on to a group job."""
        if self._workflow.execution_settings:
            self._workflow.execution_settings.use_threads = True

    def _fill_in_settings(self) -> None:
        """Defaults that no profile can give: they depend on the executor, or must yield to a site's key by key.

        They are for speed and for a cluster's comfort, and are set before the scheduler is made.
        """
        workflow = self._workflow
        if self._settled or workflow.executor_plugin is None:
            return
        self._settled, execution = True, workflow.execution_settings
        if self._cores_are_unset and not workflow.local_exec:
            self._set_cores(options.CORES_A_CLUSTER_JOB)
        if workflow.resource_settings.cores:  # or a group would ask for a core for each of its steps
            workflow.group_settings.group_components = {**_GROUP_COMPONENTS, **workflow.group_settings.group_components}
        if self.is_guest:  # the rest would change how the other workflow's own rules run
            return
        if workflow.local_exec:
            self.use_threads()
            limit = workflow.scheduling_settings.max_jobs_per_timespan
            if limit and (limit.max_jobs, limit.timespan) == _USUAL_JOBS_A_SECOND:
                workflow.scheduling_settings.max_jobs_per_timespan = None
        elif self.leads and execution.latency_wait == _USUAL_LATENCY_SECONDS:
            execution.latency_wait = _CLUSTER_LATENCY_SECONDS

    def _set_cores(self, cores: int) -> None:
        self._workflow.resource_settings.cores = cores
        self._workflow.register_resource("_cores", cores)

    def _rename_former_rules(self) -> None:
        """Resources set for the first release's rules hold for those that replaced them. Its times were for batches."""
        given = self._workflow.resource_settings._parsed_overwrite_resources
        for former in options.FORMER_RULES.keys() & given.keys():
            kept = type(given[former])({key: value for key, value in given[former].items() if key != "runtime"})
            given |= {name: given.get(name, kept) for name in options.FORMER_RULES[former]}


class _Listener(logging.Handler):
    """Snakemake closes its logger's handlers as a run ends, however it ends."""

    def __init__(self, on_record: Callable[[Any], None], on_close: Callable[[], None]) -> None:
        super().__init__()
        self._on_record, self._on_close, self._open_in = on_record, on_close, os.getpid()

    def emit(self, record: logging.LogRecord) -> None:
        self._on_record(record)

    def close(self) -> None:
        super().close()
        if self._open_in == os.getpid():
            self._open_in = 0
            self._on_close()
